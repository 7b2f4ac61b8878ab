"""A circuit as OpenQASM. Neither version has detectors, so comments state when to accept a run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate

from ftsp._errors import InputError
from ftsp._formats.circuits.comments import DETECTOR_COMMENT, SITES_COMMENT
from ftsp._formats.circuits.qubit_lists import listed
from ftsp._formats.qasm.table import CorrectionsLike, table_lines, table_registers
from ftsp._keywords import call, option
from ftsp._model.ops import Detector, Gate, Op, Update, count_pauses

_WIDEST_CREG = 32  # pytket, which reads version 2, refuses more


def write_qasm(
    groups: Sequence[Sequence[Op]],
    detectors: Sequence[Detector],
    frame: Sequence[Update],
    sites: Sequence[int],
    version: int,
    corrections: CorrectionsLike | None = None,
    *,
    has_table: bool = False,
    comments: Sequence[str] = (),
    resets: bool = True,
) -> str:
    """With a barrier between the groups of operations. The program applies the `corrections`.

    Without them, one that `has_table` leaves that to the decoder. Without `resets`, it relies on a start in |0>.
    """
    if version not in (2, 3):
        raise InputError(f"The OpenQASM version must be 2 or 3, not {version!r}.")
    if corrections and version == 2:
        raise InputError(
            f"ftsp writes no table of corrections in OpenQASM 2. Use OpenQASM 3, "
            f"or leave the table to {call('decode')} with {option('measure_data')}."
        )

    def named(qubits: Iterable[int]) -> str:
        return ", ".join(f"q[{sites[qubit] if sites else qubit}]" for qubit in qubits)

    ops = [op for group in groups for op in group]
    if not resets and count_pauses(ops):
        raise InputError(f"The device cannot reset a qubit for reuse. Get a circuit with {option('max_pauses', 0)}.")
    used = sorted({qubit for op in ops for qubit in op.qubits})
    flips = [max(table.values()).bit_length() - 1 for table in corrections.tables.values()] if corrections else []
    width = max(sites or used + flips, default=0) + 1
    measurements = sum(op.measures for op in ops)
    # A condition of version 2 reads a whole register.
    widest = (1 if frame else _WIDEST_CREG) if version == 2 else measurements or 1
    registers = _compared(measurements, corrections) if corrections else _registers(measurements, widest)
    if version == 2:
        lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{width}];"]
        lines += [f"creg {name}[{len(own)}];" for name, own in registers.items()]
    else:
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{width}] q;"]
        lines += [f"bit[{len(own)}] {name};" for name, own in registers.items()]
    lines[1:1] = [f"// {comment}" for comment in comments]
    bit_of = {result: f"{name}[{index}]" for name, own in registers.items() for index, result in enumerate(own)}
    bits = [bit_of[result] for result in range(measurements)]
    lines += [f"// {SITES_COMMENT} {listed(sites, {})}"] * bool(sites)
    rule = None
    if corrections or has_table:
        place = "at the end" if corrections else "of ftsp decode"
        rule = f"The table {place} says which values of the parities below to accept."
    lines += _acceptance(detectors, bits, list(registers), rule)
    unwritten, layer_starts = iter(bits), set(accumulate(map(len, groups)))
    for position, (op, following) in enumerate(zip(ops, _following_gates(ops), strict=True)):
        lines += [f"barrier {named(used)};"] if position in layer_starts else []
        qubits = named(op.qubits)
        turn = [f"h {qubits};"] if op.gate in (Gate.RX, Gate.MX) else []
        if op.resets:
            lines += [f"reset {qubits};"] * resets + turn
        elif op.measures:
            bit = next(unwritten)
            lines += [*turn, f"measure {qubits} -> {bit};" if version == 2 else f"{bit} = measure {qubits};"]
            lines += turn if following not in (None, Gate.R, Gate.RX) else []
        else:
            lines.append(f"{op.gate.name.lower().replace('_dag', 'dg')} {qubits};")
    conditions = [f"{name} == 1" for name in registers] if version == 2 else bits
    lines += [f"if ({conditions[i]}) {pauli.lower()} {named([qubit])};" for pauli, qubit, read in frame for i in read]
    if corrections:
        lines += table_lines(corrections, bits, lambda qubit: named([qubit]))
    return "\n".join(lines) + "\n"


def _registers(results: int, widest: int) -> dict[str, list[int]]:
    """The results in each classical register. The names sort in the order of the results, as pytket lists by name."""
    return _named([list(range(first, min(first + widest, results))) for first in range(0, results, widest)])


def _compared(results: int, corrections: CorrectionsLike) -> dict[str, list[int]]:
    """A register for what each type's conditions compare, and one for the other results."""
    own = set(map(tuple, table_registers(corrections).values()))
    rest = sorted(set(range(results)).difference(*own))
    return _named(sorted([*map(list, own), *[rest] * bool(rest)]))


def _named(registers: list[list[int]]) -> dict[str, list[int]]:
    digits = len(str(len(registers) - 1))
    return {f"c{index:0{digits}}" if len(registers) > 1 else "c": own for index, own in enumerate(registers)}


def _acceptance(detectors: Sequence[Detector], bits: list[str], registers: list[str], rule: str | None) -> list[str]:
    parities = [" ^ ".join(bits[index] for index in detector) for detector in detectors if detector]
    if not parities:
        return ["// Accept every run.", *[f"// {DETECTOR_COMMENT} none"] * bool(bits)]
    if not rule and sorted(detectors) == [(index,) for index in range(len(bits))]:
        names = registers[0] if len(registers) == 1 else f"{registers[0]} to {registers[-1]}"
        return [f"// Accept a run only if every bit of {names} is 0."]
    rule = rule or "Accept a run only if every parity below is 0."
    return [f"// {rule}", *(f"// {DETECTOR_COMMENT} {parity}" for parity in parities)]


def _following_gates(ops: Sequence[Op]) -> list[Gate | None]:
    """For each operation, the next gate on its first qubit."""
    upcoming: dict[int, Gate] = {}
    following = []
    for op in reversed(ops):
        following.append(upcoming.get(op.qubits[0]))
        upcoming.update(dict.fromkeys(op.qubits, op.gate))
    return following[::-1]
