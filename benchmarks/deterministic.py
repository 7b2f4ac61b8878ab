"""Deterministic preparation beside MQT QECC 2.0.0 (arXiv:2501.05527).

Run: python benchmarks/deterministic.py [CODE ...]
It fails if one of our circuits is not certified, or is longer than the peer's longest branch.
"""

from __future__ import annotations

import json
import sys
import time

from measured import Table, write_block
from peer import run_in_mqt

import ftsp

STEPS = 5_000_000
PEER_SECONDS = 60  # for one call of Z3
# The longest branch in the paper.
PUBLISHED = {"steane": 14, "shor": 16, "surface_3": 15, "hamming_15": 34, "reed_muller_15": 33, "carbon": 42}
PROOFS = [("quadratic_residue_47", 1, 1), ("surface_5", 2, 2), ("golay", 3, 1), ("golay", 2, 2)]  # with t and C

# Each of the peer's two layers measures its checks and flags, and then one branch of further checks if any fired.
# Z3 runs in child processes, so their time counts too. Imports do not.
PEER = """
import json, os, sys
import numpy as np
from mqt.qecc import CSSCode
from mqt.qecc.circuit_synthesis import DeterministicVerificationHelper, heuristic_prep_circuit

case = json.loads(sys.argv[1])
code = CSSCode(np.array(case["hx"], dtype=np.int8), np.array(case["hz"], dtype=np.int8), case["d"])
started = sum(os.times()[:4])
encoder = heuristic_prep_circuit(code, optimize_depth=False, rollout=1)
layers = DeterministicVerificationHelper(encoder).get_solution(min_timeout=case["limit"], max_timeout=case["limit"])
seconds = sum(os.times()[:4]) - started
usual = encoder.circ.num_cnots() + sum(layer.num_cnots_verification() + layer.num_cnots_hooks() for layer in layers)
branches = [
    [int(np.sum(checks)) for table in (layer.det_correction, *layer.hook_corrections) for checks, _ in table.values()]
    for layer in layers
]
print(json.dumps([int(usual), int(usual) + sum(max(sizes, default=0) for sizes in branches), seconds]))
"""


def time_proofs() -> None:
    table = Table("Code", "t", "C", "CNOTs", "Entries", "CPU s")
    for name, faults, corrects in PROOFS:
        code = ftsp.load_code(name)
        circuit = ftsp.synthesize(code, faults=faults, corrects=corrects, steps=0).circuit
        assert circuit is not None
        started = time.process_time()
        entries = ftsp.check(circuit, code, faults=faults, corrects=corrects).table_size
        table.add(f"`{name}`", faults, corrects, circuit.cnots, f"{entries:,}", f"{time.process_time() - started:.1f}")


def main() -> int:
    ftsp.synthesize("steane", corrects=1, steps=1000)  # loads the kernels
    table = Table("Code", "ftsp", "CPU s", "MQT QECC, no fault", "Longest branch", "CPU s", "Its paper, longest branch")
    met = []
    for name in sys.argv[1:] or PUBLISHED:
        code, started = ftsp.load_code(name), time.process_time()
        circuit = ftsp.synthesize(code, corrects=1, steps=STEPS).circuit
        seconds = time.process_time() - started
        if circuit is None or not ftsp.check(circuit, code, corrects=1):
            print(f"{name} has no certified circuit.")
            return 1
        case = {"hx": code.hx.tolist(), "hz": code.hz.tolist(), "d": code.d, "limit": PEER_SECONDS}
        usual, longest, theirs = run_in_mqt(PEER, json.dumps(case))
        table.add(
            f"`{name}`", circuit.cnots, f"{seconds:.1f}", usual, longest, f"{theirs:.1f}", PUBLISHED.get(name, "")
        )
        met.append(circuit.cnots <= longest)
    write_block("deterministic preparation", table)
    time_proofs()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
