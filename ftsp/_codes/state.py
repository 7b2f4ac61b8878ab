"""A logical basis state of a code, and what it means to prepare it fault-tolerantly."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule, StateName
from ftsp._codes.code import Code
from ftsp._errors import InputError, parse_choice, require_whole


@dataclass(frozen=True)
class State:
    """|0…0> or |+…+> on all logical qubits."""

    code: Code
    name: StateName

    @property
    def n(self) -> int:
        return self.code.n

    @property
    def basis(self) -> Pauli:
        """The type of the logical operators that stabilize the state."""
        return Pauli.Z if self.name is StateName.ZERO else Pauli.X

    @property
    def opposite(self) -> State:
        return State(self.code, StateName.PLUS if self.name is StateName.ZERO else StateName.ZERO)

    @cached_property
    def stabilizers(self) -> dict[Pauli, list[int]]:
        """Independent light generators of each type: those of the code, then logicals of the basis."""
        logicals = self.code._light_logicals[self.basis]
        return {pauli: self.code._light_checks[pauli] + (logicals if pauli is self.basis else []) for pauli in Pauli}

    def syndromes(self, error: Pauli) -> list[int]:
        """For each data qubit, the stabilizers that an error there flips. Equal syndromes mean equivalent errors."""
        return gf2.transpose(self.stabilizers[error.dual], self.n)


@dataclass(frozen=True)
class Tolerance:
    """Any s ≤ `faults` undetected faults may leave an error of each type that weighs s + `slack[type]`."""

    faults: int
    rule: Rule
    slack: dict[Pauli, int]


def state_of(code: Code, name: str) -> State:
    return State(code, parse_choice(StateName, name, "state"))


def tolerance_of(code: Code, faults: int | None = None, rule: str = Rule.STRICT) -> Tolerance:
    parsed = parse_choice(Rule, rule, "rule")
    require_whole("--faults", faults)
    faults = _default_faults(code) if faults is None else int(faults)
    if parsed is Rule.STRICT:
        return Tolerance(faults, parsed, dict.fromkeys(Pauli, 0))
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit, so no distance for --rule correctable. Use --rule strict.")
    # The lower bound keeps an unproven distance from loosening the rule.
    slack = {pauli: (distance.lower - 1) // 2 - faults for pauli, distance in code._distances.items()}
    if min(slack.values()) < 0:
        most = faults + min(slack.values())
        raise InputError(
            f"{code.name} is known to correct {most} errors, not {faults}, so no circuit can meet --rule correctable. "
            f"Use --faults {most} or --rule strict."
        )
    return Tolerance(faults, parsed, slack)


def _default_faults(code: Code) -> int:
    if code.d is None:
        raise InputError(f"{code.name} has no logical qubit, so no distance. Give the number of faults with --faults.")
    lower = min(distance.lower for distance in code._distances.values())
    if (lower - 1) // 2 != (code.d - 1) // 2:
        raise InputError(
            f"The distance of {code.name} is only known to lie between {lower} and {code.d}. "
            "Give the number of faults with --faults."
        )
    return (code.d - 1) // 2
