"""Which parities of an OpenQASM program's results decide acceptance."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence, Set

from ftsp._deadline import check_time, in_time
from ftsp._errors import InputError
from ftsp._formats.circuits.comments import detector_comments
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.circuits.marks import Conditional
from ftsp._formats.qasm.bits import AllZero, Bit, Value, measurements_in, xor, zero_when
from ftsp._model.parity import ZERO, Parity
from ftsp._model.source import ShotLayout

DETECTORS = "dets"  # the registers that Stim writes
_OBSERVABLES = "obs"

Registers = Mapping[str, Sequence[Bit]]
Check = tuple[Parity, int]  # what must be 0, and the line that says so


def add_detectors(
    draft: Draft, registers: Registers, of_loops: Sequence[Check], overwritten: Mapping[int, int], origin: str
) -> None:
    """From retry loops, the register `dets` and comments. `overwritten` has the line at which a bit lost a result."""
    checks = list(of_loops)
    line = 0
    try:
        for bit in registers.get(DETECTORS, ()):
            line = bit.line
            checks += [(parity, line) for parity in zero_when(bit.value)]
        for line, terms in detector_comments(draft.comments, registers, origin):
            checks += [(parity, line) for parity in zero_when(_value_of(terms, registers))]
    except UnusableError as error:
        raise InputError(f"{origin}, line {line}: {error}") from None
    results = {name: bits for name, bits in registers.items() if name not in (DETECTORS, _OBSERVABLES)}
    stored = {bit.value for bits in results.values() for bit in bits if isinstance(bit.value, Parity)}
    inverted = {min(p.measurements) for p in stored if p.flipped and len(p.measurements) == 1}
    inverted -= {min(p.measurements) for p in stored if not p.flipped and len(p.measurements) == 1}
    if not checks:
        conditions = {frozenset(what.measurements) for _, _, what in draft.marks if isinstance(what, Conditional)}
        _require_plain_results(results, inverted, conditions, origin)
        _require_kept_results(draft, registers, overwritten, origin)
    for parity, _ in in_time(checks):
        draft.add_detector(sorted(parity.measurements))
    draft.invert(_inversions(checks, inverted, origin))


def bits_of_results(registers: Registers, results: int) -> list[int]:
    """For each result, the first bit that holds it, counted through all registers; [] unless each has one."""
    place: dict[int, int] = {}
    held = (bit.value for name, bits in registers.items() if name not in (DETECTORS, _OBSERVABLES) for bit in bits)
    for index, value in enumerate(in_time(held)):
        if isinstance(value, Parity) and len(value.measurements) == 1:
            place.setdefault(min(value.measurements), index)
    return [place[result] for result in range(results)] if len(place) == results else []


def layout_of(registers: Registers) -> ShotLayout:
    values = (bit.value for bits in registers.values() for bit in bits)
    bits = tuple(value if isinstance(value, Parity) else None for value in in_time(values))
    return ShotLayout(bits, registers=tuple((name, len(bits)) for name, bits in registers.items()))


def _value_of(terms: str, registers: Registers) -> Value:
    value: Value = ZERO
    for term in in_time(terms.split("^") if terms != "none" else ()):
        match = re.fullmatch(r"\s*(\w+)(?:\[([0-9]{1,9})\])?\s*", term)
        bits = registers.get(match[1], ()) if match else ()
        if not match or (int(match[2]) >= len(bits) if match[2] else len(bits) != 1):
            raise UnusableError("write a detector as a parity of declared bits, such as c[0] ^ c[2], or none.")
        value = xor(value, bits[int(match[2] or 0)].value)
    return value


def _require_plain_results(
    results: Registers, inverted: set[int], conditions: Set[frozenset[int]], origin: str
) -> None:
    """Without detectors every result is post-selected, which a file that computes with them hardly means."""
    for name, bits in results.items():
        for bit in in_time(bits):
            value = bit.value
            if isinstance(value, Parity) and value.measurements in conditions:
                continue
            if (
                isinstance(value, AllZero)
                or len(value.measurements) > 1
                or (value.flipped and not value.measurements <= inverted)
            ):
                raise InputError(
                    f"{origin}, line {bit.line}: {name} is computed from results. "
                    f"If it holds checks that must be 0, name it {DETECTORS}."
                )


def _require_kept_results(draft: Draft, registers: Registers, overwritten: Mapping[int, int], origin: str) -> None:
    kept = {index for bits in registers.values() for bit in in_time(bits) for index in measurements_in(bit.value)}
    if lost := overwritten.keys() - kept:
        raise InputError(
            f"{origin}, line {overwritten[min(lost)]}: this overwrites a result, so no run can be rejected for it. "
            "Give each measurement a bit of its own."
        )
    if len(kept) < draft.measurements:
        draft.note("Some results are kept in no register. To reject runs for them as ftsp does, store them.")


def _inversions(checks: Sequence[Check], inverted: set[int], origin: str) -> set[int]:
    """Results to invert, starting from those given, so that every check expects the parity 0."""
    equations = [(Parity(p.measurements, p.flipped != len(p.measurements & inverted) % 2), at) for p, at in checks]
    if not any(parity.flipped for parity, _ in equations):
        return inverted
    by_last: dict[int, Parity] = {}
    for parity, line in in_time(equations):
        while parity.measurements and (last := max(parity.measurements)) in by_last:
            check_time()
            parity ^= by_last[last]
        if parity.measurements:
            by_last[last] = parity
        elif parity.flipped:
            raise InputError(f"{origin}, line {line}: no run can pass this check and those before it. Correct it.")
    more: set[int] = set()
    for last in in_time(sorted(by_last)):
        if by_last[last].flipped != len(by_last[last].measurements & more) % 2:
            more.add(last)
    return inverted ^ more
