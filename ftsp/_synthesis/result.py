"""The result of a synthesis."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from ftsp._certify.certificate import Certificate
from ftsp._certify.check import write_certified
from ftsp._choices import AIMS, ROUND
from ftsp._errors import InputError
from ftsp._formats.circuits.qubit_lists import listed
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.codes.code import Code
from ftsp._model.spec import pauses_in_words, spec_of
from ftsp._model.state import state_of

_FIGURES = {"depth": "the depth", "qubits": "qubits", "pauses": "pauses"}
_WHY_NONE = {
    "infeasible": "no such circuit exists",
    "timeout": "no circuit was found",
    "not_found": "no circuit is known",
}
_SIZES = ("cnots", "depth", "qubits", "measurements", "pauses")


@dataclass(frozen=True, repr=False)
class Synthesis:
    """A certified circuit, or None with the status `infeasible`, `timeout` or `not_found`."""

    code: Code
    state: str
    method: str
    target: str
    faults: int | None  # None if time ran out before the distance was known
    rule: str
    seed: int
    status: str  # with a circuit, "feasible", or "optimal" given a proof
    circuit: Circuit | None
    certificate: Certificate | None
    lower_bound: int | None  # on the target's figure
    scope: str | None  # what `optimal`, `infeasible` and `lower_bound` speak of
    details: Mapping[str, Any]  # the method's own account; its keys are no stable interface
    blocks: int = 1
    device: str | None = None  # its name
    discard: str = "none"
    corrects: int = 0
    noise: str | None = None  # the model that an error target was rated under
    notes: tuple[str, ...] = ()  # what was assumed or skipped in reading the input
    via: str | None = None  # the code that a magic state was switched from, if known, or that of a switch's input

    @property
    def round(self) -> bool:
        """Whether a round of error correction was asked for. Its `state` is then "round"."""
        return self.state == ROUND

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the circuit as Stim text. The file appears only after it has been certified."""
        if self.circuit is None:
            raise InputError(f"There is no circuit to save. {self}")
        state = state_of(self.code, self.state, self.blocks, self.circuit.claim.via)
        spec = spec_of(state, self.faults, self.rule, self.corrects, self.discard)
        write_certified(Path(path), self.circuit.with_spec(spec).to_stim(), spec)

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `ftsp synth --json` prints them."""
        request = ("state", "blocks", "method", "target", "faults", "rule", "corrects", "device", "discard", "seed")
        return {
            "code": self.code.name,
            **{name: getattr(self, name) for name in request},
            **{name: getattr(self.circuit, name) if self.circuit else None for name in _SIZES},
            "round": self.round,
            "inputs": list(self.circuit.inputs) if self.circuit and self.circuit.inputs else None,
            "via": self.via,
            "retries": self.certificate.retries if self.certificate else None,
            "frame": bool(self.circuit and self.circuit.frame),
            "placement": list(self.circuit.sites) if self.circuit and self.circuit.sites else None,
            "certified": bool(self.certificate),
            **{name: getattr(self, name) for name in ("status", "lower_bound", "scope")},
            "noise": self.noise,
            "notes": list(self.notes),
            "details": dict(self.details),
        }

    def __str__(self) -> str:
        lines = [repr(self)]
        # The search's bound ignores fault tolerance. So it tells something only where it is met, or rules out a cap.
        if self.lower_bound is not None and (self.status in ("optimal", "infeasible") or self.method == "sat"):
            bound = f"{_FIGURES.get(self.target, 'CNOTs')} cannot be below {self.lower_bound}"
            lines.append(f"{'It is optimal: ' if self.status == 'optimal' else 'Proven: '}{bound}, for {self.scope}.")
        elif self.status == "infeasible":
            lines.append(f"This holds for {self.scope}.")
        for name in ("logical_error_rate", "total_error_rate"):
            if name in self.details:
                rate = f"{name.replace('_', ' ')} {self.details[name]:.2g}"
                rest = " (95%: {low:.2g} to {high:.2g}), acceptance {acceptance:.12g}.".format_map(self.details)
                noise = f"Under the noise {self.noise}" + f" at p = {self.details['p']:g}" * (self.details["p"] != 1)
                lines.append(f"{noise}: {rate}{rest}")
        if self.circuit and self.circuit.inputs:
            retries = "Its offline detectors call for retries." if self.certificate and self.certificate.retries else ""
            lines.append(f"The data enter on the qubits {listed(self.circuit.inputs, {})}. {retries}".strip())
        lines += [f"It is switched from {self.via}."] * bool(self.circuit and self.via)
        if self.circuit and self.device:
            data = self.circuit.sites[: self.code.n * self.blocks]
            lines.append(f"The data end on the sites {','.join(map(str, data))}.")
        lines += [self.details[key] for key in ("note", "fallback") if key in self.details]
        if self.status == "timeout":
            lines.append(
                f"One may still exist. Give more {option('steps')} or {option('seconds')}, or loosen the caps."
            )
        elif self.circuit and self.method == "search" and "fallback" not in self.details and self.details.get("steps"):
            chains = f" {option('chains', self.details['chains'])}" if self.details.get("chains", 1) > 1 else ""
            if "folded_all" in self.details:
                chains += f" {option('start', 'best')}, with the same library"
            elif "start" in self.details:
                chains += f" {option('start', self.details['start'])}, a file of the library"
            lines.append(
                f"To make it again: {option('seed', self.seed)} {option('steps', self.details['steps'])}{chains}"
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>{self.circuit._repr_html_() if self.circuit else ''}"

    def __repr__(self) -> str:
        faults = "unknown" if self.faults is None else self.faults
        where = f" on {self.blocks} blocks" * (self.blocks > 1) + f", {self.device}" * bool(self.device)
        tolerance = f"t = {faults}" + f", corrects {self.corrects}" * bool(self.corrects)
        tolerance += f", discards {self.discard}" * (self.discard != "none")
        how = "from the library" if self.method == "library" else f"by {self.method}"
        aim = f"the {AIMS[self.target]}" if self.target in AIMS else self.target
        head = f"{self.code.name} {self.state}{where}, {tolerance}, {how} for {aim}"
        if self.circuit is None:
            return f"{head}: {_WHY_NONE[self.status]}"
        size = f"{self.circuit.cnots} CNOTs, depth {self.circuit.depth}, {self.circuit.qubits} qubits"
        size += pauses_in_words(self.circuit.pauses) + ", with a Pauli frame" * bool(self.circuit.frame)
        return f"{head}: {size}, certified"
