"""Rounds of error correction from states: Steane's scheme, and teleportation through a Bell pair."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule, StateName, Target
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._library.matching import match
from ftsp._model.circuit import Circuit
from ftsp._model.spec import Spec, spec_of
from ftsp._model.state import State, state_of
from ftsp._synthesis.builder import Builder, network_of
from ftsp._synthesis.construct.ingredients import prepared
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.parities import completed
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Solver, Task

_NAMES = {Pauli.X: StateName.PLUS, Pauli.Z: StateName.ZERO}


def bare_checks(state: State) -> Network:
    """One ancilla for each check, which is not fault tolerant."""
    builder = Builder()
    data = builder.inputs = [builder.new(Pauli.Z) for _ in range(state.n)]
    for pauli in Pauli:
        for row in state.harmless[pauli]:
            ancilla = builder.new(pauli)
            for qubit in gf2.support(row):
                builder.spread(pauli, ancilla, data[qubit])
    return builder.network(data)


def steanes_scheme(plus: Network, zero: Network) -> Network:
    """A block in |+> takes the X errors by a transversal CNOT and is read in Z. One in |0> then takes the Z errors."""
    builder = Builder()
    data = builder.inputs = [builder.new(Pauli.Z) for _ in range(plus.n)]
    for kind, network in ((Pauli.X, plus), (Pauli.Z, zero)):
        _read_through(builder, kind, data, builder.include(network)[: network.n])
    return builder.network(data)


def teleportation(pair: Network) -> Network:
    """The block and one half of a logical Bell pair are measured in the Bell basis. The other half has a frame."""
    builder, n = Builder(), pair.n // 2
    halves = builder.include(pair)[: pair.n]
    builder.inputs = [builder.new(Pauli.X) for _ in range(n)]
    _read_through(builder, Pauli.X, builder.inputs, halves[:n])
    return replace(network := builder.network(halves[n:]), plus=network.plus - set(network.inputs))


def _read_through(builder: Builder, kind: Pauli, block: Sequence[int], ancillas: Sequence[int]) -> None:
    for qubit, ancilla in zip(block, ancillas, strict=True):
        builder.spread(kind, qubit, ancilla)
        builder.measured[ancilla] = kind.dual


def weight(task: Task) -> float:
    return 0.5 * (task.spec.faults > 1)


def from_states(task: Task, solve: Solver) -> Iterator[Outcome]:
    """The pass of Steane's scheme. Its first circuit is the design that the search starts from."""
    objective = task.objective
    wanted = [_for_a_block(task, Target.CNOTS, layers=2)]
    # Up to two faults the search tunes the whole round, which gains more. Both types of error of an ancilla matter.
    if objective.goal and task.spec.faults > 2:
        goal = replace(objective.goal, total=True, device=None, min_acceptance=None)
        wanted += [replace(wanted[0], target=Target.TOTAL_ERROR, goal=goal)] * (not objective.goal.device)
    if objective.target in (Target.DEPTH, Target.QUBITS) or objective.whole_front:
        wanted.append(_for_a_block(task, Target.DEPTH if objective.whole_front else objective.target, layers=2))
    for turn, own in enumerate(wanted):
        budget = task.budget.share(1 / (len(wanted) - turn))
        blocks = _plus_and_zero(replace(task, budget=budget), own, solve)
        if not (blocks or turn):  # The search may still meet caps that no such blocks do.
            blocks = _plus_and_zero(replace(task, budget=replace(budget, steps=0)), Objective(), solve)
        if blocks:
            network = steanes_scheme(*blocks)
            task.record.designs.setdefault("origin", network)
            circuit = completed(lowered(network, objective), task.state)
            yield Outcome(circuit, to_rate=True)
            if task.pool.certificate(circuit).fault_tolerant is None and task.budget.seconds_left():
                raise InputError(f"No round of this size can be certified. {task.pool.certificate(circuit).reason}")


def by_teleportation(task: Task, solve: Solver) -> Iterator[Outcome]:
    """The pass. The pair is folded to meet a cap on depth, so the round keeps its retries."""
    target = Target.DEPTH if task.objective.target is Target.DEPTH or task.objective.whole_front else Target.CNOTS
    objective = replace(_for_a_block(task, target, layers=1), frame=True)
    if pair := _prepared(task, _spec_for(task, StateName.BELL), objective, solve):
        yield Outcome(
            completed(lowered(teleportation(_network(pair, 2 * task.state.n)), task.objective), task.state),
            to_rate=True,
        )


def _for_a_block(task: Task, target: Target, layers: int) -> Objective:
    """The block's own qubits and so many layers of transversal CNOTs come on top."""
    whole = task.objective
    depth = None if whole.max_depth is None else max(whole.max_depth - layers, 0)
    qubits = None if whole.max_qubits is None else max(whole.max_qubits - task.state.n, 0)
    return Objective(target, depth, qubits, whole.max_pauses, whole.reuse)


def _spec_for(task: Task, name: str) -> Spec:
    spec, rule = task.spec, Rule.BLOCKWISE if name == StateName.BELL else Rule.STRICT
    corrects = spec.faults if spec.has_table and not task.objective.retries else spec.corrects
    return spec_of(state_of(spec.code, name), spec.faults, rule, corrects, spec.discard)


def _plus_and_zero(task: Task, objective: Objective, solve: Solver) -> list[Network] | None:
    """Where a symmetry of the code takes one to the other, they share a circuit."""
    plus, zero = (_spec_for(task, name) for name in _NAMES.values())
    symmetry = match(zero.state, plus.state)
    if not (
        first := _prepared(replace(task, budget=task.budget.share(1 if symmetry else 1 / 2)), zero, objective, solve)
    ):
        return None
    second = symmetry.carry(first) if symmetry else _prepared(task, plus, objective, solve)
    return [_network(circuit, task.state.n) for circuit in (second, first)] if second else None


def _prepared(task: Task, spec: Spec, objective: Objective, solve: Solver) -> Circuit | None:
    try:
        return next(iter(prepared(task, spec, objective, solve)), None)
    except InputError as error:
        if not spec.corrects:
            raise
        raise InputError(
            f"A round without retries needs states that correct all {spec.faults} faults, and those are out of "
            f"reach. Leave out {option('corrects')}, or lower it and {option('faults')}."
        ) from error


def _network(circuit: Circuit, n: int) -> Network:
    network = network_of(circuit, n)
    assert network
    return network
