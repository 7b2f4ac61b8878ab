"""Folds are held to Stim and to the certifier, and the kernel's figures to the circuits that it stands for."""

import os
import random
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import stim

import ftsp
from ftsp._certify.check import certify
from ftsp._certify.propagation import propagate
from ftsp._choices import Pauli
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.layout.folding.build import packed
from ftsp._synthesis.layout.folding.edges import VIOLATION, FoldGoal
from ftsp._synthesis.layout.folding.graph import graph_of
from ftsp._synthesis.layout.folding.tolerance import tolerance_for
from ftsp._synthesis.layout.folding.walk import FoldWalk
from ftsp._synthesis.parities import completed
from tests.synthesis.test_completion import assert_prepares


def fold(circuit, state, goal, faults, sweeps=32, seed=1):
    graph = graph_of(completed(network_of(circuit, state.n).circuit(), state), state)
    walk = FoldWalk(graph, goal, seed)
    list(walk.cool(tolerance_for(state, faults), sweeps))
    return walk, parse_stim(completed(packed(*walk.network()), state).to_stim())


def random_circuit(seed):
    """Any operations at all on a few qubits, with the state that they leave on the data."""
    generator, n, qubits = random.Random(seed), 4, 7
    ops = [Op(generator.choice([Gate.R, Gate.RX]), (qubit,)) for qubit in range(qubits)]
    for _ in range(generator.randrange(40)):
        if generator.random() < 0.8:
            ops.append(Op(Gate.CX, tuple(generator.sample(range(qubits), 2))))
        else:
            qubit = generator.randrange(qubits)
            ops += [Op(generator.choice(pair), (qubit,)) for pair in ((Gate.M, Gate.MX), (Gate.R, Gate.RX))]
    ops += [Op(generator.choice([Gate.M, Gate.MX]), (qubit,)) for qubit in range(n, qubits)]
    simulator = stim.TableauSimulator(seed=0)
    simulator.do(stim.Circuit("\n".join(map(str, ops))))
    rows = (np.arange(1, 1 << n)[:, None] >> np.arange(n)) & 1
    fixed = [
        rows[[bool(simulator.peek_observable_expectation(stim.PauliString((row * letter).tolist()))) for row in rows]]
        for letter in (1, 3)
    ]
    state = state_of(ftsp.load_code(tuple(fixed)), "zero")
    return completed(Circuit(tuple(ops), ()), state), state


def undetected_errors(circuit, state, kind):
    """The syndromes that one fault, and that at most two, can leave without firing a detector."""
    found = propagate(circuit, state)
    faults = {(found.detectors(effect), found.syndrome(effect, kind)) for _, _, effect in found.faults(kind)}
    one = {0} | {syndrome for fired, syndrome in faults if not fired}
    return one, one | {a ^ b for fired, a in faults for same, b in faults if fired == same}


@pytest.mark.parametrize("seed", range(60))
def test_any_circuit_folds_to_the_same_state_and_gains_no_fault(seed):
    circuit, state = random_circuit(seed)
    depth = 3 + seed % 5
    walk, folded = fold(circuit, state, FoldGoal(depth, idle=0.3), faults=0, sweeps=16)
    assert not walk.violations and max(folded.cnot_layers, default=0) <= depth
    assert_prepares(folded, state)
    for kind in Pauli:
        before, after = (undetected_errors(each, state, kind) for each in (circuit, folded))
        assert after[0] <= before[0] and after[1] <= before[1]


@pytest.mark.parametrize(
    ("code", "faults", "depth"), [("carbon", 1, 3), ("color_488_5", 2, 4), ("golay", 3, 7), ("self_dual_20", 3, 5)]
)
def test_reassociating_keeps_fault_tolerance_and_the_score_counts_the_cnots(code, faults, depth):
    state, plain = state_of(ftsp.load_code(code), "zero"), ftsp.best(code, faults=faults).circuit
    walk, folded = fold(plain, state, FoldGoal(depth), faults, sweeps=160)
    assert (walk._best["far"] != walk.graph.ports["far"]).any()
    assert folded.cnots == round(walk.score) and folded.depth <= depth
    assert certify(folded, spec_of(state, faults))


def test_reassociating_keeps_only_as_many_faults_as_it_is_told():
    state = state_of(ftsp.load_code("golay"), "zero")
    _, folded = fold(ftsp.best("golay").circuit, state, FoldGoal(4), faults=2, sweeps=160)
    assert certify(folded, spec_of(state, 2))
    assert not certify(folded, spec_of(state, 3))


@pytest.mark.parametrize("depth", [3, 5, 9, 14])
def test_the_kernel_counts_the_qubits_that_the_circuit_takes(depth):
    state = state_of(ftsp.load_code("color_488_5"), "zero")
    walk, folded = fold(ftsp.best("color_488_5").circuit, state, FoldGoal(depth, qubits=state.n), faults=2)
    assert folded.qubits == state.n + walk.violations
    assert folded.cnots == round(walk.score % VIOLATION)


def test_a_large_fold_is_not_taken_for_one_that_breaks_its_goal():
    state = state_of(ftsp.load_code("surface_11"), "zero")
    walk, folded = fold(flag_at_origin(spec_of(state), 0).circuit(), state, FoldGoal(3), faults=0)
    assert not walk.violations and folded.cnots == round(walk.score) > walk.graph.vertices / 2 + 1000


def test_costly_idling_gives_layers_in_which_qubits_wait_less():
    def waiting(circuit):
        layers, since, waits = iter(circuit.cnot_layers), {}, Counter()
        for op in circuit.ops:
            layer = next(layers) if op.gate is Gate.CX else None
            for qubit in op.qubits:
                if layer and since.get(qubit):
                    waits[qubit] += layer - since[qubit] - 1
                since[qubit] = layer
        return waits.total() + sum(max(circuit.cnot_layers) - since[qubit] for qubit in range(state.n))

    state, plain = state_of(ftsp.load_code("color_488_5"), "zero"), ftsp.best("color_488_5").circuit
    cheap, costly = (fold(plain, state, FoldGoal(8, idle=idle), faults=2, sweeps=160)[1] for idle in (0.01, 0.55))
    assert waiting(costly) < waiting(cheap) / 2 and waiting(cheap) <= waiting(plain)


@pytest.mark.slow
def test_no_kernel_of_folding_spreading_or_weaving_reads_past_an_array():
    script = """if True:
        import ftsp

        def laid_out(code, faults=None, steps=0, **request):
            start = ftsp.best(code, faults=faults).circuit or ftsp.synthesize(code, faults=faults, steps=0).circuit
            ftsp.synthesize(code, faults=faults, start=start, frame=True, steps=steps, **request)

        for depth in (2, 3, 5, 6, 40):
            laid_out("color_488_5", max_depth=depth, target="depth" if depth == 40 else "cnots")
        laid_out("golay", max_depth=7, max_qubits=50)
        laid_out("golay", faults=0, max_depth=3)
        laid_out("color_488_9", max_depth=8)
        laid_out("surface_11", max_depth=6)
        laid_out("cat_4", 1, max_depth=3)
        laid_out("steane", target="error", noise=ftsp.Noise(idle=1))
        laid_out("steane", device="grid_3x3")
        laid_out("steane", device="grid_5x5", target="depth", placement=[0, 4, 12, 20, 24, 2, 22])
        laid_out("carbon", device="heavy_hex_5", max_depth=9)
        laid_out("cat_4", 1, device="line_9")
        laid_out("steane", device=[(a, b) for a in range(14) for b in range(a)], max_depth=3)
        # Small states have graphs without vertices, or without edges.
        for hx, hz in (([[1, 1]], [[1, 1]]), ([[1, 0]], [[0, 1]]), ([[1, 1, 1]], [[1, 1, 0], [0, 1, 1]])):
            for device in (None, "line_4"):
                ftsp.synthesize(ftsp.load_code((hx, hz)), faults=1, frame=True, target="depth", device=device, steps=0)
        ftsp.front("carbon", frame=True, steps=0)
    """
    subprocess.run([sys.executable, "-c", script], env={**os.environ, "NUMBA_BOUNDSCHECK": "1"}, check=True)
