"""The shell line that the page shows with a circuit."""

from __future__ import annotations

import json
import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import yaml

from ftsp._choices import MAGIC, Discard, StateName, Target
from ftsp._errors import InputError
from ftsp._formats.devices.load import load_device
from ftsp._model.codes.catalogue import from_catalogue
from ftsp._model.noise import Noise
from ftsp._report import layout
from ftsp._report.columns import Row
from ftsp._request import FIELDS

_CHECKED = ("state", "round", "blocks", "faults", "rule", "corrects", "device")


class ShellLine(NamedTuple):
    line: str
    gives: bool  # whether it gives the circuit. If not, it checks the download
    needs: dict[str, str]  # the files of the code and the device that it names, with their text


@cache
def _text_of(built_in: Callable[[str], Any], name: str) -> str | None:
    with suppress(InputError):
        if known := built_in(name):
            return str(known.as_text())
    return None


class Commands:
    def __init__(self, read: Callable[[str], str], *, own_library: bool) -> None:
        self._read = read
        self._noise: dict[str, Row] = yaml.safe_load(read(layout.CONFIG)).get("noise", {})
        rows = json.loads(read(layout.CIRCUITS_INDEX))["circuits"]
        self._shipped = {row["id"] for row in rows if "entry" in row["details"] and not own_library}

    def noise(self, name: str) -> Noise:
        entry = self._entry(name)
        return Noise.named(entry["model"], **{key: entry[key] for key in entry.keys() - {"model", "p", "target_p"}})

    def _entry(self, name: str) -> Row:
        """A recorded config names the model of each entry, and lists none if the defaults hold."""
        return self._noise.get(name, {"model": name})

    def for_circuit(self, rows: list[Row]) -> ShellLine:
        """The shortest `ftsp best` of the rows that share a circuit, if any was chosen from the shipped library."""
        row, needs, discard = rows[0], dict[str, str](), []

        def source(name: str, file: str, built_in: Callable[[str], Any]) -> str:
            """A user may give a built-in name to something else."""
            if _text_of(built_in, name) == self._read(file):
                return name
            needs[PurePosixPath(file).name] = self._read(file)
            return PurePosixPath(file).name

        code = source(row["code"], layout.code_file(row["code"]), from_catalogue)
        subject = {name: row[name] for name in _CHECKED}
        if row["round"]:
            subject["state"] = None
        if row["blocks"] == (2 if row["state"] == StateName.BELL else 1):
            subject["blocks"] = None
        usual_faults = 1 if row["d"] == 2 else ((row["d"] or 0) - 1) // 2
        if code == row["code"] and row["d"] and row["distance_exact"] and row["faults"] == usual_faults:
            subject["faults"] = None
        if row["state"] in MAGIC or row["discard"] != (Discard.DETECTED if row["d"] == 2 else Discard.NONE):
            discard = ["--discard", row["discard"]]
        if row["device"]:
            subject["device"] = source(row["device"], layout.device_file(row["device"]), load_device)
        chosen = [self._flags(subject) + self._aim(own) + discard for own in rows if own["id"] in self._shipped]
        if chosen:
            return ShellLine(shlex.join(["ftsp", "best", code, *min(chosen, key=len)]), True, needs)
        words = ["ftsp", "check", PurePosixPath(row["file"]).name, "--code", code, *self._flags(subject)]
        return ShellLine(shlex.join(words), False, needs)

    def _aim(self, row: Row) -> list[str]:
        asked = {name: row.get(name) for name in FIELDS if name not in (*_CHECKED, "discard")}
        if row["target"] == layout.FRONT:
            asked |= {"target": Target.CNOTS.value, "max_depth": row["depth"]}
        # The column has the sites of all qubits. Only the id tells whether those of the data were asked for.
        data_sites = ",".join((row.get("placement") or "").split(",")[: row["n"] * row["blocks"]])
        was_asked = layout.tags({"placement": data_sites}, ["placement"]) in row["id"]
        asked["placement"] = data_sites if data_sites and was_asked else None
        if row["noise"]:
            entry = self._entry(row["noise"])
            model = entry["model"].lower()
            usual = asdict(Noise.named(model))
            asked |= {"p": entry.get("target_p"), "noise": None if model == "paper" and not row["device"] else model}
            asked |= {name: value for name, value in asdict(self.noise(row["noise"])).items() if value != usual[name]}
        is_implied = asked["target"] == (Target.TOTAL_ERROR if row["device"] else Target.CNOTS)
        return ["--target", str(asked["target"])] * (not is_implied) + self._flags(asked | {"target": None})

    @staticmethod
    def _flags(asked: Row) -> list[str]:
        words = []
        for name, value in asked.items():
            if value is not None and not (name in FIELDS and value == FIELDS[name].default):
                words += ["--" + name.replace("_", "-"), *([] if value is True else [str(value)])]
        return words
