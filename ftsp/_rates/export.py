"""A noisy circuit for other people's samplers and decoders."""

from __future__ import annotations

import stim

from ftsp._circuits.load import CircuitSource
from ftsp._codes.load import CodeSource
from ftsp._devices.load import DeviceSource
from ftsp._errors import InputError
from ftsp._rates.channels import channels
from ftsp._rates.noise import Noise, p_or_default
from ftsp._rates.noisy import noisy_circuit
from ftsp._rates.setup import setup_of


def noisy_stim(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    p: float | None = None,
    noise: Noise | str | None = None,
    blocks: int | None = None,
    device: DeviceSource | None = None,
    readout: bool = True,
    corrects: int = 0,
) -> stim.Circuit:
    """The circuit with noise, a readout of the data, detectors and observables, ready for sinter.

    Post-select on the detectors whose fourth coordinate is 1. The others are the code's checks, which `Decoder` takes.
    Give any other decoder an error model without the faults that fire the former: a model of all faults misleads it.
    With `readout=False` it ends with the circuit's frame and its own detectors, so that you can append your rounds.
    A table of corrections cannot be written in Stim, so any `corrects` but 0 is refused.
    """
    if corrects:
        raise InputError(
            "A noisy Stim circuit cannot hold the table of --corrects, and sinter would throw away the runs that it "
            "corrects. Use ftsp rates --corrects, or leave the flag out here and give the shots to ftsp decode with it."
        )
    setup = setup_of(circuit, code, state, blocks, noise, device)
    p, errors = p_or_default(setup.noise, p), setup.decoded if readout else ()
    found = channels(setup.circuit, setup.state.n, setup.noise, setup.device, errors)
    read = [error.dual for error in errors]
    return noisy_circuit(setup.circuit, setup.state, found, p, read)
