"""States of several blocks: prepare each block alone, and join them with transversal CNOTs.

A fault in the join touches one qubit of each block, so that is all the blockwise rule needs. Under the other rules
layers of verification follow the join.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule, Target
from ftsp._library.matching import match
from ftsp._model.circuit import Cnot
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._synthesis.builder import Builder, network_of
from ftsp._synthesis.construct.encoders import depth_of
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.paper.designs import Design, Verifier, size_rank
from ftsp._synthesis.parities import completed
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Solver, Task, task_for

_SHARE_BEFORE_VERIFYING = 1 / 2


def can_join(task: Task) -> bool:
    """Verification only detects faults, so a join that needs it cannot keep a spec that corrects some."""
    if task.state.blocks == 1 or task.recipe.start or task.record.start or not (parts := _taken_apart(task.state)):
        return False
    return _is_bare(task, parts[1]) or not task.spec.corrects


def weight(task: Task) -> float:
    """Blocks alone are hard to beat, unless their join must be verified or routed."""
    parts = _taken_apart(task.state)
    return 2 if parts and _is_bare(task, parts[1]) and not task.objective.device else 1 / 2


def _is_bare(task: Task, pairs: list[Cnot]) -> bool:
    """Whether the join needs no verification."""
    return not pairs or not task.spec.faults or task.spec.rule is Rule.BLOCKWISE


def joined(task: Task, solve: Solver) -> Iterator[Outcome]:
    """The pass. Its circuit is on no device, and may break the caps. With a bare join, the search goes on from it."""
    state, taken_apart = task.state, _taken_apart(task.state)
    assert taken_apart
    factors, pairs = taken_apart
    blocks = state.block_qubits
    join = Network(
        state.n, frozenset(), tuple(cnot for a, b in pairs for cnot in zip(blocks[a], blocks[b], strict=True)), {}
    )
    share = 1.0 if _is_bare(task, pairs) else _SHARE_BEFORE_VERIFYING
    if (parts := _prepared(task, factors, solve, depth_of(join), share)) is None:
        return
    if not _is_bare(task, pairs):
        designs: list[Design] = []
        with task.budget.until_deadline():
            designs += Verifier(task, random.Random(task.budget.seed)).designs(join)
        if not designs:
            return
        join = min((design.network for design in designs), key=lambda network: size_rank(task, network))
    circuit = completed(lowered(_assembled(parts, join), task.objective), state)
    if not task.pool.passes(circuit):
        return
    task.budget.progress(f"The blocks were prepared alone and joined: {circuit.cnots} CNOTs, depth {circuit.depth}")
    task.record.details["joined"] = True
    if _is_bare(task, pairs):
        task.record.start = circuit
        task.record.repeats &= not task.budget.is_timed  # The blocks took other numbers of steps than the whole will.
    yield Outcome(circuit, details={"note": "The blocks were prepared alone, and all at once gave nothing better."})


def _taken_apart(state: State) -> tuple[list[State], list[Cnot]] | None:
    """A state for each block, and the pairs of blocks whose transversal CNOTs then make the whole."""
    found = filter(None, (_eliminated(state, pauli) for pauli in Pauli))
    return min(found, key=lambda way: len(way[1]), default=None)


def _eliminated(state: State, pauli: Pauli) -> tuple[list[State], list[Cnot]] | None:
    """A transversal CNOT adds one block's columns of the generators to another's. Clear all that can be cleared."""
    k, rows = state.code.k, state.generators[pauli]
    shares = [[row >> block * k & (1 << k) - 1 for row in rows] for block in range(state.blocks)]
    left = {b: flat for b, share in enumerate(shares) if (flat := sum(row << i * k for i, row in enumerate(share)))}
    additions: list[Cnot] = []
    while len(set(left.values())) < len(left):  # equal blocks pair up, which takes logarithmic depth
        waiting: dict[int, int] = {}
        for block, flat in list(left.items()):
            if flat in waiting:
                additions.append((waiting.pop(flat), block))
                del left[block]
            else:
                waiting[flat] = block
    for parity in gf2.dependencies(left):
        *sources, sink = gf2.support(parity)
        additions += [(source, sink) for source in sources]
        del left[sink]
    own = [gf2.independent(share) if block in left else [] for block, share in enumerate(shares)]
    if sum(map(len, own)) > len(rows):
        return None
    factors = [State(state.code, state.name, 1, {pauli: one, pauli.dual: gf2.nullspace(one, k)}) for one in own]
    return factors, [pair if pauli is Pauli.X else pair[::-1] for pair in reversed(additions)]


def _prepared(task: Task, factors: list[State], solve: Solver, join_depth: int, share: float) -> list[Network] | None:
    """One run for each kind of block. Where a symmetry takes one block's state to another's, they share a circuit."""
    code = task.state.code
    kinds: list[State] = []
    for factor in factors:
        if not any(match(kind, factor) for kind in kinds):
            kinds.append(factor)
    circuits = []
    for index, kind in enumerate(kinds):
        whole, spec = task.objective, spec_of(kind, task.spec.faults, corrects=task.spec.corrects)
        objective = Objective(
            target=Target.CNOTS if whole.goal else whole.target,
            max_depth=None if whole.max_depth is None else max(whole.max_depth - join_depth, 0),
            max_qubits=whole.max_qubits and whole.max_qubits - task.state.n + code.n,
            max_pauses=whole.max_pauses,
            reuse=whole.reuse,
        )
        budget = replace(
            task.budget.share(share / (len(kinds) - index)),
            checkpoint=None,
            progress=lambda message: task.budget.progress(f"One block alone: {message}"),
        )
        if (
            circuit := solve(task_for(spec, objective, budget, **task.recipe._replace(library=None)._asdict()))
        ) is None:
            return None
        circuits.append(circuit)

    def network_for(factor: State) -> Network:
        found = ((match(kind, factor), circuit) for kind, circuit in zip(kinds, circuits, strict=True))
        network = network_of(next(way.carry(circuit) for way, circuit in found if way), code.n)
        assert network is not None
        return network

    return list(map(network_for, factors))


def _assembled(parts: list[Network], join: Network) -> Network:
    builder = Builder()
    data = [qubit for part in parts for qubit in builder.include(part)[: part.n]]
    builder.include(join, data)
    return builder.network(data)
