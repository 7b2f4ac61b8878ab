"""A noisy circuit for other people's samplers and decoders."""

from __future__ import annotations

import stim

from ftsp._circuits.load import CircuitSource, load_for_code
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import state_of
from ftsp._rates.noise import Noise
from ftsp._rates.noisy import noisy_circuit


def noisy_stim(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    p: float,
    noise: Noise | None = None,
) -> stim.Circuit:
    """The circuit with noise, a readout of the data, detectors and observables, ready for sinter.

    Post-select on the detectors whose fourth coordinate is 1. The others are the code's checks. Give a decoder an
    error model without the faults that fire the former: a model of all faults misleads it, and its rate is too high.
    """
    code = load_code(code)
    return noisy_circuit(load_for_code(circuit, code.n), state_of(code, state), noise or Noise(), p)
