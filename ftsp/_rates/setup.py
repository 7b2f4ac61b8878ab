"""What is rated: one circuit for one spec, under one noise model."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from ftsp._certify.check import certify
from ftsp._certify.loading import load_claimed
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.programs import require_own_table
from ftsp._certify.propagation import Propagation, propagate
from ftsp._choices import Basis, Discard, Pauli, Rule
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._formats.circuits.joined import split
from ftsp._formats.circuits.load import CircuitSource, Data
from ftsp._formats.circuits.postselection import TO_MARK
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource, load_device
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.noise import Noise, NoiseSource, Source, noise_of
from ftsp._model.parts import needs_a_state
from ftsp._model.spec import Claim, Spec
from ftsp._model.state import State
from ftsp._notes import warn_of
from ftsp._rates.channels.places import Channel, channels
from ftsp._rates.decoder.in_turn import PartDecoder, TablesInTurn
from ftsp._rates.decoder.table import PackedTable


@dataclass(frozen=True)
class Setup:
    circuit: Circuit
    spec: Spec  # It says which errors are heavy, which table is applied, and which runs are thrown away.
    noise: Noise
    device: Device | None = None
    basis: Basis | None = None  # if given, the data are read in this basis alone

    def __post_init__(self) -> None:
        require_no_decoder(self.circuit)
        if self.state.via:
            raise InputError(needs_a_state())
        if self.spec.round and self.circuit.parts:
            raise InputError(
                f"These are several rounds, and no experiment. Rate one, or give {call('join')} a state too."
            )

    @property
    def state(self) -> State:
        return self.spec.state

    @property
    def discard(self) -> Discard:
        return self.spec.discard

    @property
    def corrects(self) -> int:
        return self.spec.corrects

    @cached_property
    def table(self) -> PackedTable | TablesInTurn | None:
        """A round is the only part of its own tables."""
        if not (self.corrects or self.spec.round or self.circuit.parts):
            return None
        self.require_prepared()
        certificate = certify(self.circuit, self.spec)
        require_own_table(self.circuit, self.state, certificate)
        if not certificate:
            raise InputError(f"{self._without_table()} {certificate}")
        if not (self.spec.round or self.circuit.parts):
            assert certificate.corrections
            return PackedTable(certificate.corrections, self.propagation, len(self.circuit.detector_results))
        parts = split(self.circuit, self.spec) if self.circuit.parts else [self.circuit.with_spec(self.spec)]
        decoder, proofs = cache(PartDecoder), zip(parts, certificate.parts or [certificate], strict=True)
        return TablesInTurn([decoder(part, part.claim.spec(), proof.corrections) for part, proof in proofs])

    def _without_table(self) -> str:
        if self.spec.round or self.circuit.parts:
            return f"There is no table for t = {self.spec.faults}, so no rate with it. Lower {option('faults')}."
        return (
            f"There is no table for {option('corrects', self.corrects)}, so no rate with it. Lower it, or give the "
            f"{option('faults')} and {option('rule')} that the circuit was made for."
        )

    @cached_property
    def decoded(self) -> tuple[Pauli, ...]:
        """The types of error that are read out and decoded: by default, all that can flip a logical stabilizer."""
        state = self.state
        if self.basis:
            return (self.basis.checks.dual,)
        return (state.basis.dual, state.basis) if state.generators[state.basis.dual] else (state.basis.dual,)

    @property
    def checked(self) -> tuple[Pauli, ...]:
        """The types of error whose checks are post-selected like detectors. A correction would have to come first."""
        return self.decoded if self.discard == Discard.DETECTED and not (self.table or self.is_through_a_layer) else ()

    @property
    def is_through_a_layer(self) -> bool:
        """Whether faults are followed through T gates. The shots of a readout have been through them already."""
        return self.state.is_magic and not self.basis

    @cached_property
    def channels(self) -> list[Channel]:
        return channels(self.circuit, self.state.n, self.noise, self.device, () if self.spec.round else self.decoded)

    @cached_property
    def propagation(self) -> Propagation:
        return propagate(self.circuit, self.state)

    @cached_property
    def origins(self) -> list[list[int]]:
        """For each qubit of each channel, the position of its last operation. A Pauli there does the same."""
        positions: dict[int, list[int]] = defaultdict(lambda: [0])
        for position, op in in_time(enumerate(self.circuit.ops, 1)):
            for qubit in op.qubits:
                positions[qubit].append(position)
        return [
            [positions[qubit][bisect_right(positions[qubit], channel.position) - 1] for qubit in channel.qubits]
            for channel in in_time(self.channels)
        ]

    @cached_property
    def has_crosstalk(self) -> bool:
        """Whether one fault can strike qubits that no gate has just joined, which the certifier does not allow for."""
        return any(len(origin) > 1 and (len(set(origin)) > 1 or not origin[0]) for origin in self.origins)

    def mean_faults(self, p: float) -> float:
        """How many a run has."""
        return p * sum(chance * channel.repeats for channel in self.channels for _, chance in channel.paulis)

    def require_prepared(self) -> None:
        if problem := preparation_problem(self.circuit, self.state, self.propagation):
            claim, keyword = f"prepare the {self.state.name} state", "state"
            if self.spec.round:
                claim, keyword = "keep every state", "inputs"
            raise InputError(
                f"The circuit does not {claim} of {self.state.code.name}, so it has no "
                f"error rate. Check the circuit, {option('code')} and {option(keyword)}. {problem}"
            )

    def description(self) -> list[object]:
        """JSON values that tell it from any other."""
        state = [self.state.code.pauli_strings(), self.state.name, self.state.blocks, self.state.logicals]
        own_figures = [] if self.noise.needs_p else self.channels
        table = [{name: getattr(self.spec, name) for name in ("faults", "rule", "slack", "corrects")}] * bool(
            self.table
        )
        circuit = self.circuit.with_spec(None).to_stim()
        return [circuit, state, self.noise.settings(), self.discard, self.basis, own_figures, *table]


def require_no_decoder(circuit: Circuit) -> None:
    if count := circuit.source.decoder_detectors:
        raise InputError(
            f"The file gives {count} of the detectors on its ancillas to a decoder, as a memory experiment does. Only "
            f"{call('error_rates', noise='file')} decodes those, and nothing post-selects them. {TO_MARK}"
        )


class RatedInput(NamedTuple):
    """The arguments of a public function, read. Finding the default t can take long, so the spec is still open."""

    circuit: Circuit
    noise: Noise
    device: Device | None
    notes: tuple[str, ...]

    def setup(self, *, needs_faults: bool = False) -> Setup:
        return Setup(self.circuit, self.circuit.claim.spec(needs_faults=needs_faults), self.noise, self.device)

    def named(self, setup: Setup | None) -> dict[str, Any]:
        """What each result says of its subject. Without a `setup`, time ran out before the defaults were known."""
        claim = Claim.of(setup.spec) if setup else self.circuit.claim
        return {
            "faults": claim.faults,
            "rule": str(claim.rule or Rule.STRICT),
            "corrects": claim.corrects or 0,
            "discard": str(claim.discard or Discard.NONE),
            "noise": self.noise.name,
            "round": claim.output.is_round,
            "notes": self.notes,
        }


def subject_of(
    circuit: CircuitSource,
    code: CodeSource | None,
    asked: Claim,
    noise: NoiseSource,
    device: DeviceSource | None,
    *,
    has_p: bool = False,
    inputs: Data = None,
) -> RatedInput:
    """The noise defaults to the device's calibration, then to the circuit's own channels, and then to the paper's."""
    loaded, chip = load_claimed(circuit, code, asked, inputs=inputs), None if device is None else load_device(device)
    require_no_decoder(loaded)
    is_calibrated, is_noisy = bool(chip and chip.calibration), loaded.source.is_noisy
    model = noise_of(noise, Source.DEVICE if is_calibrated else Source.FILE if is_noisy and not has_p else "paper")
    unused = []
    if is_noisy and model.source is not Source.FILE:
        unused.append(f"The circuit's own noise is replaced by the model {model.name}.")
    if chip and model.source is not Source.DEVICE:
        unused.append(f"The noise is the model {model.name}, and takes no figure from {chip.name}.")
    warn_of(unused)
    return RatedInput(loaded, model, chip, (*loaded.notes, *(chip.notes if chip else ()), *unused))
