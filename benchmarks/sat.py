"""The exact methods against their time limits, and beside MQT QECC 2.0.0 (Z3).

Run: python benchmarks/sat.py [limits] [peer]. The second part writes its table into the manual.
"""

from __future__ import annotations

import json
import math
import random
import sys
import time
from functools import partial

from measured import Table, write_block
from peer import run_in_mqt

import ftsp
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.paper import heuristic
from ftsp._synthesis.paper.designs import Verifier
from ftsp._synthesis.paper.exact.layers import ExactLayers
from ftsp._synthesis.paper.exact.search import SolverBudget
from ftsp._synthesis.task import task_for

LEAST_RATIO = 5
PEER_SECONDS = 120  # for one call of Z3; a case in which one runs out is not compared
SMALL = [(c, s, t) for c in ("steane", "shor", "surface_3") for s in ("zero", "plus") for t in ("cnots", "depth")]
ENCODERS = {**dict.fromkeys(SMALL, 60), ("reed_muller_15", "zero", "depth"): 120, ("color_488_5", "zero", "depth"): 120}
LAYERS = dict.fromkeys(("color_488_5", "color_666_5", "surface_5"), 300)
PEER_ENCODERS = [case for case in SMALL if case[1:] == ("zero", "depth")] + [("surface_2", "zero", "cnots")]
PEER_LAYERS = ["hamming_15", "color_488_5"]
FIGURES = {"cnots": "CNOTs", "depth": "depth"}

# Z3 runs in child processes, so their time counts too. Imports do not.
PEER = """
import json, os, sys, time
import numpy as np
from mqt.qecc import CSSCode, circuit_synthesis as synthesis
from mqt.qecc.circuit_synthesis.circuits import CNOTCircuit

case = json.loads(sys.argv[1])
limits = dict(min_timeout=case["limit"], max_timeout=case["limit"])
code = CSSCode(np.array(case["hx"], dtype=np.int8), np.array(case["hz"], dtype=np.int8), case["d"])
started, wall = sum(os.times()[:4]), time.monotonic()
if "cnots" in case:
    zero = [qubit for qubit in range(code.n) if qubit not in case["plus"]]
    t = (case["d"] - 1) // 2
    encoder = synthesis.FaultyStatePrepCircuit(CNOTCircuit.from_cnot_list(case["cnots"], zero, case["plus"]), t, t)
    sets = [encoder.compute_fault_set(faults) for faults in range(1, t + 1)]
    layers = synthesis.gate_optimal_verification_stabilizers(sets, encoder.z_checks, **limits)
    size = int(sum(np.sum(layer) for layer in layers))
elif case["target"] == "depth":
    size = synthesis.depth_optimal_prep_circuit(code, case["state"] == "zero", **limits).circ.depth()
else:
    size = synthesis.gate_optimal_prep_circuit(code, case["state"] == "zero", **limits).circ.num_cnots()
print(json.dumps([size, sum(os.times()[:4]) - started, time.monotonic() - wall]))
"""


def prove_encoder(name: str, state: str, target: str) -> tuple[int | None, float]:
    started = time.process_time()
    result = ftsp.synthesize(name, state, method="sat", target=target, faults=0)
    return result.lower_bound if result.status == "optimal" else None, time.process_time() - started


def beside_peer(table: Table, label: str, name: str, size: int | None, seconds: float, **case: object) -> bool:
    code = ftsp.load_code(name)
    case |= {"hx": code.hx.tolist(), "hz": code.hz.tolist(), "d": code.d, "limit": PEER_SECONDS}
    theirs, their_seconds, wall = run_in_mqt(PEER, json.dumps(case))
    finished = wall < PEER_SECONDS
    table.add(label, size, f"{seconds:.2g}", theirs, f"{their_seconds:.2g}" if finished else "Out of time")
    return size is not None and size <= theirs and (not finished or their_seconds >= LEAST_RATIO * seconds)


def layers_beside_peer(table: Table, name: str) -> bool:
    """Both tools verify the X errors of the same encoder, fault sets included."""
    code = ftsp.load_code(name)
    task = task_for(spec_of(state_of(code, "zero")))
    design = heuristic.search(task, Verifier(task, random.Random(0))).design
    started = time.process_time()
    improve = partial(ExactLayers(SolverBudget(task, math.inf, math.inf, None)).improve, share=1)
    layers = Verifier(task, random.Random(0)).account(design.encoder, improve)["primary_layers"]
    size, seconds = sum(layer["lower_bound"] for layer in layers), time.process_time() - started
    encoder = {"cnots": design.encoder.cnots, "plus": sorted(design.encoder.plus)}
    return beside_peer(table, f"CNOTs in the X layers of one `{name}` encoder", name, size, seconds, **encoder)


def limits() -> bool:
    table, met = Table("Proof", "Least", "CPU seconds"), True
    for (name, state, target), limit in ENCODERS.items():
        least, seconds = prove_encoder(name, state, target)
        if state == "zero":
            table.add(f"Encoder {FIGURES[target]}, `{name}`", least, f"{seconds:.2g}")
        met &= least is not None and seconds < limit
    for name, limit in LAYERS.items():
        started = time.process_time()
        optimal = ftsp.synthesize(name, method="sat", encoder="greedy", seconds=limit).status == "optimal"
        table.add(f"All layers, `{name}`", "" if optimal else "Not proven", f"{time.process_time() - started:.0f}")
        met &= optimal
    return met


def peer() -> bool:
    table, met = Table("Proof", "Least", "CPU seconds", "MQT QECC's least", "Its CPU seconds"), []
    for name, state, target in PEER_ENCODERS:
        label, ours = f"Encoder {FIGURES[target]}, `{name}`", prove_encoder(name, state, target)
        met.append(beside_peer(table, label, name, *ours, state=state, target=target))
    met += [layers_beside_peer(table, name) for name in PEER_LAYERS]
    write_block("exact proofs beside MQT QECC", table, full=True)
    return all(met)


def main() -> int:
    parts = {part.__name__: part for part in (limits, peer)}
    ftsp.synthesize("steane", method="sat")  # loads the solver and the certifier's kernels
    met = [parts[name]() for name in sys.argv[1:] or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
