"""Cheap lower bounds that hold for every circuit that prepares a state, fault tolerant or not."""

from __future__ import annotations

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Status, Target
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit
from ftsp._model.state import State
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

SCOPE = "every circuit that prepares the state"


def _scope(task: Task) -> str:
    """Only the bound on depth depends on the frame."""
    if task.spec.round:
        return "every round"
    depends = task.objective.target is Target.DEPTH or task.objective.max_depth is not None
    return f"{SCOPE} without a frame" if depends and not task.objective.frame else SCOPE


def _entangled_groups(state: State) -> list[int]:
    """The finest way to write the state as a product. Each row of an echelon form lies within one factor."""
    groups = [1 << qubit for qubit in range(state.n)]
    for row in in_time(gf2.echelon(state.stabilizers[Pauli.X], range(state.n)).values()):
        groups = [group for group in groups if not group & row] + [sum(group for group in groups if group & row)]
    return groups


def least_cnots(state: State) -> int:
    """CNOTs must connect the qubits of each entangled group."""
    return state.n - len(_entangled_groups(state))


def least_depth(state: State, frame: bool = False) -> int:
    """One layer entangles only pairs. With a frame no more is known, as measurements join what is far apart.

    Without one, the stabilizers of the inputs at most double in weight in each layer, and must generate the state's.
    """
    if state.via:
        return 1
    if state.is_round:  # An input that meets only one fresh qubit is either not seen or not kept.
        return 2
    groups = _entangled_groups(state)
    connecting = min(max(group.bit_count() for group in groups) - 1, 2)
    if frame:
        return connecting
    # A logical stabilizer is a logical operator in at least one block.
    weights = [state.code.distances[pauli].lower for pauli in Pauli if state.generators[pauli]]
    for rows in state.stabilizers.values():
        if len(rows) == 1:  # as in a cat state
            weights.append(rows[0].bit_count())
    return max((max(weights, default=1) - 1).bit_length(), connecting)


def judged(task: Task, circuit: Circuit | None) -> Outcome:
    """The circuit, or the lack of one, beside the lower bound on the task's target."""
    if not task.state.is_css:
        return Outcome(circuit, Status.FEASIBLE if circuit else Status.TIMEOUT)
    cnots, depth = least_cnots(task.state), least_depth(task.state, task.objective.frame)
    bound = {Target.CNOTS: cnots, Target.DEPTH: depth, Target.QUBITS: task.state.n}.get(task.objective.target)
    if circuit is None:
        return Outcome(None, Status.TIMEOUT, bound, _scope(task))
    optimal = bound is not None and getattr(circuit, task.objective.target.value) == bound and circuit.cnots == cnots
    return Outcome(circuit, Status.OPTIMAL if optimal else Status.FEASIBLE, bound, _scope(task))


def refusal(task: Task) -> Outcome | None:
    """The answer where no circuit at all can keep to the caps, or fit the device."""
    objective, n, scope = task.objective, task.state.n, None
    device, cap, everything = objective.device, objective.max_depth, "every round" if task.spec.round else SCOPE
    if objective.excess(0, n):
        scope = f"{everything}, as the state has {n} qubits"
    elif cap is not None and cap < (depth := least_depth(task.state, objective.frame)):
        scope = f"{_scope(task)}, which takes depth {depth} at least"
    elif device and len(device.sites) < n:
        scope = f"{everything}, as {device.name} is too small: it has {len(device.sites)} working sites for {n} qubits"
    elif device and (cause := split(task)) and not task.spec.round and least_cnots(task.state) == n - 1:
        scope = f"{SCOPE}, as {cause}"
    return Outcome(None, Status.INFEASIBLE, scope=scope) if scope else None


def split(task: Task) -> str | None:
    """Why no connected part of the device can hold the state, if none can."""
    device, homes, n = task.objective.device, task.objective.placement, task.state.n
    assert device
    if homes and device.distances[homes[0], list(homes)].min() < 0:
        return f"{device.name} is not connected: no path joins the sites of the placement"
    size = len(next(part for part in device.parts if not homes or homes[0] in part))
    return f"{device.name} is not connected: its largest part has {size} sites, for {n} qubits" if size < n else None
