"""A CSS code."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._model.codes.distance import Distance, minimum_weight
from ftsp._model.codes.light import light_basis, light_vectors

MAX_QUBITS = 2000
_ROWS_SHOWN = 60


def pauli_string(pauli: Pauli, vector: int, n: int) -> str:
    return "".join(pauli.value if vector >> qubit & 1 else "I" for qubit in range(n))


def require_size(n: int) -> None:
    if not 1 <= n <= MAX_QUBITS:
        raise InputError(f"A code of {n} qubits is outside the limits, 1 to {MAX_QUBITS}. Check the input.")


def odd_pair(first: Sequence[int], second: Sequence[int]) -> tuple[int, int] | None:
    """The places of a vector of each list that overlap oddly. Redundant vectors need no test of their own."""
    width = max((vector.bit_length() for vector in (*first, *second)), default=0)
    rows, others = gf2.independent(first), gf2.independent(second)
    words = gf2.to_words(others, width)
    for row, own in zip(rows, gf2.to_words(rows, width), strict=True):
        odd = np.bitwise_count(np.bitwise_xor.reduce(words & own, axis=1)) & 1
        if odd.any():
            return first.index(row), second.index(others[odd.argmax()])
    return None


def _dual_basis(rows: Sequence[int], targets: Sequence[int]) -> list[int]:
    """Sums of the rows, of which the i-th overlaps target i oddly and the others evenly."""
    k = len(targets)
    overlaps = [gf2.from_support(i for i in range(k) if gf2.overlap_is_odd(row, targets[i])) for row in rows]
    augmented = [row << k | overlap for row, overlap in zip(rows, overlaps, strict=True)]
    return [row >> k for row in gf2.echelon(augmented, range(k)).values()]


@dataclass(frozen=True, repr=False)
class Code:
    """A CSS code. Get one from `load_code`.

    Its checks are `hx` and `hz`, its logical operators `lx` and `lz`, and its distances `dx`, `dz` and `d`.

    Attributes:
        name: Its name in the catalogue, or that of its file.
        n: The number of qubits.
        x_rows: The X checks as they were given, each a whole number whose bit q stands for qubit q.
        z_rows: The Z checks, likewise.
        cited: Distances from the literature, for a code too large to prove them.
        given_logicals: The logical operators that came with it, of each type.
        notes: What was skipped in reading it.

    Examples:
        >>> import ftsp
        >>> code = ftsp.load_code("surface_3")
        >>> (code.n, code.k, code.d), code.hx.shape
        ((9, 1, 3), (4, 9))
    """

    name: str
    n: int
    x_rows: tuple[int, ...]
    z_rows: tuple[int, ...]
    cited: dict[Pauli, Distance] = field(default_factory=dict, compare=False)
    given_logicals: dict[Pauli, tuple[int, ...]] = field(default_factory=dict, hash=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        require_size(self.n)
        if clash := odd_pair(self.x_rows, self.z_rows):
            raise InputError(f"{self.name}: X row {clash[0] + 1} and Z row {clash[1] + 1} do not commute.")

    @cached_property
    def k(self) -> int:
        """The number of logical qubits."""
        return self.n - len(gf2.Span(self.x_rows)) - len(gf2.Span(self.z_rows))

    @property
    def hx(self) -> NDArray[np.uint8]:
        """Independent X generators, one a row: the given ones, except where lighter ones exist."""
        return gf2.to_matrix(self.checks[Pauli.X], self.n)

    @property
    def hz(self) -> NDArray[np.uint8]:
        """Independent Z generators, one a row: the given ones, except where lighter ones exist."""
        return gf2.to_matrix(self.checks[Pauli.Z], self.n)

    @property
    def lx(self) -> NDArray[np.uint8]:
        """The logical X operators. Row i anticommutes with row i of `lz` and with no other."""
        return gf2.to_matrix(self.logicals[Pauli.X], self.n)

    @property
    def lz(self) -> NDArray[np.uint8]:
        """The logical Z operators."""
        return gf2.to_matrix(self.logicals[Pauli.Z], self.n)

    @property
    def dx(self) -> int | None:
        """The least weight of a logical X operator: an upper bound unless `distance_exact`. None if k = 0."""
        return self.distances[Pauli.X].upper if self.k else None

    @property
    def dz(self) -> int | None:
        """The least weight of a logical Z operator, on the same terms as `dx`."""
        return self.distances[Pauli.Z].upper if self.k else None

    @property
    def d(self) -> int | None:
        """The smaller of `dx` and `dz`."""
        return min((distance.upper for distance in self.distances.values()), default=None)

    @property
    def distance_exact(self) -> bool:
        """Whether `dx` and `dz` were proven here, and not merely bounded or cited."""
        return all(distance.proven for distance in self.distances.values())

    @cached_property
    def only_detects(self) -> bool:
        """Whether the distance is 2. That takes far less work to tell than the distance does."""
        rows = {Pauli.X: self.x_rows, Pauli.Z: self.z_rows}
        weights = set()
        for pauli in Pauli:
            stabilizers, first_with = gf2.Span(rows[pauli]), {0: 0}
            for qubit, syndrome in enumerate(gf2.transpose(rows[pauli.dual], self.n)):
                undetected = first_with.setdefault(syndrome, 1 << qubit) ^ 1 << qubit
                if undetected not in stabilizers:
                    weights.add(undetected.bit_count())
        return weights == {2}

    @cached_property
    def light_checks(self) -> dict[Pauli, list[int]]:
        """Light checks for the searches, lightest first. They are the same however the code was written down."""
        return {Pauli.X: light_basis(self.x_rows, self.n), Pauli.Z: light_basis(self.z_rows, self.n)}

    @cached_property
    def checks(self) -> dict[Pauli, list[int]]:
        """The given rows in their order, but for redundant ones, and then any that replace heavier rows."""

        def kept(given: Sequence[int], light: Sequence[int]) -> list[int]:
            candidates = list(dict.fromkeys([*given, *light]))
            basis = set(gf2.independent(sorted(candidates, key=int.bit_count)))
            return [row for row in candidates if row in basis]

        rows = {Pauli.X: self.x_rows, Pauli.Z: self.z_rows}
        return {pauli: kept(rows[pauli], self.light_checks[pauli]) for pauli in Pauli}

    @cached_property
    def light_logicals(self) -> dict[Pauli, list[int]]:
        """Light logical operators for the searches and the distances, lightest first. They are not paired."""

        def lightest(pauli: Pauli) -> list[int]:
            found = light_vectors(gf2.nullspace(self.light_checks[pauli.dual], self.n), self.n)
            candidates = sorted([*found, *self.given_logicals.get(pauli, ())], key=int.bit_count)
            return gf2.independent(candidates, modulo=self.light_checks[pauli])

        return {pauli: lightest(pauli) for pauli in Pauli}

    @cached_property
    def logicals(self) -> dict[Pauli, list[int]]:
        """The rows of `lx` and `lz`: the given operators, and light ones that complete them to k pairs."""
        given = {pauli: list(self.given_logicals.get(pauli, ())) for pauli in Pauli}
        if all(len(rows) == self.k for rows in given.values()):
            return given
        lead = Pauli.X if len(given[Pauli.X]) > len(given[Pauli.Z]) else Pauli.Z
        others = self.light_logicals[lead]
        for own, partner in zip(given[lead], given[lead.dual], strict=False):
            others = [row ^ own if gf2.overlap_is_odd(row, partner) else row for row in others]
        leading = gf2.independent([*given[lead], *others], modulo=self.light_checks[lead])
        partners = _dual_basis(self.light_logicals[lead.dual], leading)
        rows = {lead: leading, lead.dual: given[lead.dual] + partners[len(given[lead.dual]) :]}
        return {pauli: rows[pauli] for pauli in Pauli}

    @cached_property
    def distances(self) -> dict[Pauli, Distance]:
        def measure(pauli: Pauli) -> Distance:
            known = self.light_logicals[pauli][0].bit_count()
            found = minimum_weight(self.light_checks[pauli.dual], self.light_logicals[pauli.dual], self.n, known)
            return found if found.proven else self.cited.get(pauli, found)

        if not self.k:
            return {}
        x_checks, z_checks = self.light_checks.values()
        if x_checks == z_checks and self.cited.get(Pauli.X) == self.cited.get(Pauli.Z):
            return dict.fromkeys(Pauli, measure(Pauli.X))
        return {pauli: measure(pauli) for pauli in Pauli}

    def as_text(self) -> str:
        """A code file that reads back with the same checks and logical operators, in the same order."""
        logicals = [
            f"# logical {pauli}{index}: {pauli_string(pauli, row, self.n)}"
            for pauli in Pauli
            for index, row in enumerate(self.logicals[pauli])
        ]
        return "\n".join([*(self.pauli_strings() or ["I" * self.n]), *logicals, ""])

    def parameters(self) -> str:
        if not self.k:
            return f"[[{self.n},0]]"
        lower = min(distance.lower for distance in self.distances.values())
        return f"[[{self.n},{self.k},{self.d if lower == self.d else f'{lower}..{self.d}'}]]"

    def pauli_strings(self) -> list[str]:
        return [pauli_string(pauli, row, self.n) for pauli in Pauli for row in self.checks[pauli]]

    def distance_lines(self) -> list[str]:
        lines = []
        for pauli, distance in self.distances.items():
            if distance.lower == distance.upper:
                source = f"from {distance.citation}" if distance.citation else "exact"
                lines.append(f"d{pauli.lower()} = {distance.upper} ({source})")
            else:
                lines.append(f"{distance.lower} <= d{pauli.lower()} <= {distance.upper} (bounds)")
        return lines

    def __repr__(self) -> str:
        return f"<Code {self.name} {self.parameters()}>"

    def _repr_html_(self) -> str:
        rows = [row.replace("I", "·") for row in self.pauli_strings()]
        shown = "\n".join(rows[:_ROWS_SHOWN] + [f"and {len(rows) - _ROWS_SHOWN} more"] * (len(rows) > _ROWS_SHOWN))
        facts = escape(", ".join([self.parameters(), *self.distance_lines()]))
        return (
            f"<p><b>{escape(self.name)}</b> {facts}</p><details{' open' * (len(rows) <= 20)}>"
            f'<summary>{len(rows)} generators</summary><pre style="overflow-x:auto">{shown}</pre></details>'
        )


def code_from_supports(name: str, n: int, x: Iterable[Iterable[int]], z: Iterable[Iterable[int]]) -> Code:
    return Code(name, n, tuple(map(gf2.from_support, x)), tuple(map(gf2.from_support, z)))
