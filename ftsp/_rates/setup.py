"""What is rated: one circuit for one state, under one noise model and one rule for discarding runs."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from dataclasses import asdict, dataclass
from functools import cached_property

from ftsp._certify.loading import load_for_state
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.propagation import Propagation, propagate
from ftsp._choices import Discard, Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._circuits.load import CircuitSource
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import State, state_of
from ftsp._deadline import in_time
from ftsp._devices.device import Device
from ftsp._devices.load import DeviceSource, load_device
from ftsp._errors import InputError, parse_choice
from ftsp._rates.channels import Channel, channels
from ftsp._rates.noise import Noise, noise_of


@dataclass(frozen=True)
class Setup:
    circuit: Circuit
    state: State
    noise: Noise
    discard: Discard = Discard.NONE
    device: Device | None = None
    basis: Pauli | None = None  # if given, the data are read in this basis alone

    @cached_property
    def decoded(self) -> tuple[Pauli, ...]:
        """The types of error that are read out and decoded: by default, all that can flip a logical stabilizer."""
        state = self.state
        if self.basis:
            return (self.basis.dual,)
        return (state.basis.dual, state.basis) if state.generators[state.basis.dual] else (state.basis.dual,)

    @cached_property
    def channels(self) -> list[Channel]:
        return channels(self.circuit, self.state.n, self.noise, self.device, self.decoded)

    @cached_property
    def propagation(self) -> Propagation:
        return propagate(self.circuit, self.state)

    @cached_property
    def origins(self) -> list[list[int]]:
        """For each qubit of each channel, the position of its last operation. A Pauli there does the same."""
        positions: dict[int, list[int]] = defaultdict(lambda: [0])
        for position, op in in_time(enumerate(self.circuit._ops, 1)):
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

    def require_prepared(self) -> None:
        if problem := preparation_problem(self.circuit, self.state, self.propagation):
            raise InputError(
                f"The circuit does not prepare the {self.state.name} state of {self.state.code.name}, so it has no "
                f"error rate. {problem} Check the circuit, --code and --state."
            )

    def description(self) -> list[object]:
        """JSON values that tell it from any other."""
        state = [self.state.code._pauli_strings(), self.state.name, self.state.blocks, self.state.logicals]
        own_figures = [] if self.noise._needs_p else self.channels
        return [self.circuit.to_stim(), state, asdict(self.noise), self.discard, self.basis, own_figures]


def setup_of(
    circuit: CircuitSource,
    code: CodeSource,
    state: str,
    blocks: int | None,
    noise: Noise | str | None,
    device: DeviceSource | None,
    discard: str = Discard.NONE,
) -> Setup:
    """From the arguments of the public functions."""
    model, rule = noise_of(noise), parse_choice(Discard, discard, "discard rule")
    target = state_of(load_code(code), state, blocks)
    chip = None if device is None else load_device(device)
    return Setup(load_for_state(circuit, target), target, model, rule, chip)
