"""Magic states and switches between codes, put together from the circuits of |+> and |0>.

A code with a transversal gate gets its magic state from |+> and a layer of T gates. If another code is a face of it,
CNOTs from that face to a block in |0> and a readout in X move the state there. The readout leaves a logical Z to the
frame, and post-selecting its checks catches the Z errors that the T gates make of X errors. The T gates commute with
those CNOTs, and come last: they then turn the CNOTs' X errors too, and their own noise cannot reach the output.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ftsp._choices import Discard, Pauli, StateName, Status, Target
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.codes.catalogue import doubled_code, from_catalogue
from ftsp._model.codes.code import Code
from ftsp._model.codes.faces import face_of
from ftsp._model.codes.transversal import transversal_gate
from ftsp._model.noise import Noise
from ftsp._model.ops import turned_by
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._rates.goal import USUAL_P, ErrorGoal
from ftsp._synthesis.builder import Builder, network_of
from ftsp._synthesis.construct.ingredients import prepared
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.layout.routing.bridges import with_bridges
from ftsp._synthesis.layout.routing.placed import circuit_of
from ftsp._synthesis.layout.routing.route import no_room, place
from ftsp._synthesis.layout.timing import timed
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.parities import completed
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import LIBRARY, Solver, Task


class _Block(NamedTuple):
    code: Code
    state: str


def composed(task: Task, solve: Solver) -> Iterator[Outcome]:
    """The pass."""
    yield from (_magic_states if task.state.is_magic else _switches)(task, solve)
    if not task.pool.smallest(task.objective) and (why := _why_none(task)):
        yield Outcome(None, Status.NOT_FOUND, details={"note": why})


def _why_none(task: Task) -> str | None:
    """Why the circuits that were put together are no answer, if there are any."""
    pool = task.pool
    for refuted in pool.refuted():
        if (verdict := pool.certificate(refuted.circuit)).fault_tolerant is None:
            return f"No such circuit can be certified. {verdict.reason}"
        return (
            f"The circuit that was put together fails for t = {task.spec.faults}. Lower {option('faults')}, or give "
            f"{option('via')} a code of a larger distance."
        )
    for circuit in pool.circuits(task.objective):
        return f"The nearest circuit has depth {circuit.depth} and {circuit.qubits} qubits, which breaks a cap."
    return None


def _magic_states(task: Task, solve: Solver) -> Iterator[Outcome]:
    code, via = task.state.code, task.recipe.via
    if not via and transversal_gate(code):
        for (plus,) in _choices(task, [_Block(code, StateName.PLUS)], solve):
            yield _magic_state(task, plus, code)
        if task.spec.only_detects or task.pool.smallest(task.objective) or not task.pool.refuted():
            return
        via = code  # A second block of the same code can test the first.
    holder = _with_a_gate(task, via or _default_holder(code))
    face = face_of(holder, code)
    if not face:
        raise InputError(f"No face of {holder.name} is {code.name}, as far as was found. Give another {option('via')}.")
    for plus, zero in _choices(task, [_Block(holder, StateName.PLUS), _Block(code, StateName.ZERO)], solve):
        builder = Builder()
        held, data = builder.include(plus)[: holder.n], builder.include(zero)[: code.n]
        for qubit, target in zip(face, data, strict=True):
            builder.spread(Pauli.X, held[qubit], target)
        found = _magic_state(task, builder.network([*data, *held]), holder)
        yield replace(found, details={**found.details, "via": holder.name})


def _default_holder(code: Code) -> Code | None:
    """The doubled code. In the catalogue's order, the library knows it even where it is too large to be matched."""
    own = doubled_code(code)
    listed = own and from_catalogue(own.name)
    return listed if listed and face_of(listed, code) else own


def _with_a_gate(task: Task, holder: Code | None) -> Code:
    name, via = task.state.name, option("via")
    if holder and holder.k == task.state.code.k and transversal_gate(holder):
        return holder
    if task.recipe.via:
        raise InputError(f"No layer of T gates is the logical {name} of {task.recipe.via.name}. Give another {via}.")
    raise InputError(
        f"No layer of T gates is the logical {name} of {task.state.code.name}, and no doubled code has it as a face. "
        f"Give {via} a code that has both."
    )


def _magic_state(task: Task, network: Network, holder: Code) -> Outcome:
    """The holder is the last of the network's data. If the output's block comes before it, it is read out."""
    objective, n = replace(task.objective, frame=False), task.state.n  # The X of a frame could not pass the T gates.
    if not objective.device:
        circuit = lowered(network, objective)
    elif placed := place(replace(task, objective=objective), network):
        circuit = circuit_of(with_bridges(placed, objective.device, objective))
    else:
        return no_room(task, network)
    readout = [Op(Gate.MX, (qubit,)) for qubit in range(n, network.n)]
    skeleton = completed(replace(circuit, ops=(*circuit.ops, *readout)), state_of(task.state.code, StateName.PLUS))
    return _finished(task, replace(skeleton, ops=(*circuit.ops, *_layer(holder, network.n - holder.n), *readout)))


def _layer(holder: Code, first: int) -> list[Op]:
    """The transversal gate of a block that begins at qubit `first`."""
    gate = transversal_gate(holder)
    assert gate
    eighths = ((-1) ** (gate.inverse >> qubit & 1) + 4 * (gate.flipped >> qubit & 1) for qubit in range(holder.n))
    return sorted(
        (op for qubit, own in enumerate(eighths, first) for op in turned_by(own, qubit)), key=lambda op: op.gate
    )


def _switches(task: Task, solve: Solver) -> Iterator[Outcome]:
    """Onto a face, the new block starts in |0> and the old one is read in X. Off a face, the bases change places."""
    code, via = task.state.code, task.state.via
    assert via
    basis = Pauli.Z if via.n >= code.n else Pauli.X
    face = face_of(via, code) if basis is Pauli.Z else face_of(code, via)
    if not face:
        raise InputError(
            f"Neither of {via.name} and {code.name} was found to be a face of the other. Give another {option('via')}."
        )
    for (fresh,) in _choices(task, [_Block(code, StateName.ZERO if basis is Pauli.Z else StateName.PLUS)], solve):
        builder = Builder()
        data = builder.include(fresh)[: code.n]
        builder.inputs = [builder.new(Pauli.Z, basis.dual) for _ in range(via.n)]
        holder, small = (builder.inputs, data) if basis is Pauli.Z else (data, builder.inputs)
        for qubit, target in zip(face, small, strict=True):
            builder.spread(Pauli.X, holder[qubit], target)
        yield _finished(task, completed(lowered(builder.network(data), task.objective), task.state))


def _finished(task: Task, circuit: Circuit) -> Outcome:
    return Outcome(timed(circuit, task.objective) if task.objective.goal else circuit, to_rate=True)


def _choices(task: Task, blocks: Sequence[_Block], solve: Solver) -> Iterator[tuple[Network, ...]]:
    """Each way to take one circuit for each block. For an error target, those that are tuned come first."""
    found: list[list[Network]] = [[] for _ in blocks]
    turns = list(product(_objectives(task), enumerate(blocks)))
    for turn, (objective, (index, block)) in enumerate(turns):
        share = block.code.n / sum(later.code.n for _, (_, later) in turns[turn:])
        spec = spec_of(state_of(block.code, block.state), task.spec.faults, discard=Discard.NONE)
        circuits = prepared(replace(task, budget=task.budget.share(share)), spec, objective, solve)
        networks = filter(None, (network_of(circuit, block.code.n) for circuit in circuits))
        found[index][:0] = [network for network in networks if network not in found[index]]
    for block in (block for block, networks in zip(blocks, found, strict=True) if not networks):
        cause = "The library has" if task.recipe.method == LIBRARY else "The search found"
        note = f"{cause} no circuit for the {block.state} state of {block.code.name} within these limits."
        task.pool.failures.append(Outcome(None, Status.NOT_FOUND, details={"note": note}))
    return product(*found)


def _objectives(task: Task) -> list[Objective]:
    """Those of the blocks. Both types of their errors count."""
    whole = task.objective
    depth = None if whole.device else whole.max_depth
    target = whole.target if whole.target in (Target.DEPTH, Target.QUBITS) else Target.CNOTS
    own = Objective(target, depth, whole_front=whole.whole_front)
    # The CNOTs of a switch add a layer, unless the face is ready before the rest of its block.
    objectives = [own, *([replace(own, max_depth=depth - 1)] if depth else [])]
    if whole.max_qubits is not None and target is not Target.QUBITS:
        objectives.append(replace(own, target=Target.QUBITS, whole_front=False))
    if whole.goal:
        # The blocks are not tuned on their sites, and the library has no rates under most models.
        goal = ErrorGoal(Noise(), USUAL_P) if whole.device or task.recipe.method == LIBRARY else whole.goal
        goal = replace(goal, total=True, min_acceptance=None)
        objectives.append(replace(objectives[-1], target=Target.TOTAL_ERROR, goal=goal))
    return objectives
