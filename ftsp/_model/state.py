"""A logical state of some blocks of a code."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import xor

from ftsp import _gf2 as gf2
from ftsp._choices import MAGIC, NO_CSS_STATE, ROUND, SWITCH, Pauli, StateName
from ftsp._errors import InputError, require_whole
from ftsp._keywords import option
from ftsp._model.codes.code import MAX_QUBITS, Code
from ftsp._model.codes.light import light_vectors
from ftsp._model.state_names import Generators, generators_of, plain_name


@dataclass(frozen=True)
class State:
    """Any CSS state of the logical qubits, or a magic state. Get one from `state_of`.

    That of a round or a switch is whatever state entered. Like a magic state, it has every logical operator among its
    generators, since none may flip.
    """

    code: Code  # one block
    name: str
    blocks: int
    generators: Generators = field(hash=False)  # independent; bit b·k + i is logical qubit i of block b
    via: Code | None = None  # the code in which the block enters a switch

    @property
    def n(self) -> int:
        return self.code.n * self.blocks

    @property
    def is_round(self) -> bool:
        return self.name == ROUND

    @property
    def is_magic(self) -> bool:
        return self.name in MAGIC

    @property
    def is_css(self) -> bool:
        """Whether it is one state, which its generators stabilize."""
        return self.name not in NO_CSS_STATE

    @property
    def is_composed(self) -> bool:
        """Whether its circuits are put together from those of other states, and not searched whole."""
        return not (self.is_css or self.is_round)

    @property
    def entering(self) -> Code | None:
        """The code of the input, if there is one."""
        return self.code if self.is_round else self.via

    @property
    def block_qubits(self) -> list[range]:
        return [range(start, start + self.code.n) for start in range(0, self.n, self.code.n)]

    @property
    def basis(self) -> Pauli:
        """Where one type must be preferred: the one that has more of the logical stabilizers."""
        more_x = len(self.generators[Pauli.X]) > len(self.generators[Pauli.Z])
        return Pauli.X if more_x or self.name == StateName.PLUS or self.is_magic else Pauli.Z

    @property
    def opposite(self) -> State:
        """All logical qubits in the other basis."""
        return state_of(self.code, StateName.PLUS if self.basis is Pauli.Z else StateName.ZERO, self.blocks)

    @cached_property
    def checks(self) -> dict[Pauli, list[int]]:
        """The user's checks, block after block."""
        return {pauli: self.in_each_block(self.code.checks[pauli]) for pauli in Pauli}

    @cached_property
    def logicals(self) -> dict[Pauli, list[int]]:
        """The generators as operators on the data qubits, made of the user's logical operators."""

        def operators(pauli: Pauli) -> list[int]:
            singles = self.in_each_block(self.code.logicals[pauli])
            return [reduce(xor, map(singles.__getitem__, gf2.support(row))) for row in self.generators[pauli]]

        return {pauli: operators(pauli) if self.generators[pauli] else [] for pauli in Pauli}

    @cached_property
    def stabilizers(self) -> dict[Pauli, list[int]]:
        """Independent light generators of each type: those of the code, then logical ones."""

        def light(pauli: Pauli) -> list[int]:
            checks = self.in_each_block(self.code.light_checks[pauli])
            if not self.generators[pauli]:
                return checks
            if not self.is_mixed:
                return checks + self.in_each_block(self.code.light_logicals[pauli])
            return checks + gf2.independent(light_vectors(checks + self.logicals[pauli], self.n), modulo=checks)

        return {pauli: light(pauli) for pauli in Pauli}

    @property
    def harmless(self) -> dict[Pauli, list[int]]:
        """Generators of the operators that are no error."""
        return self.stabilizers if self.is_css else {pauli: list(self.code.light_checks[pauli]) for pauli in Pauli}

    @property
    def is_mixed(self) -> bool:
        """Whether it has generators of each type, and is no round. Any other is the same in every logical basis."""
        return all(self.generators.values()) and not self.is_round

    @property
    def has_baseline(self) -> bool:
        """Whether a product state and rounds of checks can give it, which takes all logical qubits in one basis."""
        return bool(self.code.k) and self.blocks == 1 and not self.is_mixed

    def in_each_block(self, rows: Sequence[int]) -> list[int]:
        return [row << block.start for block in self.block_qubits for row in rows]

    def syndromes(self, error: Pauli) -> list[int]:
        """For each data qubit, the stabilizers that an error there flips. Equal syndromes mean equivalent errors."""
        return gf2.transpose(self.stabilizers[error.dual], self.n)


def state_of(code: Code, name: str, blocks: int | None = None, via: Code | None = None) -> State:
    require_whole("blocks", blocks, 1)
    name = plain_name(name)
    blocks = int(blocks or (2 if name == StateName.BELL else 1))
    if code.n * blocks > MAX_QUBITS:
        raise InputError(
            f"{blocks} blocks of {code.name} are over the limit of {MAX_QUBITS} qubits. Lower {option('blocks')}."
        )
    if name != SWITCH:
        return State(code, name, blocks, generators_of(name, code, blocks))
    if via is None or via.k != code.k:
        raise InputError(
            f"{option('state', SWITCH)} needs the code in which the block enters, with k = {code.k} like {code.name}. "
            f"Give that with {option('via')}."
        )
    return State(code, name, blocks, generators_of(name, code, blocks), via)


def require_readable_in_y(state: State) -> None:
    """Y on all qubits shows the X checks and the logical Y if the same supports also serve with Z."""
    code = state.code
    if state.name != StateName.T:
        raise InputError(f"Only a T state is read in Y. Give {option('basis')} X or Z.")
    z_checks, (logical_x,), (logical_z,) = gf2.Span(code.z_rows), *code.logicals.values()
    if not all(row in z_checks for row in (*code.x_rows, logical_x ^ logical_z)):
        raise InputError(f"The qubits of {code.name}, read in Y, do not give its logical Y. Use a self-dual code.")
