"""A shallow start for the search: four copies of the state, of which three check the first (after arXiv:2601.13313).

The first block copies its errors of one type to the second, and the third to the fourth. Then the third takes the
first's errors of the other type. Errors of two blocks cancel if their encoders are alike, so each gets another.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Target
from ftsp._deadline import in_time
from ftsp._model.circuit import Cnot
from ftsp._model.codes.equivalence import moved, qubit_order
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._progress import silent
from ftsp._synthesis.bounds import least_depth
from ftsp._synthesis.builder import Builder, network_of
from ftsp._synthesis.construct.encoders import all_styles, depth_of, greedy_encoder
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.parities import ancilla_stabilizers, completed
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Solver, Task, task_for

_CHECKING_LAYERS = 2
_MOST_QUBITS, _FAULTS = 50, (2, 3)  # with fewer faults there are better ways, and with more, luck is not enough
_LOOSE = 2  # with so many layers to spare, the search's other starts do better
_GREEDY_TRIES, _SEARCHES, _STEPS_PER_PAIR = 24, 4, 2000
_SYMMETRIES, _TRIES, _FORMS = 5, 10, 30


def may_help(task: Task) -> bool:
    """The blocks are shallow and wide, and they only detect faults."""
    objective, spec = task.objective, task.spec
    is_capped = objective.max_depth is not None and objective.max_qubits is None
    is_laid_out = objective.device or (objective.frame and not objective.goal)
    is_plain = not (is_laid_out or spec.corrects or spec.round or task.record.start)
    return is_capped and is_plain and task.state.n <= _MOST_QUBITS and spec.faults in _FAULTS


def four_blocks(task: Task, solve: Solver) -> Iterator[Outcome]:
    """The pass. If no try is fault tolerant, it leaves the last one for the search to mend."""
    state, cap, generator = task.state, task.objective.max_depth, random.Random(task.budget.seed)
    assert cap is not None
    certified = None
    with task.budget.until_deadline():
        encoders = _encoders(task, cap - _CHECKING_LAYERS, solve, generator)
        symmetries = [_symmetry(state, generator) for _ in range(_SYMMETRIES if encoders else 0)]
        for _ in in_time(range(_TRIES if encoders else 0)):
            blocks = generator.sample(encoders, 4, counts=[-(-4 // len(encoders))] * len(encoders))
            for symmetry in generator.choices(symmetries, k=8 * len(blocks)):
                blocks = [*blocks[1:], _renamed(blocks[0], symmetry)]
            network = task.record.designs["blocks"] = _joined(blocks, state.basis.dual)
            if task.pool.passes(circuit := completed(lowered(network, task.objective), state)):
                certified = circuit
                break
    if certified:
        yield Outcome(certified)


def virtual_gates(network: Network, state: State) -> tuple[list[Cnot], set[int]]:
    """Few CNOTs that would leave each detector on one ancilla, and those ancillas. The others are their partners.

    The ancillas of one basis may not be entangled with those of the other.
    """
    generator, gates, checks = random.Random(0), [], set()
    for pauli in Pauli:
        qubits = [qubit for qubit, basis in network.measured.items() if basis is pauli]
        detectors = ancilla_stabilizers(network, state, pauli)[1]
        forms = (gf2.echelon(detectors, generator.sample(qubits, len(qubits))) for _ in range(_FORMS))
        for check, row in min(forms, key=lambda form: sum(map(int.bit_count, form.values()))).items():
            gates += [(other, check) if pauli is Pauli.Z else (check, other) for other in gf2.support(row ^ 1 << check)]
            checks.add(check)
    return gates, checks


def _encoders(task: Task, depth: int, solve: Solver, generator: random.Random) -> list[Network]:
    """Encoders of at most that depth. There are none if the depth is out of reach, or so large that it is no limit."""
    state = task.state
    if depth < least_depth(state):
        return []
    tries = in_time(generator.choices(all_styles(by_layer=True), k=_GREEDY_TRIES))
    greedy = sorted((greedy_encoder(state, style, generator, lambda: False) for style in tries), key=depth_of)
    if not -_LOOSE < depth_of(greedy[0]) - depth <= _LOOSE:
        return []
    found = [encoder for encoder in greedy if depth_of(encoder) <= depth]
    for seed in range(0 if found else _SEARCHES):
        steps = _STEPS_PER_PAIR * state.n**2
        budget = replace(
            task.budget, seed=task.budget.seed + seed, steps=steps, chains=1, checkpoint=None, progress=silent
        )
        if (circuit := solve(task_for(spec_of(state, 0), Objective(Target.DEPTH), budget))) and circuit.depth <= depth:
            return list(filter(None, [network_of(circuit, state.n)]))
    return found


def _symmetry(state: State, generator: random.Random) -> list[int]:
    """A permutation that keeps the state: a shuffle, and the way back that matching finds."""
    shuffle, rows = generator.sample(range(state.n), state.n), list(state.stabilizers.values())
    back = qubit_order([[moved(row, shuffle) for row in own] for own in rows], rows, state.n)
    return [back[qubit] for qubit in shuffle] if back else list(range(state.n))


def _renamed(encoder: Network, place: Sequence[int]) -> Network:
    cnots = tuple((place[control], place[target]) for control, target in encoder.cnots)
    return Network(encoder.n, frozenset(place[qubit] for qubit in encoder.plus), cnots, {})


def _joined(blocks: Sequence[Network], first: Pauli) -> Network:
    """`first` is the type of error that is checked first."""
    builder = Builder()
    qubits = [builder.include(block) for block in blocks]
    for number, own in enumerate(qubits):
        for qubit in own:
            builder.measured[qubit] = first if number == 2 else first.dual
    for pauli, source, sink in ((first, 0, 1), (first, 2, 3), (first.dual, 0, 2)):
        for one, other in zip(qubits[source], qubits[sink], strict=True):
            builder.spread(pauli, one, other)
    return builder.network(qubits[0])
