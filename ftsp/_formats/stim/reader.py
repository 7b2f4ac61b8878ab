"""Stim text to a circuit, operation for operation."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import accumulate

import stim

from ftsp._deadline import check_time, in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.circuits.comments import Comment
from ftsp._formats.circuits.draft import (
    MAX_OPERATIONS,
    ONLY_IN_THE_READOUT,
    ONLY_PAULI_FEEDBACK,
    TOO_LONG,
    Draft,
    flip_of,
    unsupported,
)
from ftsp._formats.circuits.marks import Barrier, Conditional
from ftsp._formats.circuits.ports import stated_inputs, stated_parts
from ftsp._formats.circuits.qubit_lists import MAX_QUBIT_NUMBER, parse_data
from ftsp._formats.circuits.steps import STIM_GATES, steps_of
from ftsp._formats.circuits.t_gates import only_in_magic_states
from ftsp._formats.stim.noise import NoiseReader
from ftsp._formats.stim.records import Records
from ftsp._formats.stim.writer import SITE_TAG
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.parity import ONE

_ANNOTATIONS = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS", "OBSERVABLE_INCLUDE"}
_T_GATES = {"S": Gate.T, "S_DAG": Gate.T_DAG}  # with the tag T
_IDENTITIES = {"I", "II"}
_NOISE = {name for name, gate in stim.gate_data().items() if gate.is_noisy_gate and not gate.produces_measurements}
_TAGGED_NOISE = {"I_ERROR", "II_ERROR"}  # Stim skips these, and other simulators take their noise from the tag.
# Other programs read tags as gates, as in I[R_X(…)] and S[T], or as rules for a detector. Here no tag can matter.
_ANY_TAG = {alias for name in _ANNOTATIONS | _NOISE - _TAGGED_NOISE for alias in stim.gate_data(name).aliases}
_TAG_OR_COMMENT = re.compile(r"\[(?<!\brec\[)(?<!\bsweep\[)([^]\n]*+)(\]?)|#(.*)")
_NOISE_TAG = re.compile(r"[\w :.,=-]*(?:loss|lost|leak|eras|noise|error)[\w :.,=-]*", re.I)
_LAST_WORD = re.compile(r"\w*\Z")
# Above these, one of the errors is more likely than none.
_LIKELIEST = {"DEPOLARIZE1": 3 / 4, "DEPOLARIZE2": 15 / 16, "I_ERROR": 1, "II_ERROR": 1}
_DEEPEST = 50
_LONGEST_NAME, _LONGEST_TAG = 30, 200
_MOST_WORDS = 17 * MAX_OPERATIONS  # a name, 15 probabilities and a target


class _InstructionError(Exception):
    """An instruction cannot be used. Stim keeps no line numbers, so `shows` tells the same fault in a single line."""

    def __init__(self, cause: str, shows: Callable[[stim.CircuitInstruction], bool]) -> None:
        self.cause, self.shows = cause, shows


def parse_stim(text: str, origin: str = "the circuit") -> Circuit:
    """The circuit just as it is written, for files of our own."""
    draft, inputs = read_stim(text, origin, reads_t=True), stated_inputs(text, origin)
    draft.inputs, draft.parts = (
        tuple(parse_data(inputs, {}, None, origin)) if inputs else (),
        stated_parts(text, origin),
    )
    return draft.circuit()


def read_stim(text: str, origin: str, *, reads_t: bool) -> Draft:
    reader = _Reader()
    text = _without_tags_and_comments(text, reader.draft.comments, origin, reads_t)
    if len(text.split(maxsplit=_MOST_WORDS)) > _MOST_WORDS:  # Stim would take seconds to parse that
        raise InputError(f"{origin}: {TOO_LONG}")
    depths = accumulate(1 if brace[0] == "{" else -1 for brace in in_time(re.finditer("[{}]", text)))
    if any(depth > _DEEPEST for depth in depths):
        raise InputError(f"{origin} nests more than {_DEEPEST} REPEAT blocks. Check that it is the right file.")
    try:
        parsed = stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        raise _syntax_error(text, origin, error) from None
    if _length(parsed) > MAX_OPERATIONS:
        raise InputError(f"{origin}: {TOO_LONG}")
    try:
        for instruction in in_time(parsed.flattened()):
            reader.read(instruction)
        return reader.finish()
    except _InstructionError as error:
        raise InputError(f"{origin}{_line_that(error.shows, text)}: {error.cause}") from None


def _without_tags_and_comments(text: str, comments: list[Comment], origin: str, reads_t: bool) -> str:
    """The tag of a T gate becomes the number of its line, which Stim would forget."""
    line, seen = 1, 0

    def plain(match: re.Match[str]) -> str:
        nonlocal line, seen
        check_time()
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        tag, closed, comment = match.groups()
        if comment is not None:
            comments.append(Comment(line, comment))
            return ""
        name = _LAST_WORD.findall(text[max(0, seen - _LONGEST_NAME) : seen])[0]
        if not closed or not _is_instruction(name):
            return match[0]  # for Stim to refuse
        is_noise = name.upper() in _TAGGED_NOISE and len(tag) < _LONGEST_TAG and _NOISE_TAG.fullmatch(tag)
        if is_noise or (name.upper(), tag) == ("QUBIT_COORDS", SITE_TAG):
            return match[0]
        is_t = tag == "T" and stim.gate_data(name).name in _T_GATES
        if is_t and reads_t:
            return f"[{line}]"
        if tag and name.upper() not in _ANY_TAG:
            raise InputError(
                f"{origin}, line {line}: the tag of {excerpt(name + match[0])} may stand for another operation, "
                f"such as a rotation. {only_in_magic_states() if is_t else 'Remove the tag if it is only a label.'}"
            )
        return ""

    return _TAG_OR_COMMENT.sub(plain, text)


def _is_instruction(name: str) -> bool:
    with suppress(IndexError, ValueError):
        return bool(stim.gate_data(name))
    return False


def _length(circuit: stim.Circuit) -> int:
    """The number of targets once every block is unrolled, and 1 for whatever has none. It stops past the limit."""
    total = 0
    for item in in_time(circuit):
        if isinstance(item, stim.CircuitRepeatBlock):
            total += item.repeat_count * max(1, _length(item.body_copy()))
        else:
            total += max(1, len(item.targets_copy()))
        if total > MAX_OPERATIONS:
            break
    return total


class _Reader:
    def __init__(self) -> None:
        self.draft = Draft()
        self._records = Records(self.draft)
        self._noise = NoiseReader(self.draft)
        self._sites_taken: set[float] = set()
        self._first_product = MAX_OPERATIONS  # the position of the first MPP

    def read(self, instruction: stim.CircuitInstruction) -> None:
        name, targets = instruction.name, instruction.targets_copy()
        if name in _T_GATES and instruction.tag:
            for target in targets:
                self.draft.add_t(_T_GATES[name], target.value, int(instruction.tag))
        elif name in STIM_GATES:
            self._require_mere_noise(instruction)
            wrong_result = sum(instruction.gate_args_copy())
            for group in in_time(instruction.target_groups()):
                self._gate(name, group, wrong_result)
        elif name in ("SPP", "SPP_DAG"):
            for group in in_time(instruction.target_groups()):
                self._rotation(name, group)
        elif name == "DETECTOR":
            self._records.add_detector(self._places(name, targets), instruction.gate_args_copy())
        elif name == "OBSERVABLE_INCLUDE":
            self._records.has_observable = True
        elif name in _NOISE or name.startswith("HERALDED") or name == "MPAD":
            self._require_mere_noise(instruction)
            self._noise.read(instruction)
            self._records.add_heralds(instruction)
        elif name == "MPP":
            self._products(instruction)
        elif name == "TICK":
            self.draft.mark(Barrier())
        elif instruction.tag == SITE_TAG:
            self._site(instruction)
        elif name not in _ANNOTATIONS and name not in _IDENTITIES:
            raise _InstructionError(unsupported(name), lambda other: bool(other.name == name))

    def finish(self) -> Draft:
        draft = self.draft
        rest = draft.ops[self._first_product :] if draft.read_as_products else []
        if not all(op.measures for op in rest) or draft.read_as_products.difference(op.qubits[0] for op in rest):
            raise _InstructionError(ONLY_IN_THE_READOUT, lambda other: bool(other.name == "MPP"))
        draft.sites = dict(sorted(draft.sites.items()))
        self._records.finish()
        return draft

    def _gate(self, name: str, targets: list[stim.GateTarget], wrong_result: float) -> None:
        if not all(target.is_qubit_target for target in targets):
            self._feedback(name, targets)
            return
        draft, start, result = self.draft, len(self.draft.ops), self.draft.measurements
        draft.add(name, [target.value for target in targets])
        if draft.measurements > result:
            self._records.add_result(result)
            at = next(position for position in range(start, len(draft.ops)) if draft.ops[position].measures)
            flips = [flip_of(draft.ops[at])] * targets[0].is_inverted_result_target
            draft.ops[at : at + 1] = [*flips, draft.ops[at], *flips]
            self._noise.wrong_result(at + len(flips) + 1, wrong_result)

    def _feedback(self, name: str, targets: list[stim.GateTarget]) -> None:
        """A gate such as XCZ acts along X on its first target and along Z on its second, which may so be a result."""
        axes = name.replace("C", "").rjust(2, "Z")
        results = [
            target for target, axis in zip(targets, axes, strict=True) if axis == "Z" and not target.is_qubit_target
        ]
        if not results:
            raise _InstructionError(ONLY_PAULI_FEEDBACK, _holding(name, targets))
        if any(target.is_sweep_bit_target for target in targets):
            self.draft.note(
                "The sweep bits are taken to be 0, as in Stim, so the gates that they control are left out."
            )
            return
        measurements = self._records.results(self._places(name, results))
        for target, axis in zip(targets, axes, strict=True):
            if target.is_qubit_target and measurements:
                self.draft.mark(Conditional(axis, tuple(measurements)), [target.value])

    def _rotation(self, name: str, targets: list[stim.GateTarget]) -> None:
        qubits = [target.value for target in targets]
        if len(qubits) > 2 or len(set(qubits)) < len(qubits):
            raise _InstructionError(unsupported(f"this {name}"), _holding(name, targets))
        terms = (f"{'!' * each.is_inverted_result_target}{each.pauli_type}{at}" for at, each in enumerate(targets))
        self.draft.add(name, qubits, steps_of(stim.Circuit(f"{name} {'*'.join(terms)}").to_tableau()))

    def _products(self, instruction: stim.CircuitInstruction) -> None:
        """Our noisy files read the other type so. The results go with the readout."""
        self._require_mere_noise(instruction)
        self._noise.read(instruction)
        self._first_product = min(self._first_product, len(self.draft.ops))
        self.draft.read_as_products |= {target.value for target in instruction.targets_copy() if not target.is_combiner}
        self._records.add_products(instruction.num_measurements)

    def _places(self, name: str, targets: list[stim.GateTarget]) -> list[int]:
        """Where these rec[] targets stand in a shot."""
        bits, what = self._records.bits, "detector" if name == "DETECTOR" else name
        places = [len(bits) + target.value for target in targets]
        if not all(0 <= place < len(bits) for place in places):
            cause = f"this {what} looks back past the first measurement. Correct its rec[] targets."
        elif any(bits[place] == ONE for place in places):
            cause = f"this {what} reads an MPAD of 1. Invert a result instead, as in M !7."
        else:
            return places
        raise _InstructionError(cause, _holding(name, targets))

    def _site(self, instruction: stim.CircuitInstruction) -> None:
        sites, numbers, targets = self.draft.sites, instruction.gate_args_copy(), instruction.targets_copy()
        whole = len(numbers) == len(targets) == 1 and numbers[0].is_integer() and 0 <= numbers[0] <= MAX_QUBIT_NUMBER
        if not whole or targets[0].value in sites or numbers[0] in self._sites_taken:
            raise _InstructionError(
                "each qubit needs one site of its own, as a whole number. Correct it.",
                lambda other: bool(other == instruction),
            )
        sites[targets[0].value] = int(numbers[0])
        self._sites_taken.add(numbers[0])

    def _require_mere_noise(self, instruction: stim.CircuitInstruction) -> None:
        if not any(instruction.gate_args_copy()):
            return
        if _is_more_than_noise(instruction):
            name = instruction.name
            raise _InstructionError(
                f"this {name} makes an error more likely than none, so it cannot be ignored as noise. "
                "Write it as a gate, or remove it.",
                lambda other: other.name == name and _is_more_than_noise(other),
            )


def _holding(name: str, targets: list[stim.GateTarget]) -> Callable[[stim.CircuitInstruction], bool]:
    return lambda other: other.name == name and all(target in other.targets_copy() for target in targets)


def _is_more_than_noise(instruction: stim.CircuitInstruction) -> bool:
    name, probabilities = instruction.name, instruction.gate_args_copy() or [0]
    if name.startswith("PAULI_CHANNEL"):
        return bool(max(probabilities) > 1 - sum(probabilities))
    return bool(sum(probabilities) > (1 / 2 if instruction.tag else _LIKELIEST.get(name, 1 / 2)))


def _single_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line as a circuit of its own, with any block that it opens closed again."""
    for number, whole in enumerate(in_time(text.split("\n")), 1):
        if line := whole.lstrip("} \t"):
            yield number, line + "\n}" * (line.count("{") - line.count("}")) + "\n"


def _line_that(shows: Callable[[stim.CircuitInstruction], bool], text: str) -> str:
    for number, line in _single_lines(text):
        with suppress(ValueError, IndexError):
            if any(map(shows, stim.Circuit(line).flattened())):
                return f", line {number}"
    return ""


def _syntax_error(text: str, origin: str, error: Exception) -> InputError:
    for number, line in _single_lines(text):
        try:
            stim.Circuit(line)
        except (ValueError, IndexError) as cause:
            if unknown := re.match(r"Gate not found: '(\w+)'", str(cause)):
                return InputError(f"{origin}, line {number}: {unsupported(unknown[1])}")
            origin, error = f"{origin}, line {number}: {excerpt(line)}", cause
            break
    detail = "it has a character outside ASCII" if isinstance(error, UnicodeError) else " ".join(str(error).split())
    return InputError(f"{origin} is not Stim text ({detail.rstrip('.')}). Give a Stim or OpenQASM file.")
