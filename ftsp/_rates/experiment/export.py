"""A noisy circuit for other people's samplers and decoders."""

from __future__ import annotations

import stim

from ftsp import _gf2 as gf2
from ftsp._certify.rounds import postselected
from ftsp._choices import Basis, Discard
from ftsp._errors import InputError
from ftsp._formats.circuits.joined import split
from ftsp._formats.circuits.load import CircuitSource
from ftsp._formats.circuits.program import Handling, ProgramStatement
from ftsp._formats.circuits.statement import as_tags
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource
from ftsp._keywords import call
from ftsp._model.circuit import Circuit
from ftsp._model.noise import NoiseSource, p_or_default
from ftsp._model.parts import needs_a_state
from ftsp._model.spec import Claim, Spec
from ftsp._notes import warn_of
from ftsp._rates.channels.noisy import Roles, noisy_circuit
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
    discard: str | None = None,
) -> stim.Circuit:
    """The circuit with noise, a readout of the data, detectors and observables, ready for sinter. It states its spec.

    Post-select on the detectors whose fourth coordinate is 1. The others are for a decoder, such as `Decoder`.
    Stim cannot hold a table of corrections. With `corrects`, nothing is post-selected, and `decode` applies the table.

    Args:
        circuit, code, state, blocks, p, noise, device, corrects: As for `error_rates`, with one p.
        readout: If false, it ends with the circuit's frame and its own detectors, so that you can append your rounds.
        discard: With "detected", the code's checks are post-selected too.

    Examples:
        >>> import ftsp
        >>> noisy = ftsp.noisy_stim(ftsp.best("steane").circuit, p=1e-3)
        >>> noisy.num_detectors, noisy.num_observables
        (4, 1)
    """
    asked = Claim(None, state, blocks, corrects=corrects, discard=discard)
    setup = subject_of(circuit, code, asked, noise, device, has_p=p is not None).setup()
    if readout and setup.state.is_magic:
        warn_of([f"Stim runs each T gate as an S, so this has no readout of the data. {call('error_rates')} rates it."])
        readout = False
    loaded, output, errors = setup.circuit, setup.state, setup.decoded if readout else ()
    p, read = p_or_default(setup.noise, p), [error.dual for error in errors]
    if readout and setup.spec.round:
        raise InputError(needs_a_state())
    has_table = setup.spec.has_table or bool(loaded.parts)
    if readout and (has_table or setup.discard == Discard.TIES):
        beyond = "apply a table of corrections" if has_table else "discard ties"
        warn_of([f"sinter cannot {beyond}, so it gives another rate than {call('error_rates')} and {call('decode')}."])
    can_be_matched = all(max(map(int.bit_count, gf2.transpose(output.checks[each], output.n))) <= 2 for each in read)
    discards = setup.discard == Discard.DETECTED and not has_table
    roles = Roles(
        for_the_table=_for_the_table(loaded, setup.spec),
        discards_syndromes=discards,
        for_matching=readout and can_be_matched and not (has_table or discards),
    )
    program = ProgramStatement(
        Basis(output.basis) if readout else None,
        Handling.of(loaded.frame, applied=True),
        Handling.of(has_table, applied=False),
    )
    noisy = noisy_circuit(loaded, output, channels(loaded, output.n, setup.noise, setup.device, errors), p, read, roles)
    # Without any detector, it would be read as post-selected on every measurement.
    accept_all = "DETECTOR" * bool(loaded.measurements and not noisy.num_detectors)
    return stim.Circuit(as_tags([*loaded.statement(), program.line])) + noisy + stim.Circuit(accept_all)


def _for_the_table(circuit: Circuit, spec: Spec) -> int:
    """The mask of the detectors that are not post-selected."""
    mask = start = 0
    for part in split(circuit, spec) if circuit.parts else [circuit.with_spec(spec)]:
        own, count = part.claim.spec(), len(part.detector_results)
        if own.has_table:
            mask |= ((1 << count) - 1 ^ (postselected(part, own) if own.round else 0)) << start
        start += count
    return mask
