"""A circuit as OpenQASM. Neither version has detectors, so comments state when to accept a run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate

from ftsp._errors import InputError
from ftsp._formats.circuits.comments import DETECTOR_COMMENT, SITES_COMMENT
from ftsp._formats.circuits.qubit_lists import listed
from ftsp._formats.qasm.table import CorrectionsLike, table_lines
from ftsp._keywords import option
from ftsp._model.ops import Detector, Gate, Op, Update

_WIDEST_CREG = 32  # pytket, which reads version 2, refuses more


def write_qasm(
    groups: Sequence[Sequence[Op]],
    detectors: Sequence[Detector],
    frame: Sequence[Update],
    sites: Sequence[int],
    version: int,
    corrections: CorrectionsLike | None = None,
    *,
    applied: bool = True,
    comments: Sequence[str] = (),
) -> str:
    """With a barrier between the groups of operations. Corrections that are not `applied` are left to the decoder."""
    if version not in (2, 3):
        raise InputError(f"The OpenQASM version must be 2 or 3, not {version!r}.")
    if corrections and corrections.detector_results != tuple(detectors):
        raise InputError("The corrections belong to another circuit. Give the circuit that was checked.")
    if corrections and applied and version == 2:
        raise InputError(
            f"OpenQASM 2 has no nested conditions, which {option('corrects')} needs. Use OpenQASM 3, "
            f"or leave the table to ftsp decode with {option('measure_data')}."
        )

    def named(qubits: Iterable[int]) -> str:
        return ", ".join(f"q[{sites[qubit] if sites else qubit}]" for qubit in qubits)

    ops = [op for group in groups for op in group]
    used = sorted({qubit for op in ops for qubit in op.qubits})
    flips = [max(table.values()).bit_length() - 1 for table in corrections.tables.values()] if corrections else []
    width = max(sites or used + flips, default=0) + 1
    measurements = sum(op.measures for op in ops)
    # A condition of version 2 reads a whole register.
    registers = _registers(measurements, (1 if frame else _WIDEST_CREG) if version == 2 else measurements or 1)
    if version == 2:
        lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{width}];"]
        lines += [f"creg {name}[{size}];" for name, size in registers.items()]
    else:
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{width}] q;"]
        lines += [f"bit[{size}] {name};" for name, size in registers.items()]
    lines[1:1] = [f"// {comment}" for comment in comments]
    bits = [f"{name}[{index}]" for name, size in registers.items() for index in range(size)]
    lines += [f"// {SITES_COMMENT} {listed(sites, {})}"] * bool(sites)
    rule = None
    if corrections:
        place = "at the end" if applied else f"of ftsp decode --corrects {corrections.corrects}"
        rule = f"The table {place} says which values of the parities below to accept."
    lines += _acceptance(detectors, bits, list(registers), rule)
    unwritten, layer_starts = iter(bits), set(accumulate(map(len, groups)))
    for position, (op, following) in enumerate(zip(ops, _following_gates(ops), strict=True)):
        lines += [f"barrier {named(used)};"] if position in layer_starts else []
        qubits = named(op.qubits)
        turn = [f"h {qubits};"] if op.gate in (Gate.RX, Gate.MX) else []
        if op.resets:
            lines += [f"reset {qubits};", *turn]
        elif op.measures:
            bit = next(unwritten)
            lines += [*turn, f"measure {qubits} -> {bit};" if version == 2 else f"{bit} = measure {qubits};"]
            lines += turn if following not in (None, Gate.R, Gate.RX) else []
        else:
            lines.append(f"{op.gate.lower()} {qubits};")
    conditions = [f"{name} == 1" for name in registers] if version == 2 else bits
    lines += [f"if ({conditions[i]}) {pauli.lower()} {named([qubit])};" for pauli, qubit, read in frame for i in read]
    if corrections and applied:
        lines += table_lines(corrections, bits, lambda qubit: named([qubit]))
    return "\n".join(lines) + "\n"


def _registers(bits: int, widest: int) -> dict[str, int]:
    """The size of each classical register. The names sort in the order of the results, as pytket lists bits by name."""
    sizes = [min(widest, bits - first) for first in range(0, bits, widest)]
    digits = len(str(len(sizes) - 1))
    return {f"c{index:0{digits}}" if len(sizes) > 1 else "c": size for index, size in enumerate(sizes)}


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
