"""A table of corrections as OpenQASM 3. Each condition compares one whole register, as IBM's machines require."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import call, option
from ftsp._model.ops import Detector
from ftsp._model.parity import combinations_for

TABLE_COMMENT = "ftsp corrections:"
WIDEST_CONDITION = 32  # bits, which is IBM's limit
_MOST_CONDITIONS = 10_000
_ACCEPTED = re.compile(r"The ([XZ]) corrections read [^.]*\. Accept a run only if those are one of:((?: [01]+)*)")


class CorrectionsLike(Protocol):
    """What a program needs of the certifier's table."""

    @property
    def corrects(self) -> int: ...
    @property
    def detector_results(self) -> tuple[Detector, ...]: ...
    @property
    def detector_masks(self) -> Mapping[Pauli, int]: ...
    @property
    def offline(self) -> int | None: ...
    @property
    def tables(self) -> Mapping[Pauli, Mapping[int, int]]: ...


def results_read(corrections: CorrectionsLike, kind: Pauli) -> set[int]:
    own = gf2.support(corrections.detector_masks[kind])
    return {result for detector in own for result in corrections.detector_results[detector]}


def table_registers(corrections: CorrectionsLike) -> dict[Pauli, list[int]]:
    """The results that each type's conditions compare. A bit lies in one register, so types that share one merge."""
    read = {kind: results_read(corrections, kind) for kind in Pauli if any(corrections.tables[kind].values())}
    if len(read) == 2 and read[Pauli.X] & read[Pauli.Z]:
        read = dict.fromkeys(Pauli, read[Pauli.X] | read[Pauli.Z])
    for kind, results in read.items():
        if len(results) > WIDEST_CONDITION:
            raise _too_large(f"The {kind} corrections read {len(results)} results, over the {WIDEST_CONDITION}")
    return {kind: sorted(results) for kind, results in read.items()}


def table_entries(corrections: CorrectionsLike, kind: Pauli, results: Sequence[int]) -> dict[int, int]:
    """The qubits to flip, for each value of a register of these results that has a correction of that type.

    A register that both types share gets no entry for the runs that the other type throws away.
    """
    masks, tables = corrections.detector_masks, corrections.tables
    patterns, read = [pattern for pattern, qubits in tables[kind].items() if qubits], masks[kind]
    if set(results) > results_read(corrections, kind) and corrections.offline is None:
        both = masks[kind] & masks[kind.dual]
        pairs = ((own, other) for own in in_time(patterns) for other in tables[kind.dual])
        patterns, read = [own | other for own, other in pairs if not (own ^ other) & both], read | masks[kind.dual]
    readers = gf2.transpose(list(map(gf2.from_support, corrections.detector_results)), max(results, default=-1) + 1)
    fired_by = [readers[result] & read for result in results]
    unseen = gf2.dependencies(dict(enumerate(fired_by)))
    possible = gf2.Span(fired_by)
    patterns = [pattern for pattern in patterns if pattern in possible]
    if len(patterns) << len(unseen) > _MOST_CONDITIONS:
        raise _too_large(f"The table needs over {_MOST_CONDITIONS} conditions, the most")
    entries = {
        gf2.from_support(ones): tables[kind][pattern & masks[kind]]
        for pattern, ones in zip(patterns, combinations_for(patterns, fired_by) or (), strict=True)
    }
    for change in unseen:
        entries |= {value ^ change: qubits for value, qubits in entries.items()}
    return dict(sorted(entries.items()))


def accepted_patterns(corrections: CorrectionsLike, kind: Pauli) -> tuple[str, ...]:
    own = gf2.support(corrections.detector_masks[kind])
    return tuple(sorted("".join(str(pattern >> each & 1) for each in own) for pattern in corrections.tables[kind]))


def listed_patterns(comments: Iterable[str]) -> tuple[tuple[Pauli, tuple[str, ...]], ...]:
    """The patterns that a program's comments say to accept."""
    text = " ".join(" ".join(comments).split())
    return tuple((Pauli(kind), tuple(patterns.split())) for kind, patterns in _ACCEPTED.findall(text))


def table_lines(corrections: CorrectionsLike, bits: Sequence[str], name_of: Callable[[int], str]) -> list[str]:
    """`bits` names the bit of each result. They must lie in the registers of `table_registers`."""
    scope = f"any {corrections.corrects} of the faults" if corrections.offline is None else "a round"
    lines = [f"// {TABLE_COMMENT} for {scope}. A pattern that is not listed gets none."]
    registers = table_registers(corrections)

    def parities(detectors: int) -> str:
        read = (corrections.detector_results[each] for each in gf2.support(detectors))
        return ", ".join(" ^ ".join(bits[result] for result in results) for results in read)

    def comment(text: str) -> list[str]:
        return [f"// {line}" for line in textwrap.wrap(text, 117, break_long_words=False)]

    if corrections.offline:
        lines += comment(f"Accept a run only if these offline detectors are 0: {parities(corrections.offline)}")
    for kind in Pauli:
        if corrections.detector_masks[kind] and corrections.offline is None:
            read, patterns = parities(corrections.detector_masks[kind]), " ".join(accepted_patterns(corrections, kind))
            lines += comment(f"The {kind} corrections read {read}. Accept a run only if those are one of: {patterns}")
        if results := registers.get(kind):
            register = bits[results[0]].partition("[")[0]
            for value, qubits in table_entries(corrections, kind, results).items():
                gates = " ".join(f"{kind.lower()} {name_of(qubit)};" for qubit in gf2.support(qubits))
                lines.append(f"if ({register} == {value}) {{ {gates} }}")
    return lines


def _too_large(cause: str) -> InputError:
    return InputError(
        f"{cause} that a table in OpenQASM 3 may have. Export it to a .json file and apply it in software, "
        f"or leave it to {call('decode')} with {option('measure_data')}."
    )
