"""Where things are in an output folder and in a release."""

from __future__ import annotations

import hashlib
import re
from typing import Any

FORMAT_VERSION = 2

CIRCUITS = "tables/circuits.csv"
FRONTS = "tables/fronts.csv"
RATES = "tables/rates.csv"
CIRCUITS_INDEX = "tables/circuits.json"
RATES_INDEX = "tables/rates.json"
CONFIG = "experiment.yaml"
VERSIONS = "versions.json"
PAGE = "index.html"
PAPER = "paper/comparison.csv"
PUBLISHED = ("certificates", "circuits", "codes", "counts", "figures", "paper", "tables", CONFIG, VERSIONS, PAGE)

# Values of the `target` column that are no target of a synthesis.
FRONT = "front"
OUTSIDE = "outside"

_LONGEST_SLUG = 40


def slug(name: str) -> str:
    """A user's name as part of a file name. Different names stay different, also where file names ignore case."""
    plain = re.sub(r"[^a-z0-9_]+", "_", name.lower())[:_LONGEST_SLUG]
    if plain == name:
        return name
    return f"{plain.strip('_')}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def code_file(name: str) -> str:
    return f"codes/{slug(name)}.txt"


def circuit_file(circuit_id: str) -> str:
    return f"circuits/{circuit_id}.stim"


def certificate_file(circuit_id: str) -> str:
    return f"certificates/{circuit_id}.json"


def counts_file(circuit_id: str, noise: str) -> str:
    return f"counts/{circuit_id}.{slug(noise)}.csv"


def figures_for(circuits: list[dict[str, Any]], curves: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The figures of a run by name, each with its `kind` and the `ids` of the circuits that it draws on."""
    rows = {row["id"]: row for row in circuits if row["file"]}
    figures: dict[str, dict[str, Any]] = {}

    def add(name: str, row: dict[str, Any], **about: str) -> None:
        figures.setdefault(name, {"kind": name.partition("-")[0], "ids": [], **about})["ids"].append(row["id"])

    for curve in curves:
        row, noise = rows[curve["id"]], curve["noise"]
        ending, setting = f"{row['state']}-{slug(noise)}", f"{row['state']} state, {noise} noise"
        suffix, prefix = ("-front", "The front of ") if row["target"] == FRONT else ("", "")
        add(f"rates-{slug(row['code'])}-{ending}{suffix}", row, noise=noise, title=f"{prefix}{row['code']}, {setting}")
        add(f"overview-{ending}", row, noise=noise, title=f"Each code's certified circuit that fails least, {setting}")
    for row in rows.values():
        rule = "" if row["rule"] == "strict" else f"-{row['rule']}"
        add(f"front-{slug(row['code'])}-{row['state']}-t{row['faults']}{rule}", row)

    def is_wanted(figure: dict[str, Any]) -> bool:
        shown = [rows[name] for name in figure["ids"]]
        if figure["kind"] == "front":
            return any(row["target"] == FRONT for row in shown)
        return figure["kind"] == "rates" or len({row["code"] for row in shown}) > 1

    return {name: figure for name, figure in figures.items() if is_wanted(figure)}


def is_published(name: str) -> bool:
    parts = name.split("/")
    return parts[0] in PUBLISHED and not {"", ".", ".."} & set(parts) and "\\" not in name
