"""A table of corrections as OpenQASM 3. Its conditions are nested and test one bit each, as Qiskit reads no others."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.ops import Detector

_OPENING = "// ftsp corrections:"
_MOST_CONDITIONS, _DEEPEST = 10_000, 32  # Qiskit's parser runs out of stack not far beyond that depth
_REMEDY = "Write it with --format corrections and apply it in software, or leave it to ftsp decode with --measure-data."


class CorrectionsLike(Protocol):
    """What a program needs of the certifier's table."""

    @property
    def corrects(self) -> int: ...
    @property
    def detector_results(self) -> tuple[Detector, ...]: ...
    @property
    def detector_masks(self) -> Mapping[Pauli, int]: ...
    @property
    def tables(self) -> Mapping[Pauli, Mapping[int, int]]: ...


def before_the_table(text: str) -> str | None:
    """None if the program has no table."""
    opening = re.search(rf"^[ \t]*{_OPENING}", text, re.M)
    return text[: opening.start()] if opening else None


def same_program(text: str, other: str) -> bool:
    """But for indentation, and the comments between the version and the first statement."""

    def body(program: str) -> list[str]:
        version, *lines = filter(None, map(str.strip, program.split("\n")))
        first = next((index for index, line in enumerate(lines) if not line.startswith("//")), 0)
        return [version, *lines[first:]]

    return body(text) == body(other)


def table_lines(corrections: CorrectionsLike, bits: Sequence[str], name_of: Callable[[int], str]) -> list[str]:
    lines = [f"{_OPENING} for {option('corrects', corrections.corrects)}. A pattern that is not listed gets none."]
    tree = _Tree(corrections.detector_results, bits, name_of)
    for kind in Pauli:
        own, table = gf2.support(corrections.detector_masks[kind]), corrections.tables[kind]
        conditions = tree.lines(kind, own, table)
        if own:
            read = ", ".join(" ^ ".join(bits[result] for result in corrections.detector_results[each]) for each in own)
            patterns = sorted("".join(str(pattern >> each & 1) for each in own) for pattern in table)
            text = f"The {kind} corrections read {read}. Accept a run only if those are one of: {' '.join(patterns)}"
            lines += [f"// {line}" for line in textwrap.wrap(text, 117, break_long_words=False)] + conditions
    return lines


class _Tree:
    def __init__(self, parities: Sequence[Detector], bits: Sequence[str], name_of: Callable[[int], str]) -> None:
        self._parities, self._bits, self._name_of = parities, bits, name_of
        self._conditions = 0

    def lines(self, kind: Pauli, own: Sequence[int], table: Mapping[int, int]) -> list[str]:
        results = list(dict.fromkeys(result for each in own for result in self._parities[each]))
        patterns = [pattern for pattern, qubits in table.items() if qubits]
        if patterns and len(results) > _DEEPEST:
            raise InputError(
                f"The {kind} corrections read {len(results)} results, and the limit for OpenQASM 3 is {_DEEPEST}. "
                f"The table cannot be written as conditions. {_REMEDY}"
            )
        readers = [gf2.from_support(each for each in own if result in self._parities[each]) for result in results]
        unsettled = [0]  # after each result, the detectors that wait for a later one
        for reader in reversed(readers[1:]):
            unsettled.insert(0, unsettled[0] | reader)

        def branch(depth: int, fired: int, possible: list[int]) -> list[str]:
            possible = [each for each in possible if not depth or not (each ^ fired) & ~unsettled[depth - 1]]
            if not possible:
                return []
            if depth == len(results):
                return [f"{kind.lower()} {self._name_of(qubit)};" for qubit in gf2.support(table[fired])]
            self._count_condition()
            one, zero = (branch(depth + 1, fired ^ flipped, possible) for flipped in (readers[depth], 0))
            return _conditional(self._bits[results[depth]], one, zero)

        return branch(0, 0, patterns)

    def _count_condition(self) -> None:
        self._conditions += 1
        if self._conditions > _MOST_CONDITIONS:
            raise InputError(f"The table needs over {_MOST_CONDITIONS} conditions, the limit for OpenQASM 3. {_REMEDY}")


def _conditional(bit: str, one: list[str], zero: list[str]) -> list[str]:
    one, zero = ([f"  {line}" for line in block] for block in (one, zero))
    if one and zero:
        return [f"if ({bit}) {{", *one, "} else {", *zero, "}"]
    return [f"if ({'!' * bool(zero)}{bit}) {{", *one, *zero, "}"] if one or zero else []
