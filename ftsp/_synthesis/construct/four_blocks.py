"""A shallow start for the search: four copies of the state, of which three check the first (after arXiv:2601.13313).

The first block copies its errors of one type to the second, and the third to the fourth. Then the third takes the
first's errors of the other type. Errors of two blocks cancel if their encoders are alike, so each gets another.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Target
from ftsp._deadline import in_time
from ftsp._model.circuit import Cnot, Network
from ftsp._model.codes.equivalence import moved, qubit_order
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._progress import silent
from ftsp._synthesis.bounds import least_depth
from ftsp._synthesis.construct.builder import Builder
from ftsp._synthesis.construct.encoders import all_styles, depth_of, greedy_encoder
from ftsp._synthesis.networks import ancilla_stabilizers, completed, network_of
from ftsp._synthesis.task import Runner, Task

_CHECKING_LAYERS = 2
_MOST_QUBITS, _FAULTS = 50, (2, 3)  # with fewer faults there are better ways, and with more, luck is not enough
_LOOSE = 2  # with so many layers to spare, the search's other starts do better
_GREEDY_TRIES, _SEARCHES, _STEPS_PER_PAIR = 24, 4, 2000
_SYMMETRIES, _TRIES, _FORMS = 5, 10, 30


def four_blocks(task: Task, search: Runner) -> Network | None:
    """Within a tight cap on depth. The task holds them if a try is fault tolerant, and else the search must mend them.

    `search` is asked for shallow encoders.
    """
    state, cap = task.state, task.max_depth
    if cap is None or task.max_qubits is not None or state.n > _MOST_QUBITS or task.spec.faults not in _FAULTS:
        return None
    if task.spec.corrects:  # the blocks only detect
        return None
    generator = random.Random(task.seed)
    if not (encoders := _encoders(task, cap - _CHECKING_LAYERS, search, generator)):
        return None
    symmetries = [_symmetry(state, generator) for _ in range(_SYMMETRIES)]
    for _ in in_time(range(_TRIES)):
        blocks = generator.sample(encoders, 4, counts=[-(-4 // len(encoders))] * len(encoders))
        for symmetry in generator.choices(symmetries, k=8 * len(blocks)):
            blocks = [*blocks[1:], _renamed(blocks[0], symmetry)]
        network = _joined(blocks, state.basis.dual)
        if task.hold(completed(network.circuit(), state)):
            break
    return network


def virtual_gates(network: Network) -> tuple[list[Cnot], set[int]]:
    """Few CNOTs that would leave each detector on one ancilla, and those ancillas. The others are their partners.

    The ancillas of one basis may not be entangled with those of the other.
    """
    generator, gates, checks = random.Random(0), [], set()
    for pauli in Pauli:
        qubits = [qubit for qubit, basis in network.measured.items() if basis is pauli]
        detectors = ancilla_stabilizers(network, pauli)[1]
        forms = (gf2.echelon(detectors, generator.sample(qubits, len(qubits))) for _ in range(_FORMS))
        for check, row in min(forms, key=lambda form: sum(map(int.bit_count, form.values()))).items():
            gates += [(other, check) if pauli is Pauli.Z else (check, other) for other in gf2.support(row ^ 1 << check)]
            checks.add(check)
    return gates, checks


def _encoders(task: Task, depth: int, search: Runner, generator: random.Random) -> list[Network]:
    """Of at most that depth. There are none if it is out of reach, or no limit at all."""
    state = task.state
    if depth < least_depth(state):
        return []
    tries = in_time(generator.choices(all_styles(by_layer=True), k=_GREEDY_TRIES))
    greedy = sorted((greedy_encoder(state, style, generator, lambda: False) for style in tries), key=depth_of)
    if not -_LOOSE < depth_of(greedy[0]) - depth <= _LOOSE:
        return []
    found = [encoder for encoder in greedy if depth_of(encoder) <= depth]
    bare = replace(task, spec=spec_of(state, 0), target=Target.DEPTH, goal=None, max_depth=None)
    for seed in range(0 if found else _SEARCHES):
        own = replace(bare, seed=task.seed + seed, steps=_STEPS_PER_PAIR * state.n**2, held={}, progress=silent)
        if (circuit := search(own).circuit) and circuit.depth <= depth:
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
    n = blocks[0].n
    shifted = [_renamed(block, range(number * n, number * n + n)) for number, block in enumerate(blocks)]
    bases = {qubit: first if qubit // n == 2 else first.dual for qubit in range(n, 4 * n)}
    plus = frozenset(qubit for block in shifted for qubit in block.plus)
    builder = Builder(Network(n, plus, tuple(cnot for block in shifted for cnot in block.cnots), bases))
    for pauli, source, sink in ((first, 0, 1), (first, 2, 3), (first.dual, 0, 2)):
        for qubit in range(n):
            builder.spread(pauli, source * n + qubit, sink * n + qubit)
    return builder.network()
