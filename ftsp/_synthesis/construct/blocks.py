"""States of several blocks: prepare each block alone, and join them with transversal CNOTs.

A fault in the join touches one qubit of each block, so that is all the blockwise rule needs. Under the other rules
layers of verification follow the join.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule, Target
from ftsp._library.matching import match
from ftsp._model.circuit import Circuit, Cnot, Network
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._synthesis.bounds import judged, too_few_qubits
from ftsp._synthesis.construct.encoders import depth_of
from ftsp._synthesis.networks import completed, network_of
from ftsp._synthesis.paper.designs import Design, Verifier, size_rank
from ftsp._synthesis.task import Outcome, Runner, Task

# Of the time. Blocks alone are hard to beat, unless their join must be verified or routed.
_LARGE_SHARE, _SMALL_SHARE = 2 / 3, 1 / 4
_NOTE = "The blocks were prepared alone"


class Joined(NamedTuple):
    circuit: Circuit  # certified; it is on no device, and may break the caps
    bare: bool  # no verification follows the join, so it is a good start for a search


def with_blocks(task: Task, alone: Runner, together: Callable[[Task, Circuit | None], Outcome]) -> Outcome:
    """The better of the joined blocks, each prepared by `alone`, and of `together`, which is offered a start."""
    found = joined(task, alone)
    if found is None:
        return together(task, None)
    outcome = together(task, found.circuit if found.bare else None)
    details = dict(outcome.details)
    if found.bare and task.deadline < math.inf:
        details.pop("steps", None)  # the blocks took other numbers of steps, so these would not repeat the run
    rival = outcome.circuit if outcome.circuit and task.fits(outcome.circuit) else None
    if rival == found.circuit or (
        task.fits(found.circuit) and not task.goal and (rival is None or task.rank(found.circuit) < task.rank(rival))
    ):
        rated = {key: value for key, value in details.items() if task.goal and key != "fallback"}
        note = f"{_NOTE}, and all at once gave nothing better."
        return replace(judged(task, found.circuit), details={**rated, "joined": True, "note": note})
    return replace(outcome, details={**details, "joined": False})


def joined(task: Task, alone: Runner) -> Joined | None:
    """None for one block, for a state that transversal CNOTs cannot make, and if a block or the join has no circuit."""
    state = task.state
    if state.blocks == 1 or too_few_qubits(task) or not (taken_apart := _taken_apart(state)):
        return None
    factors, pairs = taken_apart
    blocks = state.block_qubits
    cnots = tuple(cnot for a, b in pairs for cnot in zip(blocks[a], blocks[b], strict=True))
    join = Network(state.n, frozenset(), cnots, {})
    bare = not pairs or not task.spec.faults or task.spec.rule is Rule.BLOCKWISE
    if task.spec.corrects and not bare:  # verification only detects
        return None
    share = _LARGE_SHARE if bare and not task.device else _SMALL_SHARE
    parts = _prepared(task.sooner(share), factors, alone, depth_of(join))
    if parts is None:
        return None
    if not bare:
        designs: list[Design] = []
        with task.until_deadline():
            designs += Verifier(task, random.Random(task.seed)).designs(join)
        if not designs:
            return None
        join = min((design.network for design in designs), key=lambda network: size_rank(task, network))
    circuit, certificate = task.as_shipped(completed(task.realise(_assembled(parts, join)), state))
    if not certificate:
        return None
    task.held[circuit] = certificate
    task.progress(f"{_NOTE} and joined: {circuit.cnots} CNOTs, depth {circuit.depth}")
    return Joined(circuit, bare)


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


def _prepared(task: Task, factors: list[State], alone: Runner, join_depth: int) -> list[Network] | None:
    """One run for each kind of block. Where a symmetry takes one block's state to another's, they share a circuit."""
    code = task.state.code
    kinds: list[State] = []
    for factor in factors:
        if not any(match(kind, factor) for kind in kinds):
            kinds.append(factor)
    circuits = []
    for index, kind in enumerate(kinds):
        depth = None if task.max_depth is None else max(task.max_depth - join_depth, 0)
        own = Task(
            spec_of(kind, task.spec.faults, corrects=task.spec.corrects),
            Target.CNOTS if task.goal else task.target,
            max_depth=depth,
            max_qubits=task.max_qubits and task.max_qubits - task.state.n + code.n,
            reuse=task.reuse,
            seed=task.seed,
            steps=task.steps,
            deadline=task.sooner(1 / (len(kinds) - index)).deadline,
            stop=task.stop,
            progress=lambda message: task.progress(f"One block alone: {message}"),
            limit=task.limit,
            frame=task.frame,
        )
        if (circuit := alone(own).circuit) is None:
            return None
        circuits.append(circuit)

    def network_for(factor: State) -> Network:
        found = ((match(kind, factor), circuit) for kind, circuit in zip(kinds, circuits, strict=True))
        network = network_of(next(way.carry(circuit) for way, circuit in found if way), code.n)
        assert network is not None
        return network

    return list(map(network_for, factors))


def _assembled(parts: list[Network], join: Network) -> Network:
    plus, measured = set(join.plus), dict(join.measured)
    cnots: list[Cnot] = []
    for block, part in enumerate(parts):
        place = {qubit: block * part.n + qubit for qubit in range(part.n)}
        for qubit, basis in part.measured.items():
            place[qubit] = join.n + len(measured)
            measured[place[qubit]] = basis
        plus.update(place[qubit] for qubit in part.plus)
        cnots += [(place[control], place[target]) for control, target in part.cnots]
    return Network(join.n, frozenset(plus), (*cnots, *join.cnots), measured)
