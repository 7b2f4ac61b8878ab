"""Writing circuits one after the other as one circuit, and taking such a circuit apart again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from ftsp._choices import Discard, Pauli, Rule
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._formats.circuits.draft import MAX_OPERATIONS
from ftsp._formats.circuits.feedback import deferred
from ftsp._formats.circuits.marks import Conditional, Mark
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit
from ftsp._model.codes.code import Code
from ftsp._model.codes.equivalence import canonical_basis
from ftsp._model.ops import Detector, Gate, Op, merged
from ftsp._model.parts import JoinedPart, specs_of
from ftsp._model.source import Wire
from ftsp._model.spec import Claim, Spec, spec_of
from ftsp._model.state import state_of


def joined(circuits: Sequence[Circuit]) -> Circuit:
    """Each part takes the block where the one before left it, and reuses the qubits that are free by then."""
    parts = [part for circuit in circuits for part in _parts_with_specs(circuit)]
    specs = [part.claim.spec() for part in parts]
    _require_fit(parts, specs)
    while len(parts) > 1 and _makes_a_state(*specs[:2]):
        parts[:2] = [_as_one_state(parts[:2], specs[:2])]
        specs[:2] = [parts[0].claim.spec()]
    if len(parts) == 1:
        return parts[0]
    if any(spec.state.via for spec in specs):
        raise InputError(
            "A switch must directly follow a state that has no table. Put that first, and any rounds last."
        )
    if specs[0].state.is_magic:
        specs[0] = replace(specs[0], discard=Discard.NONE)
    least = {name: min(getattr(spec, name) for spec in specs) for name in ("faults", "corrects")}
    return replace(_in_turn(parts, specs), claim=replace(Claim.of(specs[0]), **least))


def _makes_a_state(first: Spec, second: Spec) -> bool:
    """Whether the two can only be certified as one: after a switch, or where errors are left for a round to detect."""
    is_detected = first.only_detects and second.only_detects
    return not (first.state.entering or first.corrects) and bool(second.state.via or is_detected)


def _as_one_state(parts: Sequence[Circuit], specs: Sequence[Spec]) -> Circuit:
    state, faults = state_of(specs[1].code, specs[0].state.name), min(spec.faults for spec in specs)
    return replace(_in_turn(parts, specs), parts=()).with_spec(spec_of(state, faults, discard=specs[1].discard))


def _parts_with_specs(circuit: Circuit) -> list[Circuit]:
    if not isinstance(circuit, Circuit):
        raise InputError(f"Only circuits can be joined, and this is a {type(circuit).__name__}. Give its `circuit`.")
    if not (spec := circuit.spec):
        raise InputError(f"A circuit to join must state its code. Give {call('join')} that with {option('code')}.")
    return split(circuit, spec) if circuit.parts else [circuit]


def _require_fit(parts: Sequence[Circuit], specs: Sequence[Spec]) -> None:
    first = specs[0]
    if first.state.blocks > 1 or first.rule is not Rule.STRICT:
        raise InputError("A round needs one block that keeps the strict rule. Begin with such a circuit.")
    if sum(len(part.ops) for part in parts) > MAX_OPERATIONS // 2:
        raise InputError(f"The parts have over {MAX_OPERATIONS // 2} operations, which is the limit. Join fewer.")
    for number, (part, before, spec) in enumerate(zip(parts[1:], specs, specs[1:], strict=False), 2):
        if not ((taken := spec.state.entering) and part.inputs):
            raise InputError(
                f"Part {number} prepares a state, which would lose the block. Only a round or a switch can follow."
            )
        if _spans(taken) != _spans(before.code):
            raise InputError(
                f"Part {number} is for {taken.name}, whose checks are not those of {before.code.name}. "
                "Make all parts for one code, with its qubits in one order."
            )
        ends = parts[number - 2].sites[: taken.n]
        if ends != tuple(part.sites[qubit] for qubit in part.inputs if part.sites):
            if not (ends and part.sites):
                raise InputError(f"Only some parts lie on a device. Make all of them with the same {option('device')}.")
            remedy = f"Make it with {option('placement', ','.join(map(str, ends)))}."
            raise InputError(f"Part {number} begins on other sites than those on which the block lies. {remedy}")


def _spans(code: Code) -> list[object]:
    return [code.n, *(canonical_basis(code.checks[pauli], code.n) for pauli in Pauli)]


def _in_turn(parts: Sequence[Circuit], specs: Sequence[Spec]) -> Circuit:
    """The frame of each part is feedback at its end, which the later detectors and the last frame take in."""
    n, places = specs[-1].code.n, _places(parts, specs[-1].code.n)
    ops: list[Op] = []
    feedback: list[Mark] = []
    detectors: list[Detector] = []
    layers: list[int] = []
    stated, results = [], 0
    for part, spec, place in in_time(zip(parts, specs, places, strict=True)):
        reached = set(part.inputs)
        for op in part.ops:  # A qubit that is used again is not in |0> by itself.
            ops += [Op(Gate.R, (place[q],)) for q in op.qubits if q not in reached and not op.resets]
            ops.append(Op(op.gate, tuple(place[qubit] for qubit in op.qubits)))
            reached.update(op.qubits)
        for pauli, qubit, read in part.frame:
            update = Conditional(pauli.value, tuple(results + result for result in read))
            feedback.append(Mark(len(ops), (Wire(0, place[qubit]),), update))
        detectors += [tuple(results + result for result in detector) for detector in part.detector_results]
        before = max(layers, default=0)
        layers += [before + layer for layer in part.cnot_layers]
        results += part.measurements
        sizes = part.cnots, part.measurements, len(part.detector_results)
        outputs = tuple(place[qubit] for qubit in range(spec.code.n))
        stated.append(JoinedPart(spec.faults, spec.corrects, spec.discard, *sizes, outputs, part.frame))
    moved = deferred(ops, feedback)
    sites = {
        wire: part.sites[q] for part, own in zip(parts, places, strict=True) if part.sites for q, wire in own.items()
    }
    return Circuit(
        tuple(ops),
        tuple(map(moved.detector, detectors)),
        frame=merged(update for update in moved.frame if update.qubit < n),
        sites=tuple(site for _, site in sorted(sites.items())),
        fixed_layers=tuple(layers),
        inputs=tuple(places[0][qubit] for qubit in parts[0].inputs),
        parts=tuple(stated),
    )


def _places(parts: Sequence[Circuit], n: int) -> list[dict[int, int]]:
    """The wire of each qubit of each part. They are chosen from the last part on, so that the data end first."""
    places, block = [], list(range(n))
    wire_of_site = dict(zip(parts[-1].sites[:n], block, strict=False))
    for part in reversed(parts):
        place, taken = dict(enumerate(block)), set(block)
        free = (wire for wire in count() if wire not in taken)
        for qubit in (qubit for qubit in part.used_qubits if qubit >= len(block)):
            place[qubit] = wire_of_site.setdefault(part.sites[qubit], len(wire_of_site)) if part.sites else next(free)
        places.append(place)
        block = [place[qubit] for qubit in part.inputs]
    return places[::-1]


def split(circuit: Circuit, spec: Spec) -> list[Circuit]:
    """The parts, each with its spec. They are refused unless joining them gives the circuit's detectors and frame."""
    specs, n = specs_of(circuit.parts, spec), spec.state.n
    if any(len(part.outputs) != n for part in circuit.parts) or circuit.parts[-1].outputs != tuple(range(n)):
        raise _edited("they do not end on the code's qubits")
    parts = [part.with_spec(own) for part, own in zip(_pieces(circuit, n), specs, strict=True)]
    again = _in_turn([replace(part, sites=()) for part in parts], specs)
    if list(map(set, again.detector_results)) != list(map(set, circuit.detector_results)):
        raise _edited("they have other detectors")
    if again.frame != circuit.frame:
        raise _edited("they have another frame")
    return parts


def _pieces(circuit: Circuit, n: int) -> Iterator[Circuit]:
    layers, detectors = iter(circuit.cnot_layers), iter(circuit.detector_results)
    inputs, first_result = circuit.inputs, 0
    for part, ops in zip(circuit.parts, _operations(circuit), strict=True):
        used = dict.fromkeys([*part.outputs, *inputs, *(qubit for op in ops for qubit in op.qubits)])
        number, results = {qubit: place for place, qubit in enumerate(used)}, range(part.results)
        first_ops = {qubit: op for op in reversed(ops) for qubit in op.qubits}
        if inputs and not all(qubit in inputs or (qubit in first_ops and first_ops[qubit].resets) for qubit in used):
            raise _edited("a round uses a qubit that it does not reset")
        if any(update.qubit >= n or max(update.measurements) >= part.results for update in part.frame):
            raise _edited("a frame is out of range")
        own = [[result - first_result for result in next(detectors)] for _ in range(part.detectors)]
        yield Circuit(
            tuple(Op(op.gate, tuple(number[qubit] for qubit in op.qubits)) for op in ops),
            tuple(tuple(result for result in detector if result in results) for detector in own),
            frame=part.frame,
            sites=tuple(circuit.sites[qubit] for qubit in used) if circuit.sites else (),
            fixed_layers=tuple(next(layers) for _ in range(part.cnots)),
            inputs=tuple(number[qubit] for qubit in inputs),
        )
        inputs, first_result = part.outputs, first_result + part.results


def _operations(circuit: Circuit) -> list[list[Op]]:
    """CNOTs and measurements are counted off. A reset goes with what follows it, and any other with what precedes."""
    parts, counts = circuit.parts, (circuit.cnots, circuit.measurements, len(circuit.detector_results))
    if tuple(sum(getattr(part, name) for part in parts) for name in ("cnots", "results", "detectors")) != counts:
        raise _edited("they have other numbers of CNOTs, results or detectors")
    of_cnots = (number for number, part in enumerate(parts) for _ in range(part.cnots))
    of_results = (number for number, part in enumerate(parts) for _ in range(part.results))
    reached: dict[int, int] = defaultdict(int)
    waiting: dict[int, list[int]] = defaultdict(list)  # the operations on each qubit since its reset
    owners = []
    for position, op in enumerate(in_time(circuit.ops)):
        if op.gate is not Gate.CX and not op.measures:
            owners.append(reached[op.qubits[0]])
            waiting[op.qubits[0]] += [position] * bool(op.resets or waiting[op.qubits[0]])
            continue
        owners.append(next(of_results if op.measures else of_cnots))
        for qubit in op.qubits:
            if owners[-1] < reached[qubit]:
                raise _edited("their gates are in another order")
            reached[qubit] = owners[-1]
            for earlier in waiting.pop(qubit, ()):
                owners[earlier] = owners[-1]
    pieces: list[list[Op]] = [[] for _ in parts]
    for op, owner in zip(circuit.ops, owners, strict=True):
        pieces[owner].append(op)
    return pieces


def _edited(cause: str) -> InputError:
    return InputError(f"The circuit is not made of the parts that it states: {cause}. Use {call('join')} again.")
