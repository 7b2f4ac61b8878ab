"""The speed of both estimators. Run: python benchmarks/rates.py [--color FILE] [--golay FILE]

Without files it takes the library's smallest circuits, and also measures what each rule for discarding runs gains.
"""

from __future__ import annotations

import argparse
import json
import resource
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from measured import Table, scientific, write_block
from peer import run_in_mqt

import ftsp

Result = TypeVar("Result")
NO_IDLING = ftsp.Noise(idle=0)
PEER = """
import json, sys, time
import numpy as np
from mqt.qecc import CSSCode
from mqt.qecc.circuit_synthesis import CircuitLevelNoiseIdlingParallel, VerificationNDFTStatePrepSimulator
from qiskit import qasm2

checks = np.array(json.loads(sys.argv[2]), dtype=np.int8)
simulator = VerificationNDFTStatePrepSimulator(qasm2.loads(sys.argv[1]), CSSCode(checks, checks, 5))
p, shots = 1e-3, 3_000_000
noise = CircuitLevelNoiseIdlingParallel(p, 0, 2 * p / 3, 2 * p / 3, p / 100)
simulator.logical_error_rate(noise, 100_000, at_least_min_errors=False)
started = time.process_time()
_, acceptance, _, done = simulator.logical_error_rate(noise, shots, at_least_min_errors=False)
print(json.dumps([done / (time.process_time() - started), acceptance]))
"""


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def peer_qasm(circuit: ftsp.Circuit) -> str:
    """The peer takes neither resets nor X measurements."""
    steps = {"R": [], "RX": ["h {};"], "CX": ["cx {};"], "M": ["measure {} -> c[{}];"]}
    steps["MX"] = ["h {};", *steps["M"]]
    lines, measured = (
        [f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{circuit.qubits}]; creg c[{circuit.measurements}];'],
        0,
    )
    for op in circuit.ops:
        lines += [step.format(",".join(f"q[{qubit}]" for qubit in op.qubits), measured) for step in steps[op.gate]]
        measured += op.measures
    return "\n".join(lines)


def discard_rules() -> Table:
    circuit = ftsp.best("tesseract", faults=2).circuit
    table = Table("`--discard`", "CNOTs", "Acceptance", "Logical error rate", "Leading order")
    for rule in ("none", "ties", "detected"):
        [rate] = ftsp.error_rates(circuit, "tesseract", p=1e-3, faults=2, discard=rule, precision=0.01)
        figures = f"{rate.acceptance:.3f}", scientific(rate.logical_error_rate), rate.leading_order
        table.add(f"`{rule}`", circuit.cnots, *figures)
    return table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--color", help="a circuit for the zero state of color_488_5")
    parser.add_argument("--golay", help="a circuit for the zero state of golay")
    arguments = parser.parse_args()
    code = ftsp.load_code("color_488_5")
    color = ftsp.load_circuit(arguments.color or ftsp.best(code).circuit)
    golay = ftsp.load_circuit(arguments.golay or ftsp.best("golay").circuit)
    for method in ("rare", "sample"):  # loads the kernels
        ftsp.error_rates(color, code, p=0.01, method=method, shots=1000)

    [plain], seconds = timed(lambda: ftsp.error_rates(color, code, p=1e-3, method="sample", shots=30_000_000))
    ours = plain.shots / seconds
    theirs, acceptance = run_in_mqt(PEER, peer_qasm(color), json.dumps(code.hx.tolist()))
    table, colour = Table("Task", "Result"), f"`color_488_5` in {color.cnots} CNOTs"
    table.add(
        f"Plain sampling, {colour}", f"{ours / 1e6:.1f} million shots a second, {ours / theirs:.1f} times MQT QECC's"
    )
    [unreset] = ftsp.error_rates(color, code, p=1e-3, noise=ftsp.Noise(reset=0))
    accepted = f"{plain.acceptance:.3f}, or {unreset.acceptance:.3f} with `--reset 0`; {acceptance:.3f} in MQT QECC"
    table.add("Its acceptance at p = 1e-3", accepted)

    [rare], seconds = timed(lambda: ftsp.error_rates(color, code, p=1e-3, precision=0.05))
    # A relative standard error of 5% takes 400 errors.
    needed = 400 / (rare.logical_error_rate * rare.acceptance) / ours
    gain = f"{float(f'{needed / seconds:.2g}'):,.0f} times less than at the sampler's pace"
    table.add("`rare` on that circuit, to 5%", f"{seconds:.2f} s, which is {gain}")

    [deep], golay_seconds = timed(lambda: ftsp.error_rates(golay, "golay", p=1e-4, noise=NO_IDLING, precision=0.05))
    task = f"`rare`, `golay` in {golay.cnots} CNOTs at p = 1e-4 without idling, to 5%"
    table.add(task, f"{golay_seconds:.2f} s for {scientific(deep.logical_error_rate)}")
    _, one = timed(lambda: ftsp.error_rates(golay, "golay", p=1e-3, shots=2_000_000))
    _, ten = timed(lambda: ftsp.error_rates(golay, "golay", p=[1e-5 * 2**i for i in range(10)], shots=2_000_000))
    table.add("A curve of ten p against one p", f"{ten / one:.1f} times the time")

    fixed = ftsp.synthesize(code, corrects=2, steps=0).circuit
    _, table_seconds = timed(lambda: ftsp.error_rates(fixed, code, p=1e-3, corrects=2, precision=0.05))
    task = f"`rare`, `color_488_5` in {fixed.cnots} CNOTs with `--corrects 2` at p = 1e-3, both rates to 5%"
    table.add(task, f"{table_seconds:.2f} s, with finding the table")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    table.add("Peak memory", f"{megabytes:.0f} MB")
    write_block("speed of the estimators", table)
    discard_rules()
    quick = ours >= 5 * theirs and needed >= 100 * seconds and max(golay_seconds, table_seconds) < 10
    return 0 if quick and megabytes < 1024 else 1


if __name__ == "__main__":
    sys.exit(main())
