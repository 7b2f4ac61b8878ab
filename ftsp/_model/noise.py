"""The noise model."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from numbers import Real
from typing import Any, TypeAlias

from ftsp._choices import Schedule
from ftsp._errors import InputError, parse_choice, suggestion
from ftsp._files import excerpt
from ftsp._keywords import option
from ftsp._model.biases import PAIRS, IdleKind, gate_weights, idle_weights, plain_bias, plain_idle_kind

# Outcomes that exclude each other, with their chances. Each has a letter for each qubit, or is a flipped result.
Paulis = tuple[tuple[str, float], ...]
FLIP = "F"
KINDS = ("gate", "reset", "measure", "idle", "readout", "measure_idle")


class Source(StrEnum):
    """What the strengths are multiples of."""

    P = "p"
    DEVICE = "device"
    FILE = "file"


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Each strength is a multiple of the physical error rate p. The defaults are those of arXiv:2408.11894.

    `Noise.named` gives other published models, a device's calibration, and the channels of a Stim file.

    Examples:
        >>> import ftsp
        >>> ftsp.Noise.named("si1000", idle=0.3).name
        'si1000 with idle=0.3'
    """

    gate: float = 1.0  # two-qubit Paulis after each CNOT
    reset: float = 2 / 3  # a flip after each reset
    measure: float = 2 / 3  # a flip of each ancilla measurement
    idle: float = 0.01  # on each live qubit that sits out a layer
    readout: float = 0.0  # a flip of each data qubit's final readout
    schedule: str = "parallel"  # or "sequential" or "one_pass", or the most CNOTs in a layer
    measure_idle: float = 0.0  # on each live qubit while others are measured or reset
    idle_kind: str = "depolarizing"  # or "dephasing", or weights such as "Z:3"; for both kinds of idling
    gate_bias: str = ""  # the weights of a gate's Paulis where they are not 1, such as "ZI:10,IZ:10"
    _source: str = "p"
    _named: str = field(default="paper", compare=False, repr=False)  # the model that this one was made from

    def __post_init__(self) -> None:
        for name in KINDS:
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
                raise InputError(f"The {name} strength is a multiple of p and must be 0 or more, not {value!r}.")
            object.__setattr__(self, name, float(value))
        object.__setattr__(self, "schedule", _plain_schedule(self.schedule))
        object.__setattr__(self, "idle_kind", plain_idle_kind(self.idle_kind))
        object.__setattr__(self, "gate_bias", plain_bias(self.gate_bias))
        object.__setattr__(self, "_source", parse_choice(Source, self._source, "source of noise").value)
        if not self.needs_p:
            object.__setattr__(self, "_named", self._source)
        if self._source == Source.DEVICE and self.idle_kind != Noise.idle_kind:
            raise InputError(f"In a calibration, T1 and T2 decide how qubits idle. Leave out {option('idle_kind')}.")
        if self._source == Source.FILE and (changed := self._changes()):
            raise InputError(
                f"The noise model file takes a circuit's channels as they are written. "
                f"Leave out {option(next(iter(changed)))}, or name another with {option('noise')}."
            )

    @staticmethod
    def named(name: str, **changes: Any) -> Noise:
        """The model "paper", "si1000", "h2", "gemini", "device" or "file", with these fields changed.

        For "device" the strengths are multiples of the calibration's figures, and start as 1.
        """
        if (plain := str(name).lower()) not in _NAMED:
            raise InputError(f"Unknown noise model {name!r}. {suggestion(plain, _NAMED)}")
        return replace(Noise(**_NAMED[plain], _named=plain), **changes)

    @property
    def name(self) -> str:
        """The named model, with the fields in which this one differs from it."""
        changes = ", ".join(
            f"{name}={value:g}" if name in KINDS else f"{name}={value}" for name, value in self._changes().items()
        )
        return f"{self._named} with {changes}" if changes else self._named

    def _changes(self) -> dict[str, Any]:
        usual = {own.name: own.default for own in fields(self) if own.name[0] != "_"} | _NAMED[self._named]
        return {
            name: getattr(self, name)
            for name, value in usual.items()
            if name[0] != "_" and getattr(self, name) != value
        }

    @property
    def own_p(self) -> float | None:
        """The p of the machine that it models. A calibration and a file give chances as they are, so theirs is 1."""
        return _MACHINE_P.get(self._named) if self.needs_p else 1.0

    def settings(self) -> dict[str, Any]:
        """The keywords that make an equal model."""
        return {own.name: getattr(self, own.name) for own in fields(self) if own.compare}

    @property
    def source(self) -> Source:
        return Source(self._source)

    @property
    def needs_p(self) -> bool:
        return self._source == Source.P

    @property
    def most_cnots(self) -> int | None:
        """The most CNOTs that run in one layer, if the schedule caps them."""
        return int(self.schedule) if self.schedule.isdigit() else 1 if self.schedule == Schedule.SEQUENTIAL else None

    @property
    def is_one_pass(self) -> bool:
        """Whether the machine prepares all qubits at the start and measures them at the end, with no pause."""
        return self.schedule == Schedule.ONE_PASS

    def paulis(self, kind: str) -> Paulis:
        """The outcomes at one place of that kind, with their chances over p."""
        weights = {FLIP: 1.0}
        if kind == "gate":
            weights = gate_weights(self.gate_bias)
        elif kind.endswith("idle"):
            weights = idle_weights(self.idle_kind)
        return scaled(tuple(weights.items()), getattr(self, kind) / sum(weights.values()))


def _gemini() -> dict[str, Any]:
    """The one-zone model of bloqade-circuit 0.16, to first order. Each triple has the chances of X, Y and Z."""
    mover, sitter = (8.06e-4, 8.06e-4, 2.458e-3), (3.066e-4, 3.066e-4, 4.639e-4)
    unpaired, pulse = (5.149e-4, 5.149e-4, 2.185e-3), (4.102e-4, 4.102e-4, 4.112e-4)
    cz = {pair: 1.430829e-4 if "Z" in pair else 1.428642e-4 for pair in PAIRS}
    cz |= dict.fromkeys(("IX", "IY", "XI", "YI"), 2.274723e-4) | {"IZ": 1.5127773e-3, "ZI": 1.5127773e-3}
    cz["ZZ"] = 1.4281399e-3
    # The control is moved to the target and back. The target lies between two Hadamards, which exchange X and Z.
    for pauli, moved, sat, pulsed in zip("XYZ", mover, sitter, pulse, strict=True):
        cz[f"{pauli}I"] += 2 * moved
        cz[f"I{pauli}"] += 2 * (sat + pulsed)
    cnot = {pair[0] + {"X": "Z", "Z": "X"}.get(pair[1], pair[1]): chance for pair, chance in cz.items()}
    idle = [2 * sat + alone for sat, alone in zip(sitter, unpaired, strict=True)]
    return {
        "gate": round(sum(cnot.values()) / _MACHINE_P["gemini"], 3),
        "gate_bias": plain_bias({pair: round(chance / min(cnot.values()), 1) for pair, chance in cnot.items()}),
        "idle": round(sum(idle) / _MACHINE_P["gemini"], 3),
        "idle_kind": f"Z:{idle[2] / idle[0]:.3g}",
        "reset": 0,
        "measure": 0,
        "schedule": Schedule.ONE_PASS,
    }


_MACHINE_P = {"h2": 1.4e-3, "gemini": 6.5e-3}
_FIELDS = [own.name for own in fields(Noise) if own.name[0] != "_"]
_NAMED: dict[str, dict[str, Any]] = {
    "paper": {},
    # A qubit that waits for a measurement or reset takes 2p on top of the p/10 of any idle step.
    "si1000": {"reset": 2, "measure": 5, "idle": 0.1, "readout": 5, "measure_idle": 2.1},
    # An infidelity is 4/5 of the chance of a two-qubit Pauli, and 2/3 of that of a Z.
    "h2": {
        "gate": 5 / 4,
        "reset": 0,
        "measure": 1.5e-3 / 1.4e-3,
        "readout": 1.5e-3 / 1.4e-3,
        "idle": 3 / 2 * 5e-4 / 1.4e-3,
        "idle_kind": IdleKind.DEPHASING,
    },
    "gemini": _gemini(),
    "device": dict.fromkeys(KINDS, 1) | {"_source": Source.DEVICE},
    "file": {"_source": Source.FILE},
}

# A mapping gives changes to the model that would be the default.
NoiseSource: TypeAlias = Noise | str | Mapping[str, Any] | None


def noise_of(noise: NoiseSource, default: str = "paper") -> Noise:
    if isinstance(noise, Mapping):
        if unknown := [name for name in noise if name not in _FIELDS]:
            raise InputError(f"A noise model has no field {unknown[0]!r}. {suggestion(str(unknown[0]), _FIELDS)}")
        return Noise.named(default, **noise)
    return noise if isinstance(noise, Noise) else Noise.named(default if noise is None else noise)


def scaled(paulis: Paulis, factor: float) -> Paulis:
    return tuple((pauli, chance * factor) for pauli, chance in paulis if chance * factor)


def p_or_default(noise: Noise, p: float | None, default: float | None = None) -> float:
    """The model's own p comes before the `default`."""
    if p is None and (p := noise.own_p or default) is None:
        raise InputError(f"No p was given. Give at least one, such as {option('p', 1e-3)}.")
    require_p(noise, p)
    return float(p)


def require_p(noise: Noise, p: float) -> None:
    if not noise.needs_p:
        if p != 1:
            raise InputError(
                f"The noise of the {noise.source} has its own probabilities. "
                f"Leave out {option('p')}, or name a model that takes one, such as {option('noise', 'si1000')}."
            )
        return
    # Past this, a channel would flip some measurement more often than not.
    most = 1 / max(1, *(2 * _likeliest_flip(noise.paulis(kind)) for kind in KINDS))
    if not isinstance(p, Real) or not 0 <= p < most:
        raise InputError(f"p = {p!r} is out of range. With this noise model, use p from 0 up to but not {most:.4g}.")


def _likeliest_flip(paulis: Paulis) -> float:
    def anticommute(first: str, second: str) -> int:
        return sum(a != b and "I" not in (a, b) for a, b in zip(first, second, strict=False)) % 2

    return max(sum(chance * anticommute(pauli, probe) for pauli, chance in paulis) for probe in PAIRS)


def _plain_schedule(schedule: object) -> str:
    if str(schedule) in tuple(Schedule):
        return str(schedule)
    if not re.fullmatch(r"[1-9][0-9]{0,8}", str(schedule)):
        remedy = "Give parallel, sequential, one_pass, or the most CNOTs in a layer, such as 4."
        raise InputError(f"Unknown schedule {excerpt(schedule)}. {remedy}")
    return str(schedule)
