"""The config that a folder or a release of format 1 to 3 has stored. It keeps the defaults that held then."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from ftsp._choices import Discard
from ftsp._model.noise import Noise
from ftsp._pipeline.codes import load_entry_code
from ftsp._pipeline.config import USUAL_PS, Experiment
from ftsp._pipeline.store import Json
from ftsp._rates.goal import USUAL_P
from ftsp._report import layout

LAST_EARLIER_FORMAT = 3


def is_earlier_config(path: Path) -> bool:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stated = json.loads(path.with_name(layout.VERSIONS).read_bytes())["format_version"]
        return path.name == layout.CONFIG and bool(stated <= LAST_EARLIER_FORMAT)
    return False


def with_earlier_defaults(given: Json, base: Path) -> Json:
    """The same experiment in today's terms."""
    noise = given.get("noise", {"paper": {}})
    if isinstance(noise, dict):
        noise = {name: _noise_entry(own) if isinstance(own, dict) else own for name, own in noise.items()}
    experiment = Experiment.model_validate(given | {"noise": noise})
    config = experiment.model_dump(mode="json", exclude_unset=True)
    for section in ("codes", "circuits"):
        for entry, written in zip(getattr(experiment, section), config.get(section, ()), strict=True):
            settings = experiment.settings_of(entry)
            if missing := -settings.shots % settings.shard_shots:  # The shots were rounded up to whole shards.
                written["shots"] = settings.shots + missing
            if entry.code and load_entry_code(entry.code, entry.format, base).only_detects:
                written["faults"] = [own or 0 for own in settings.faults] if section == "codes" else entry.faults or 0
                written["discard"] = [str(own or Discard.NONE) for own in settings.discard]
    return config


def _noise_entry(entry: Json) -> Json:
    """Whatever its name, an entry without a `model` was the paper's. No model had a p of its own."""
    entry = {"model": "paper"} | entry
    noise = Noise.named(entry["model"])
    return {"p": list(USUAL_PS), "target_p": USUAL_P} | entry if noise.needs_p and noise.own_p else entry
