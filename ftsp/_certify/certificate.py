"""The certifier's answer."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from ftsp._model.spec import gadget_in_words, pauses_in_words, tolerance_in_words

if TYPE_CHECKING:
    from ftsp._certify.corrections import Corrections


@dataclass(frozen=True)
class Fault:
    """One fault: Paulis such as "X3 Z5", or else a flipped measurement.

    It strikes after the first `position` operations of the circuit, where each CNOT, reset, measurement and basis
    change on each qubit counts as one.
    """

    position: int
    pauli: str | None
    measurement: int | None  # counted from 0
    description: str
    on_input: bool = False  # whether it is an error that entered a round, and so no fault of the round


@dataclass(frozen=True)
class Witness:
    """A smallest set of faults that fires no detector and leaves too heavy an error.

    With corrections it may instead fire the same `detectors` as its `rivals`, and no one correction serves them all.
    """

    faults: tuple[Fault, ...]
    kind: str  # "X" or "Z"
    weight: int  # the least weight of the error modulo the state's stabilizers, unless `weight_exact` is False
    weight_exact: bool  # False when the least weight is out of reach, and `weight` is a lower bound
    error: tuple[int, ...]  # the data qubits that carry the error, or an equivalent one
    replay: str  # the circuit with these faults, as Stim text
    blockwise: bool = False  # whether `weight` is that of the error's heaviest block
    detectors: tuple[int, ...] = ()
    rivals: tuple[Witness, ...] = ()  # none has more faults than this set, and the first must be corrected
    turned: tuple[int, ...] = ()  # the qubits on which T gates turn the X error of these faults into a Y

    def __str__(self) -> str:
        if self.rivals:
            return self._conflict()
        verbs = "fires no detector, and leaves" if len(self.faults) == 1 else "fire no detector, and leave"
        opening = f"{self._causes()} {verbs}"
        weight = self.weight if self.weight_exact else f"at least {self.weight}"
        where = " in some block," * self.blockwise
        lines = [f"{opening} the error {self.paulis}, of weight {weight}{where} up to stabilizers:"]
        lines += [f"  {fault.description}" for fault in self.faults]
        return "\n".join(lines + [f"  the T gate on qubit {qubit} turns its X error into a Y" for qubit in self.turned])

    @property
    def paulis(self) -> str:
        return " ".join(f"{self.kind}{qubit}" for qubit in self.error)

    def _causes(self) -> str:
        inputs = sum(fault.on_input for fault in self.faults)
        counts = {"error on the input": inputs, "fault": len(self.faults) - inputs}
        plurals = {"error on the input": "errors on the input", "fault": "faults"}
        words = [f"one {name}" if count == 1 else f"{count} {plurals[name]}" for name, count in counts.items() if count]
        return " and ".join(words).capitalize()

    def _conflict(self) -> str:
        sets = [*self.rivals, self]
        fired = f"detector{'s' * (len(self.detectors) > 1)} {', '.join(map(str, self.detectors))}"
        lines = [f"These {len(sets)} sets of faults each fire just {fired}, and no one correction serves them all:"]
        for each in sets:
            opening = f"{each._causes()} leave{'s' * (len(each.faults) == 1)}"
            lines.append(f"  {opening} {f'the error {each.paulis}' if each.error else f'no {self.kind} error'}:")
            lines += [f"    {fault.description}" for fault in each.faults]
        return "\n".join(lines)


@dataclass(frozen=True)
class Certificate:
    """What `check` found.

    It is true only if the circuit prepares the state, or as a round keeps every state, is proven fault tolerant, and
    fits the device if one was given.
    """

    code: str
    state: str
    faults: int | None  # None if time ran out before the distance was known
    rule: str
    prepares: bool | None  # None if time ran out even before that was known
    fault_tolerant: bool | None  # None when the search could not be finished
    reason: str | None  # why the state is wrong or the answer unknown
    witness: Witness | None
    fails_x_at: int | None  # the fewest faults found that leave too heavy an X error
    fails_z_at: int | None
    cnots: int
    depth: int
    qubits: int
    measurements: int
    pauses: int = 0  # how often the gates must wait for a qubit to be measured and reset
    blocks: int = 1
    frame: bool = False  # whether the circuit has an update of the Pauli frame
    placement: tuple[int, ...] | None = None  # the site of each qubit, if the circuit has sites or a device was given
    fits_device: bool | None = None  # None without a device
    misfit: str | None = None  # why it does not fit
    corrects: int = 0
    table_size: int | None = None  # the entries of `corrections`, of both types together
    corrections: Corrections | None = None  # only after a finished proof of a spec with a table
    round: bool = False
    inputs: tuple[int, ...] | None = None  # of a round or a switch, the qubit on which each data qubit enters
    retries: bool | None = None  # of a round, whether offline detectors are post-selected
    via: str | None = None  # of a switch, the code of its input
    only_detects: bool = False  # whether the proof relies on discarding each run that shows an error
    parts: tuple[Certificate, ...] = ()  # of a joined circuit, up to the first that does not pass
    notes: tuple[str, ...] = ()  # what was assumed or skipped in reading the input

    def __bool__(self) -> bool:
        return self.fault_tolerant is True and self.fits_device is not False

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `ftsp check --json` prints them: all but `corrections`, which has its own `to_dict`."""
        fields = asdict(replace(self, corrections=None, parts=()))
        del fields["corrections"]
        return fields | {"notes": list(self.notes), "parts": [part.to_dict() for part in self.parts]}

    def __str__(self) -> str:
        if self.fits_device is None:
            return self._verdict()
        return f"{self._verdict()}\n{'Fits the device.' if self.fits_device else self.misfit}"

    def _verdict(self) -> str:
        size = f"{self.cnots} CNOTs, depth {self.depth}, {self.qubits} qubits{pauses_in_words(self.pauses)}"
        size += ", with a Pauli frame" * self.frame
        claim = gadget_in_words(self.state, self.blocks, self.code)
        does, does_not, verb = "Prepares", "Does not prepare", "prepares"
        if self.round:
            claim, does, does_not, verb = f"every state of {self.code}", "Keeps", "Does not keep", "keeps"
        elif self.via:
            claim = f"every state of {self.via} to {self.code}"
            does, does_not, verb = "Switches", "Does not switch", "switches"
        size += f"; {len(self.parts)} parts" * bool(self.parts and self.fault_tolerant)
        rule = tolerance_in_words(self.faults, self.rule, self.corrects)
        rule += ", if runs with a syndrome are discarded" * (self.only_detects and not self.round)
        if self.prepares is None:
            return f"It is unknown whether this {verb} {claim} ({size}).\n{self.reason}"
        if not self.prepares:
            return f"{does_not} {claim} ({size}).\n{self.reason}"
        if self.fault_tolerant is None:
            return f"{does} {claim}, but fault tolerance is unknown ({rule}; {size}).\n{self.reason}"
        if not self.fault_tolerant:
            return f"{does} {claim}, but is not fault tolerant ({rule}; {size}).\n{self.witness or self.reason}"
        if not self.faults:
            return f"{does} {claim}. No fault was tried, as t = 0 ({size})."
        size += f"; a table of {self.table_size} corrections" * (self.table_size is not None)
        if self.round and not self.parts:
            retries = "; with retries" if self.retries else "; no retries"
            size += "; every detector discards" if self.table_size is None else retries
        return f"{does} {claim} and is fault tolerant ({rule}; {size})."
