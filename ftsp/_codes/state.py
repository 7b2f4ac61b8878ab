"""A logical state of some blocks of a code, and what it means to prepare it fault-tolerantly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import xor

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule, StateName
from ftsp._codes.code import MAX_QUBITS, Code
from ftsp._codes.light import light_vectors
from ftsp._codes.state_names import Generators, generators_of, plain_name
from ftsp._errors import InputError, parse_choice, require_whole


@dataclass(frozen=True)
class State:
    """Any CSS state of the logical qubits. Get one from `state_of`."""

    code: Code  # one block
    name: str
    blocks: int
    generators: Generators = field(hash=False)  # independent; bit b·k + i is logical qubit i of block b

    @property
    def n(self) -> int:
        return self.code.n * self.blocks

    @property
    def block_qubits(self) -> list[range]:
        return [range(start, start + self.code.n) for start in range(0, self.n, self.code.n)]

    @property
    def basis(self) -> Pauli:
        """Where one type must be preferred: the one that has more of the logical stabilizers."""
        more_x = len(self.generators[Pauli.X]) > len(self.generators[Pauli.Z])
        return Pauli.X if more_x or self.name == StateName.PLUS else Pauli.Z

    @property
    def opposite(self) -> State:
        """All logical qubits in the other basis."""
        return state_of(self.code, StateName.PLUS if self.basis is Pauli.Z else StateName.ZERO, self.blocks)

    @cached_property
    def checks(self) -> dict[Pauli, list[int]]:
        """The user's checks, block after block."""
        return {pauli: self.in_each_block(self.code._checks[pauli]) for pauli in Pauli}

    @cached_property
    def logicals(self) -> dict[Pauli, list[int]]:
        """The generators as operators on the data qubits, made of the user's logical operators."""

        def operators(pauli: Pauli) -> list[int]:
            singles = self.in_each_block(self.code._logicals[pauli])
            return [reduce(xor, map(singles.__getitem__, gf2.support(row))) for row in self.generators[pauli]]

        return {pauli: operators(pauli) if self.generators[pauli] else [] for pauli in Pauli}

    @cached_property
    def stabilizers(self) -> dict[Pauli, list[int]]:
        """Independent light generators of each type: those of the code, then logical ones."""

        def light(pauli: Pauli) -> list[int]:
            checks = self.in_each_block(self.code._light_checks[pauli])
            if not self.generators[pauli]:
                return checks
            if not self.generators[pauli.dual]:
                return checks + self.in_each_block(self.code._light_logicals[pauli])
            return checks + gf2.independent(light_vectors(checks + self.logicals[pauli], self.n), modulo=checks)

        return {pauli: light(pauli) for pauli in Pauli}

    def in_each_block(self, rows: Sequence[int]) -> list[int]:
        return [row << block.start for block in self.block_qubits for row in rows]

    def syndromes(self, error: Pauli) -> list[int]:
        """For each data qubit, the stabilizers that an error there flips. Equal syndromes mean equivalent errors."""
        return gf2.transpose(self.stabilizers[error.dual], self.n)


@dataclass(frozen=True)
class Tolerance:
    """Any s ≤ `faults` undetected faults may leave an error of each type that weighs s + `slack[type]`.

    Under the blockwise rule, that is its weight in each block. Faults that fire the same detectors as some `corrects`
    faults do are accepted too, and must keep the rule after one correction that those detectors choose.
    """

    faults: int
    rule: Rule
    slack: dict[Pauli, int]
    corrects: int = 0


def state_of(code: Code, name: str, blocks: int | None = None) -> State:
    require_whole("--blocks", blocks, 1)
    name = plain_name(name)
    blocks = int(blocks or (2 if name == StateName.BELL else 1))
    if code.n * blocks > MAX_QUBITS:
        raise InputError(f"{blocks} blocks of {code.name} are over the limit of {MAX_QUBITS} qubits. Lower --blocks.")
    return State(code, name, blocks, generators_of(name, code, blocks))


def tolerance_of(code: Code, faults: int | None = None, rule: str = Rule.STRICT, corrects: int = 0) -> Tolerance:
    parsed = parse_choice(Rule, rule, "rule")
    require_whole("--faults", faults)
    faults = _default_faults(code) if faults is None else int(faults)
    require_whole("--corrects", corrects)
    if corrects > faults:
        raise InputError(
            f"--corrects {corrects} is more than the faults that are tolerated, which are {faults}. "
            "Lower it, or raise --faults."
        )
    if parsed is not Rule.CORRECTABLE:
        return Tolerance(faults, parsed, dict.fromkeys(Pauli, 0), int(corrects))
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
    return Tolerance(faults, parsed, slack, int(corrects))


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
