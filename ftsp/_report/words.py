"""Plain words for the rows of the tables, as legends, captions and printed tables use them."""

from __future__ import annotations

import re

import pandas as pd

from ftsp._choices import AIMS, ROUND, Discard, Method, Rule, StateName, Target
from ftsp._model.biases import IdleKind
from ftsp._model.noise import KINDS, Noise, Source
from ftsp._report.columns import Conditions, Row
from ftsp._report.layout import FRONT, OUTSIDE
from ftsp._report.markup import cell_text

_CODES = {
    "steane": "Steane",
    "shor": "Shor",
    "carbon": "Carbon",
    "golay": "Golay",
    "tesseract": "Tesseract",
    "surface_{d}": "Surface",
    "color_488_{d}": "4.8.8 colour",
    "color_666_{d}": "6.6.6 colour",
    "hamming_{n}": "Hamming",
    "extended_hamming_{n}": "Extended Hamming",
    "reed_muller_{n}": "Reed-Muller",
    "quadratic_residue_{n}": "Quadratic residue",
    "self_dual_{n}": "Self-dual",
    "group_algebra_{n}": "Group algebra",
    "bicycle_{n}": "Bicycle",
    "cat_{n}": "Cat state",
}
_DEVICES = {
    r"line_(\d+)": r"a line of \1 qubits",
    r"grid_(\d+)x(\d+)": r"a \1×\2 grid",
    r"heavy_hex_(\d+)": r"the heavy-hex lattice of distance \1",
}
_STATES: dict[str, str] = {StateName.BELL: "Bell", StateName.GHZ: "GHZ"}
_METHODS: dict[str, str] = {
    Method.GREEDY: "greedy synthesis",
    Method.SAT: "SAT synthesis",
    Method.NAIVE: "naive verification",
}
_MACHINES = {"h2": "trapped ions", "si1000": "superconducting", "gemini": "neutral atoms"}
_DISCARDS: dict[str, str] = {
    Discard.TIES: "discarding ties of the decoder",
    Discard.DETECTED: "discarding any syndrome of the data",
}
_PLACES = ("CNOTs", "resets", "measurements", "idling", "readout of the data", "idling beside measurements")


def listing(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def code_words(row: Row) -> str:
    """A catalogue's code by its usual name, and any other by its user's, with [[n,k,d]]."""
    if row.get("n") is None:
        return str(row["code"])
    usual = next((words for name, words in _CODES.items() if name.format_map(row) == row["code"]), None)
    # The distance of a user's code may be only a bound.
    distance = row["d"] if usual or row.get("distance_exact") else None
    return f"{usual or row['code']} {parameters({**row, 'd': distance})}"


def state_words(row: Row) -> str:
    blocks = row.get("blocks") or 1
    if row["state"] == ROUND:
        return "round of error correction"
    if row.get("k") == 0:
        return counted(blocks, "block") * (blocks > 1)
    return f"{_STATES.get(row['state'], row['state'])} state" + f" of {blocks} blocks" * (blocks > 1)


def device_words(name: str) -> str:
    return next((match.expand(words) for form, words in _DEVICES.items() if (match := re.fullmatch(form, name))), name)


def rule_words(row: Row) -> str:
    return "" if row.get("rule") in (None, Rule.STRICT) else f"{row['rule']} rule"


def kind_words(row: Row) -> str:
    """What sets a circuit apart from a plain one, but for its rule."""
    return listing(
        f"on {device_words(row['device'])}" if row.get("device") else "",
        "Pauli frame allowed" if row.get("frame") else "",
        f"correcting {counted(row['corrects'], 'fault')}" if row.get("corrects") else "",
    )


def task_words(row: Row) -> str:
    """Circuits with the same words are equals."""
    return listing(code_words(row), state_words(row), f"t = {row['faults']}", rule_words(row), kind_words(row))


def aim_words(row: Row, *, rated_under: str | None = None, with_search: bool = False) -> str:
    """How a circuit was chosen.

    The search goes without saying unless other methods stand beside it, and so does the noise that it is rated under.
    """
    if row["target"] == OUTSIDE:
        return str(row["method"])
    method = _METHODS.get(row["method"], row["method"])
    aim = "on the front" if row["target"] == FRONT else AIMS[row["target"]]
    if row.get("noise") not in (None, rated_under):
        aim = listing(f"{aim} under {noise_name(row['noise'])}", discard_words(row))
    if row["method"] != Method.SEARCH and row["target"] == Target.CNOTS:
        aim = ""
    return listing(
        method if with_search or row["method"] != Method.SEARCH else "",
        aim,
        f"depth ≤ {row['max_depth']}" if row.get("max_depth") else "",
        cap_words(row),
        "ancillas reused" if row.get("reuse") else "",
    )


def has_several_methods(circuits: pd.DataFrame) -> bool:
    return bool(circuits.method[circuits.target != OUTSIDE].nunique() > 1)


def cap_words(row: Row) -> str:
    pauses = row.get("max_pauses")
    return listing(
        f"≤ {row['max_qubits']} qubits" if row.get("max_qubits") else "",
        "" if pauses is None else f"≤ {counted(pauses, 'pause')}" if pauses else "no pause",
    )


def verdict_words(row: Row) -> str:
    return "" if row["certified"] else "NOT CERTIFIED"


def size_words(row: Row) -> str:
    return f"{counted(row['cnots'], 'CNOT')}, depth {row['depth']}"


def discard_words(row: Row) -> str:
    return _DISCARDS.get(row.get("discard") or "", "")


def machine_words(noise: Noise) -> str:
    """The kind of machine that a model stands for, if any."""
    return _MACHINES.get(noise.name.partition(" ")[0], "")


def model_words(name: str, noise: Noise) -> str:
    """A config's name for a noise model, with what it stands for."""
    meaning = "no readout noise" if noise == Noise() else machine_words(noise)
    return f"{meaning} ({name})" if meaning else name


def conditions_words(conditions: Conditions, noise: Noise) -> str:
    p = f"p\xa0=\xa0{cell_text(conditions.p)}" * noise.needs_p
    return listing(
        model_words(conditions.noise, noise), p, f"discard {conditions.discard}" * (conditions.discard != Discard.NONE)
    )


def parameters(row: Row) -> str:
    return f"[[{row['n']},{row['k']}" + f",{row['d']}" * bool(row["d"]) + "]]"


def noise_name(name: str) -> str:
    return f"“{name.replace('_', ' ')}” noise"


def noise_sentence(noise: Noise) -> str:
    if noise.source == Source.FILE:
        return "The noise is that written in each circuit's file."
    unit = "p" if noise.source == Source.P else "the device's calibration"
    strengths = (
        f"{place} {strength:.3g}"
        for place, kind in zip(_PLACES, KINDS, strict=True)
        if (strength := getattr(noise, kind))
    )
    extras = (
        "idle qubits only dephase" * (noise.idle_kind == IdleKind.DEPHASING),
        f"the Paulis of idling have the weights {noise.idle_kind}" * (noise.idle_kind not in tuple(IdleKind)),
        "all qubits idle from the first layer to the last" * noise.is_one_pass,
        f"the Paulis of a CNOT have the weights {noise.gate_bias}" if noise.gate_bias else "",
        f"at most {counted(noise.most_cnots, 'CNOT')} at a time" if noise.most_cnots else "",
    )
    return "; ".join(filter(None, [f"Noise in multiples of {unit}: {listing(*strengths) or 'none'}", *extras])) + "."
