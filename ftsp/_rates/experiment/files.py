"""The files that a circuit is exported as. Each program is certified as it will be read back."""

from __future__ import annotations

import json
from typing import Any

from ftsp._certify.check import certify
from ftsp._certify.corrections import Corrections
from ftsp._certify.loading import load_for_state
from ftsp._certify.programs import require_own_table
from ftsp._choices import Basis, Pauli
from ftsp._errors import CertificationError, InputError
from ftsp._formats.circuits.comments import DATA_COMMENT
from ftsp._formats.circuits.load import circuit_text
from ftsp._formats.circuits.qubit_lists import listed
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.noise import NoiseSource
from ftsp._model.spec import Spec, gadget_in_words
from ftsp._notes import warn_of
from ftsp._progress import Progress
from ftsp._rates.experiment.export import noisy_stim
from ftsp._rates.setup import require_no_decoder


class Exporter:
    """For a circuit whose claim has a code. With a device, it must also fit that."""

    def __init__(self, circuit: Circuit, device: Device | None, progress: Progress) -> None:
        require_no_decoder(circuit)
        self._spec: Spec = circuit.claim.spec()
        self._circuit, self._device, self._progress = circuit.with_spec(self._spec), device, progress
        if circuit.source.table:
            self._certified(self._circuit)

    def stim(self, readout: Basis | None, *, cz: bool = False) -> str:
        self._warn_of_losses()
        return self._checked(self._heading("#", readout) + self._circuit.to_stim(measure_data=readout, cz=cz))

    def noisy_stim(self, noise: NoiseSource, p: float | None) -> str:
        noisy = noisy_stim(self._circuit, p=p, noise=noise, device=self._device)
        advice = "# Post-select on the detectors with a 4th coordinate of 1. The others are for the decoder.\n"
        return self._checked(f"{self._heading('#')}{advice}{noisy}\n")

    def qasm(self, version: int, readout: Basis | None, *, cz: bool = False) -> str:
        self._warn_of_losses()
        device = self._device
        self._certified(self._circuit)
        if device and not (device.has_conditions or readout) and (self._circuit.frame or self._spec.has_table):
            warn_of([f"{device.name} has no conditions, so the program leaves its corrections to {call('decode')}."])

        def text(circuit: Circuit, table: Corrections | None) -> str:
            program = circuit.to_qasm(version, measure_data=readout, corrections=table, cz=cz, device=device)
            first, _, rest = program.partition("\n")
            return f"{first}\n{self._heading('//', readout, on_sites=True)}{rest}"

        if self._circuit.parts and not readout:
            raise InputError(f"A joined program leaves its tables to {call('decode')}. Add {option('measure_data')}.")
        if readout or not self._spec.has_table:
            return self._checked(text(self._circuit, None))
        # The table must be that of the circuit as it will be read, as the order of its gates may break ties.
        circuit = self._read_back(text(self._circuit, None))
        return self._checked(text(circuit, self._certified(circuit)))

    def table(self) -> str:
        """The table as JSON, with a line for each entry."""

        def value(key: str, content: Any) -> str:
            if key not in tuple(Pauli) or not content:
                return json.dumps(content)
            return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in content) + "\n  ]"

        table = self._certified(self._circuit)
        if not table:
            raise InputError("This circuit has no table of its own. Export that of a round, or of each part.")
        lines = (f'  "{key}": {value(key, content)}' for key, content in table.to_dict().items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def _heading(self, sign: str, readout: Basis | None = None, *, on_sites: bool = False) -> str:
        """Comments that say in words what the circuit is, and which qubits are its data."""
        spec, state, sites = self._spec, self._spec.state, self._circuit.sites
        name = gadget_in_words(state.name, state.blocks, ascii(state.code.name)[1:-1])
        if rounds := len(self._circuit.parts[1:]):
            name += f" and {rounds} {'more ' * spec.round}round{'s' * (rounds > 1)}"
        promise = f"certified for {spec.tolerance}" if spec.faults else "t = 0"
        data = sites[: state.n] if sites and on_sites else range(state.n)
        lines = [f"{name[0].upper()}{name[1:]}, {promise}.", f"{DATA_COMMENT} {listed(data, {})}"]
        lines += [f"The last {state.n} results read the data in {readout}, for ftsp decode."] * bool(readout)
        return "".join(f"{sign} {line}\n" for line in lines)

    def _warn_of_losses(self) -> None:
        source = self._circuit.source
        warn_of(["The circuit's own noise is left out."] * source.is_noisy)
        warn_of(["The program's delays are left out."] * bool(source.delays))

    def _read_back(self, text: str) -> Circuit:
        return load_for_state(circuit_text(text, "The export"), self._spec.state, with_table=True)

    def _checked(self, text: str) -> str:
        self._certified(self._read_back(text))
        return text

    def _certified(self, circuit: Circuit) -> Corrections | None:
        spec = self._spec
        certificate = certify(circuit, spec, device=self._device, progress=self._progress)
        if not certificate:
            remedy = (
                f"\nTo convert a circuit that prepares the state but is not fault tolerant, give {option('faults', 0)}."
            )
            can_convert = certificate.prepares and certificate.fault_tolerant is False and not spec.corrects
            raise CertificationError(f"Nothing was written. {certificate}{remedy * bool(can_convert)}")
        require_own_table(circuit, spec.state, certificate)
        return certificate.corrections
