"""What is rated: one circuit for one state, under one noise model and one rule for discarding runs."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from ftsp._certify.check import certify
from ftsp._certify.loading import load_for_state
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.propagation import Propagation, propagate
from ftsp._choices import Discard, Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._circuits.load import CircuitSource
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import State, Tolerance, state_of, tolerance_of
from ftsp._deadline import in_time
from ftsp._devices.device import Device
from ftsp._devices.load import DeviceSource, load_device
from ftsp._errors import InputError, parse_choice, require_whole
from ftsp._rates.channels import Channel, channels
from ftsp._rates.noise import Noise, noise_of
from ftsp._rates.table import Table


@dataclass(frozen=True)
class Setup:
    circuit: Circuit
    state: State
    noise: Noise
    discard: Discard = Discard.NONE
    device: Device | None = None
    basis: Pauli | None = None  # if given, the data are read in this basis alone
    tolerance: Tolerance | None = None  # says which errors are heavy, and if it corrects faults, which table is applied

    @property
    def corrects(self) -> int:
        return self.tolerance.corrects if self.tolerance else 0

    @cached_property
    def table(self) -> Table | None:
        if not (self.tolerance and self.corrects):
            return None
        self.require_prepared()
        certificate = certify(self.circuit, self.state, self.tolerance)
        if not certificate.corrections:
            raise InputError(
                f"There is no table for --corrects {self.corrects}, so no rate with it. Lower --corrects, or give the "
                f"--faults and --rule that the circuit was made for. {certificate}"
            )
        return Table(certificate.corrections, self.propagation, len(self.circuit._detectors))

    @cached_property
    def decoded(self) -> tuple[Pauli, ...]:
        """The types of error that are read out and decoded: by default, all that can flip a logical stabilizer."""
        state = self.state
        if self.basis:
            return (self.basis.dual,)
        return (state.basis.dual, state.basis) if state.generators[state.basis.dual] else (state.basis.dual,)

    @property
    def checked(self) -> tuple[Pauli, ...]:
        """The types of error whose checks are post-selected like detectors. A correction would have to come first."""
        return self.decoded if self.discard == Discard.DETECTED and not self.corrects else ()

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
        table = [asdict(self.tolerance)] if self.tolerance and self.corrects else []
        return [self.circuit.to_stim(), state, asdict(self.noise), self.discard, self.basis, own_figures, *table]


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


def with_table(setup: Setup, faults: int | None, rule: str, corrects: int) -> Setup:
    """For functions that need a tolerance only to choose a table. Without one, the code's distance is not sought."""
    require_whole("--corrects", corrects)
    return replace(setup, tolerance=tolerance_of(setup.state.code, faults, rule, corrects)) if corrects else setup
