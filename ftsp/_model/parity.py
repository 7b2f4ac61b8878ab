"""Parities of a circuit's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftsp import _gf2 as gf2


class Parity(NamedTuple):
    """The parity of some measurements, perhaps flipped. With none, it is a constant."""

    measurements: frozenset[int] = frozenset()
    flipped: bool = False

    @staticmethod
    def of(*measurements: int) -> Parity:
        return Parity(frozenset(measurements))

    def __xor__(self, other: Parity) -> Parity:
        return Parity(self.measurements ^ other.measurements, self.flipped != other.flipped)

    def replaced(self, new: Mapping[int, Parity]) -> Parity:
        """The same parity with another one in place of each measurement that is a key of `new`."""
        total = Parity(frozenset(index for index in self.measurements if index not in new), self.flipped)
        for index in self.measurements - total.measurements:
            total ^= new[index]
        return total


ZERO, ONE = Parity(), Parity(flipped=True)


def combinations_for(targets: Sequence[int], rows: Sequence[int]) -> list[list[int]] | None:
    """For each target, the numbers of some rows that add up to it. It is None if one lies outside their span."""
    sums = [members for members in gf2.dependencies(dict(enumerate([*rows, *targets]))) if members >> len(rows)]
    return [gf2.support(members)[:-1] for members in sums] if len(sums) == len(targets) else None
