"""Where things are in an output folder and in a release."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ftsp._choices import MAGIC, NO_CSS_STATE, Discard
from ftsp._request import FIELDS

FORMAT_VERSION = 4

CIRCUITS = "tables/circuits.csv"
FRONTS = "tables/fronts.csv"
RATES = "tables/rates.csv"
BASELINES = "tables/baselines.csv"  # only where some circuit on a device has one
CIRCUITS_INDEX = "tables/circuits.json"
RATES_INDEX = "tables/rates.json"
CONFIG = "experiment.yaml"
VERSIONS = "versions.json"
PAGE = "index.html"
PAPER = "paper/comparison.csv"
CAPTIONS = "figures/captions.tex"
_TABLES = [f"tables/{name}.{kind}" for name in ("circuits", "fronts", "rates") for kind in ("csv", "md", "tex")]
OF_EVERY_RUN = (*_TABLES, CIRCUITS_INDEX, RATES_INDEX, CAPTIONS, CONFIG, VERSIONS, PAGE)
_OF_CIRCUITS = ("certificates", "circuits", "corrections", "counts", "noisy")
PUBLISHED = (*_OF_CIRCUITS, "codes", "devices", "figures", "paper", "tables", CONFIG, VERSIONS, PAGE)

# Values of the `target` column that are no target of a synthesis.
FRONT = "front"
OUTSIDE = "outside"

_LONGEST_SLUG, _LONGEST_TAG = 40, 20
_PLAIN = {name: about.default for name, about in FIELDS.items()} | {"discard": Discard.NONE}


def slug(name: str, longest: int = _LONGEST_SLUG) -> str:
    """A user's name as part of a file name. Different names stay different, also where file names ignore case."""
    plain = re.sub(r"[^a-z0-9_]+", "_", name.lower())[:longest]
    if plain == name:
        return name
    return f"{plain.strip('_')}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def state_slug(row: Mapping[str, Any]) -> str:
    name = row["state"].lower() if row["state"] in MAGIC else row["state"]
    return slug(name.replace("+", "p"), _LONGEST_TAG) + (f"_x{row['blocks']}" if row["blocks"] > 1 else "")


def has_own_discard(row: Mapping[str, Any]) -> bool:
    """Whether the rule for discarding is part of the circuit's promise, so that each rule has its own circuit."""
    return row["state"] in NO_CSS_STATE


def tags(row: Mapping[str, Any], names: Iterable[str] = FIELDS) -> str:
    """These fields of a request as part of a file name, where they ask for more than a plain circuit."""
    shown = [name for name in names if FIELDS[name].tag and row.get(name) not in (None, _PLAIN[name])]
    return "".join("-" + FIELDS[name].tag.format(slug(str(row[name]), _LONGEST_TAG)) for name in shown)


def code_file(name: str) -> str:
    return f"codes/{slug(name)}.txt"


def device_file(name: str) -> str:
    return f"devices/{slug(name)}.json"


def circuit_file(circuit_id: str) -> str:
    return f"circuits/{circuit_id}.stim"


def noisy_file(circuit_id: str, kind: str) -> str:
    return f"noisy/{circuit_id}.{kind}"


def certificate_file(circuit_id: str) -> str:
    return f"certificates/{circuit_id}.json"


def corrections_file(circuit_id: str) -> str:
    return f"corrections/{circuit_id}.json"


def counts_file(circuit_id: str, curve: Mapping[str, Any]) -> str:
    return f"counts/{circuit_id}.{slug(curve['noise'])}{tags(curve, ['discard'])}.csv"


def is_published(name: str) -> bool:
    parts = name.split("/")
    return parts[0] in PUBLISHED and not {"", ".", ".."} & set(parts) and "\\" not in name
