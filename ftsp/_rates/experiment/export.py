"""A noisy circuit for other people's samplers and decoders."""

from __future__ import annotations

import stim

from ftsp._errors import InputError
from ftsp._formats.circuits.load import CircuitSource
from ftsp._formats.circuits.statement import statement_tags
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource
from ftsp._keywords import call, option
from ftsp._model.noise import NoiseSource, p_or_default
from ftsp._model.spec import Claim
from ftsp._rates.channels.noisy import noisy_circuit
from ftsp._rates.channels.places import channels
from ftsp._rates.setup import subject_of


def noisy_stim(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    p: float | None = None,
    noise: NoiseSource = None,
    blocks: int | None = None,
    device: DeviceSource | None = None,
    readout: bool = True,
    corrects: int | None = None,
) -> stim.Circuit:
    """The circuit with noise, a readout of the data, detectors and observables, ready for sinter.

    Post-select on the detectors whose fourth coordinate is 1. The others are the code's checks, which `Decoder` takes.
    Give any other decoder an error model without the faults that fire the former: a model of all faults misleads it.
    With `readout=False` it ends with the circuit's frame and its own detectors, so that you can append your rounds.
    A table of corrections cannot be written in Stim, so any `corrects` but 0 is refused.
    """
    subject = subject_of(
        circuit, code, Claim(None, state, blocks, corrects=corrects), noise, device, has_p=p is not None
    )
    if subject.circuit.claim.corrects:
        raise InputError(
            "A noisy Stim circuit cannot hold a table of corrections, and sinter would throw away the runs that it "
            f"corrects. Use {call('error_rates')}, or give {option('corrects', 0)} to post-select."
        )
    setup = subject.setup()
    p, errors = p_or_default(setup.noise, p), setup.decoded if readout else ()
    found = channels(setup.circuit, setup.state.n, setup.noise, setup.device, errors)
    noisy = noisy_circuit(setup.circuit, setup.state, found, p, [error.dual for error in errors])
    return stim.Circuit(statement_tags(setup.circuit.claim)) + noisy
