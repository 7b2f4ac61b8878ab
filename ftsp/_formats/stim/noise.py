"""The noise channels of a Stim file, kept for whoever rates the circuit as it is written."""

from __future__ import annotations

from itertools import product

import stim

from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.marks import WRONG_RESULT, Mark, WrittenChannel
from ftsp._model.source import Wire

_ERRORS = {size: ["".join(letters) for letters in product("IXYZ", repeat=size)][1:] for size in (1, 2)}  # Stim's order
_BITS = "IXZY"


class NoiseReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._chain: int | None = None  # the mark of the last E, which each ELSE_CORRELATED_ERROR extends

    def read(self, instruction: stim.CircuitInstruction) -> None:
        name, chances = instruction.name, instruction.gate_args_copy()
        if name in ("E", "ELSE_CORRELATED_ERROR"):
            self._correlated(instruction.targets_copy(), chances[0], chained=name != "E")
        elif instruction.tag and (any(chances) or not chances):
            self._draft.noise_problem = f"The file's {name}[{instruction.tag}] is no Pauli noise, so it has no rate."
        elif not any(chances) or name in ("I_ERROR", "II_ERROR"):
            return
        elif instruction.num_measurements:
            self._draft.noise_problem = f"The file's {name} has noisy results of its own. Use Pauli channels."
        else:
            errors = [name[0]] if name.endswith("_ERROR") else _ERRORS[int(name[-1])]
            chances = [chances[0] / len(errors)] * len(errors) if len(chances) == 1 else chances
            channel = WrittenChannel(tuple(zip(errors, chances, strict=True)))
            for group in in_time(instruction.target_groups()):
                self._draft.mark(channel, [target.value for target in group])

    def wrong_result(self, position: int, chance: float) -> None:
        """Of the measurement that is the last of that many operations."""
        if chance:
            wire = Wire(0, self._draft.ops[position - 1].qubits[0])
            self._draft.marks.append(Mark(position, (wire,), WrittenChannel(((WRONG_RESULT, chance),))))

    def _correlated(self, targets: list[stim.GateTarget], chance: float, *, chained: bool) -> None:
        draft = self._draft
        if not chained or self._chain is None:
            self._chain = len(draft.marks)
            draft.mark(WrittenChannel(()))
        position, wires, channel = draft.marks[self._chain]
        if position != len(draft.ops) or not isinstance(channel, WrittenChannel):
            draft.noise_problem = "Gates stand between an E and its ELSE_CORRELATED_ERROR. Put the two together."
            return
        error = dict.fromkeys((wire.qubit for wire in wires), 0)
        for target in in_time(targets):
            error[target.value] = error.get(target.value, 0) ^ _BITS.index(target.pauli_type)
        paulis = [(letters.ljust(len(error), "I"), earlier) for letters, earlier in in_time(channel.paulis)]
        none_so_far = 1 - sum(earlier for _, earlier in paulis)
        paulis.append(("".join(_BITS[bits] for bits in error.values()), chance * none_so_far))
        draft.marks[self._chain] = Mark(
            position, tuple(Wire(*each) for each in enumerate(error)), WrittenChannel(tuple(paulis))
        )
