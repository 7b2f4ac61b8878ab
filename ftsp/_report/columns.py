"""The columns of the tables. Jobs and plans need them too, so this module does not import pandas."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ftsp._choices import Discard
from ftsp._model.noise import Noise, Source
from ftsp._report.layout import FORMAT_VERSION, OUTSIDE, corrections_file
from ftsp._request import FIELDS

Row = dict[str, Any]


class Column(NamedTuple):
    type: str  # as in a Frictionless table schema
    description: str


class Conditions(NamedTuple):
    """With a circuit's id, these name a row of the rates table."""

    noise: str
    p: float
    discard: str

    @staticmethod
    def of(rate: Row) -> Conditions:
        return Conditions(rate["noise"], rate["p"], rate["discard"])

    def __str__(self) -> str:
        return f"p = {self.p:g}, {self.noise} noise" + f", discard {self.discard}" * (self.discard != Discard.NONE)


_TYPES: dict[type, str] = {int: "integer", float: "number", bool: "boolean"}
_ASKED = {name: Column(_TYPES.get(about.kind, "string"), about.help) for name, about in FIELDS.items() if name != "p"}
CIRCUITS = {
    "code": Column("string", "The code's name"),
    "n": Column("integer", "Data qubits"),
    "k": Column("integer", "Logical qubits"),
    "d": Column("integer", "Distance; empty if k is 0"),
    "state": _ASKED["state"],
    "method": Column("string", "The method, or the label given in the config"),
    "target": Column("string", "What was minimised, or front, or outside"),
    "faults": _ASKED["faults"],
    "cnots": Column("integer", "CNOT gates"),
    "depth": Column("integer", "CNOT layers"),
    "qubits": Column("integer", "Distinct qubits"),
    "measurements": Column("integer", "Ancilla measurements"),
    "certified": Column("boolean", "Whether the file is proven to prepare the state fault-tolerantly, and fits"),
    "status": Column("string", "How the synthesis or the check ended"),
    "file": Column("string", "The Stim circuit"),
    "certificate": Column("string", "The certifier's answer, as JSON"),
    "id": Column("string", "The row's unique name"),
    **{name: _ASKED[name] for name in ("rule", "max_depth", "max_qubits", "reuse")},
    "noise": Column("string", "The noise model that the target error minimised for"),
    "seed": Column("integer", "The seed that found this circuit"),
    "steps": Column("integer", "The steps of each seed; empty for the method's default"),
    "lower_bound": Column("integer", "A proven bound on the target's figure"),
    "scope": Column("string", "What optimal, infeasible and lower_bound speak of"),
    "distance_exact": Column("boolean", "Whether d was proven, and not bounded or cited"),
    "note": Column("string", "Why the method refused, or did less than was asked"),
    "origin": Column("string", "Where the circuit or its start came from, if not from this run"),
}
CIRCUITS |= {name: column for name, column in _ASKED.items() if name not in CIRCUITS}
CIRCUITS["pauses"] = Column("integer", "How often the gates wait for a qubit to be measured and reset")
CIRCUITS["corrections"] = Column("string", "The table of corrections as JSON, if the circuit has one")
CIRCUITS["inputs"] = Column("string", "Of a round, the qubit on which each data qubit enters")
CIRCUITS["retries"] = Column("boolean", "Of a round, whether offline detectors are post-selected")
# What a row of an earlier release means by lacking a column.
IMPLIED: Row = {
    "blocks": 1,
    "frame": False,
    "device": None,
    "discard": Discard.NONE.value,
    "corrects": 0,
    "round": False,
}
FROM_CIRCUIT = ("id", "faults", "rule", "max_depth", "cnots", "depth", "certified")
RATES = {
    **{name: CIRCUITS[name] for name in ("code", "state", "method", "target")},
    "noise": Column("string", "The noise model's name"),
    "p": Column("number", "The physical error rate"),
    "acceptance": Column("number", "The share of runs that neither a detector nor `discard` throws away"),
    "logical_error_rate": Column("number", "The share of accepted runs with a logical stabilizer of the state wrong"),
    "low": Column("number", "The lower end of its 95% interval"),
    "high": Column("number", "The upper end of its 95% interval"),
    "estimator": Column("string", "rare or sample"),
    "acceptance_low": Column("number", "The lower end of the acceptance's 95% interval"),
    "acceptance_high": Column("number", "The upper end of the acceptance's 95% interval"),
    "heavy_error_rate": Column("number", "The share of accepted runs with an error of the other type above `faults`"),
    "heavy_low": Column("number", "The lower end of its 95% interval"),
    "heavy_high": Column("number", "The upper end of its 95% interval"),
    "leading_order": Column("integer", "The power of p that the logical error rate follows at small p"),
    "leading_coefficient": Column("number", "The factor before that power"),
    "decoder": Column("string", "The decoder"),
    "shots": Column("integer", "Shots, over all shards"),
    **{name: CIRCUITS[name] for name in FROM_CIRCUIT},
    "id": Column("string", "The circuit's id in the circuits table"),
    **{
        name: Column("number", f"The strength of {name} noise, as a multiple of p")
        for name in ("gate", "reset", "measure", "idle", "readout")
    },
    "schedule": Column("string", "parallel, sequential, one_pass, or the most CNOTs in a layer"),
    "counts": Column("string", "The raw counts, in sinter's CSV format"),
    "note": Column("string", "Why there is no estimate"),
    **{name: CIRCUITS[name] for name in IMPLIED},
    "measure_idle": Column("number", "The strength of idle noise while others are measured or reset, likewise"),
    "idle_kind": Column("string", "depolarizing, dephasing, or the weights of X, Y and Z where they are not 1"),
    "gate_bias": Column("string", "The weights of a CNOT's Paulis where they are not 1"),
    "source": Column("string", "What the strengths are multiples of: p, or else device or file, where p is 1"),
    **{
        f"heavy_{kind.lower()}_{field}": Column("number", description)
        for kind in "XZ"
        for field, description in (
            ("rate", f"The share of accepted runs with an {kind} error above `faults`"),
            ("low", "The lower end of its 95% interval"),
            ("high", "The upper end of its 95% interval"),
        )
    },
    "weight_type": Column("string", "Where k is 0: X or Z"),
    "weight_rates": Column(
        "string", "The shares of accepted runs with an error of that type of weight 0, 1, … or more"
    ),
    "deterministic_error_rate": Column("number", "Where `corrects` is `faults`: the rate if no run is thrown away"),
    "deterministic_low": Column("number", "The lower end of its 95% interval"),
    "deterministic_high": Column("number", "The upper end of its 95% interval"),
    "total_error_rate": Column("number", "The logical plus any heavy error rate; where k is 0, both heavy error rates"),
    "total_low": Column("number", "The sum of the lower ends of their intervals"),
    "total_high": Column("number", "The sum of the upper ends of their intervals"),
}

BASELINES = {
    **{name: RATES[name] for name in ("code", "state", "device", "noise", "p")},
    "rounds": Column("integer", "The rounds after the product state"),
    "cnots": Column("integer", "CNOT gates: of all rounds, or for a state of round of one"),
    "qubits": CIRCUITS["qubits"],
    "is_routed": Column("boolean", "Whether the device made the textbook circuit take bridges"),
    "logical_error_rate": Column("number", "The share of all runs with a logical error, or what one more round adds"),
    **{name: RATES[name] for name in ("low", "high", "decoder", "shots")},
    "unencoded_error_rate": Column("number", "How often a bare qubit is wrong"),
}


def listed(sites: Iterable[int]) -> str:
    """The sites in one cell, as `placement` takes them."""
    return ",".join(map(str, sites))


def noise_columns(noise: Noise) -> Row:
    return {name.removeprefix("_"): None if value == "" else value for name, value in noise.settings().items()}


def noise_in(rate: Row) -> Noise:
    """The model of a row of the rates table, to the table's digits."""
    if rate["source"] == Source.FILE:
        return Noise.named(Source.FILE)
    given = {name: rate[name.removeprefix("_")] for name in Noise().settings()}
    return Noise(**{name: value for name, value in given.items() if value is not None})


def json_text(value: Row) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, **value}, indent=1, allow_nan=False) + "\n"


def certified_columns(row: Row, certificate: Mapping[str, Any]) -> Row:
    """The columns of a circuit's row that follow from its certificate."""
    columns = {name: certificate[name] for name in ("cnots", "depth", "qubits", "measurements")}
    columns["pauses"] = certificate.get("pauses")
    fits, sites = certificate.get("fits_device") is not False, certificate.get("placement")
    columns |= {"certified": certificate["fault_tolerant"] is True and fits, "placement": sites and listed(sites)}
    columns["corrections"] = None if certificate.get("table_size") is None else corrections_file(row["id"])
    inputs = certificate.get("inputs")
    columns |= {"inputs": inputs and listed(inputs), "retries": certificate.get("retries")}
    if row["target"] == OUTSIDE:
        verdicts = {True: "feasible" if fits else "off_device", False: "not_fault_tolerant", None: "unchecked"}
        columns["status"] = verdicts[certificate["fault_tolerant"]] if certificate["prepares"] else "wrong_state"
    return columns
