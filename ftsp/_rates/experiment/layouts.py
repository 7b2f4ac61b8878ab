"""Which bit of a shot holds what, and the events that follow from the bits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.ops import merged
from ftsp._model.parity import ZERO, Parity, combinations_for
from ftsp._model.source import ShotLayout
from ftsp._rates.decoder.word_kernels import Bytes, sum_rows
from ftsp._rates.setup import Setup

_PART = re.compile(r"([md])([0-9]{1,9})(?:-([0-9]{1,9}))?")


class BitOrder(StrEnum):
    RESULTS_FIRST = "results-first"
    DATA_FIRST = "data-first"
    QUBITS = "qubits"
    PROGRAM = "program"
    REVERSED = "reversed"


class BitSums:
    """Some parities of a layout's results and data, as sums of its bits."""

    def __init__(self, layout: ShotLayout, parities: Sequence[Parity]) -> None:
        bits = [ZERO if bit is None else bit for bit in layout.bits]
        lowest = min((index for parity in (*bits, *parities) for index in parity.measurements), default=0)
        wanted, held = (
            [gf2.from_support(i - lowest for i in each.measurements) for each in some] for some in (parities, bits)
        )
        if (sums := combinations_for(wanted, held)) is None:
            raise InputError(
                "The shots lack a result that a detector, a check or the frame needs. Give each measurement a bit of "
                "its own."
            )
        self.count = len(sums)
        self._of_bit = gf2.to_words(gf2.transpose(list(map(gf2.from_support, sums)), len(bits)), self.count)
        flips = (own.flipped + sum(bits[p].flipped for p in places) for own, places in zip(parities, sums, strict=True))
        flipped = (number for number, count in enumerate(flips) if count % 2)
        self._flipped = gf2.to_words([gf2.from_support(flipped)], self.count)

    def __call__(self, bits: Bytes) -> Bytes:
        """The packed values for each shot."""
        sums = sum_rows(bits, np.arange(len(bits)), self._of_bit) ^ self._flipped
        return sums.view(np.uint8)[:, : -(-self.count // 8)].copy()


def events_of(setup: Setup, read: Pauli, layout: ShotLayout) -> list[Parity]:
    """The detectors, checks and logicals. Results reach the data by the part of the frame that was not applied."""
    circuit, state = setup.circuit, setup.state
    updates = (*circuit.frame, *layout.applied)
    pending = merged(each._replace(pauli=read.dual) for each in updates if layout.in_y or each.pauli is read.dual)
    corrected = {~qubit: Parity.of(~qubit, *results) for _, qubit, results in pending}
    # Y on w qubits is i^w times X and Z on them, and a logical Y is i times those.
    rows = [
        Parity(frozenset(~qubit for qubit in gf2.support(row)), layout.in_y and row.bit_count() % 4 > 1)
        for row in state.checks[read] + state.logicals[read]
    ]
    return [*(Parity.of(*each) for each in circuit.detector_results), *(row.replaced(corrected) for row in rows)]


def layouts_of(circuit: Circuit, n: int, frame_applied: bool | None) -> list[ShotLayout]:
    """What the shots may be. Only those of a circuit without a readout leave a choice.

    They may come from its export with a readout, which leaves out the frame. Or a readout was appended to an export
    that applies the frame, or to the circuit's own file, whose feedback may change later results too.
    """
    own = circuit.source.shots
    if own and own.problem:
        raise InputError(own.problem)
    if own and (own.bases or circuit.source.table):
        if frame_applied is not None:
            raise InputError(f"The program itself says what it applies. Leave out {option('frame_applied')}.")
        return [own if own.bases else _with_data(own, n)]
    exported = ShotLayout(tuple(map(Parity.of, range(circuit.measurements))))
    layouts = [exported, exported._replace(applied=circuit.frame)]
    if own and len(own.bits) == len(exported.bits):
        layouts.append(ShotLayout(own.bits, own.applied))
    if circuit.frame and frame_applied is not None:
        layouts = [layout for layout in layouts if bool(layout.applied) == frame_applied]
    return [_with_data(layout, n) for layout in dict.fromkeys(layouts)]


def _with_data(layout: ShotLayout, n: int) -> ShotLayout:
    return layout._replace(bits=(*layout.bits, *(Parity.of(~qubit) for qubit in range(n))))


def other_orders(circuit: Circuit, layouts: Sequence[ShotLayout]) -> list[BitOrder]:
    """The orders that shots may have by mistake."""
    if layouts[0].bases:
        return [BitOrder.PROGRAM, BitOrder.REVERSED]
    orders = [BitOrder.RESULTS_FIRST, BitOrder.DATA_FIRST, BitOrder.REVERSED]
    return orders + [BitOrder.QUBITS] * all(_qubits_read(circuit, layout) for layout in layouts)


def in_order(circuit: Circuit, layout: ShotLayout, n: int, order: str) -> ShotLayout:
    """The layout with its bits in a `BitOrder`, or as listed, as in "d0-6,_,m0"."""
    places: Sequence[int | None]
    count = len(layout.bits) - n
    if order == BitOrder.PROGRAM or (order == BitOrder.RESULTS_FIRST and not layout.bases):
        return layout
    if order == BitOrder.REVERSED:
        places = range(len(layout.bits))[::-1]
    elif layout.bases:
        raise InputError(
            f"The program's own readout says which bit holds what. Leave out {option('bits')}, or give "
            f"{BitOrder.PROGRAM} or {BitOrder.REVERSED}."
        )
    elif order == BitOrder.DATA_FIRST:
        places = [*range(count, count + n), *range(count)]
    elif order == BitOrder.QUBITS:
        if not (qubits := _qubits_read(circuit, layout)):
            raise InputError(f"{option('bits', order)} needs each qubit to be measured once. List the bits instead.")
        places = sorted(range(len(qubits)), key=qubits.__getitem__)
    else:
        places = _listed(order, count, n)
    moved = {old: new for new, old in enumerate(places)}
    if not all(place in moved for herald in layout.heralds for place in herald):
        raise InputError(f"{option('bits')} leaves out a herald that a detector reads. List all results.")
    return layout._replace(
        bits=tuple(None if place is None else layout.bits[place] for place in places),
        registers=layout.registers if layout.bases else (),
        heralds=tuple(tuple(moved[place] for place in herald) for herald in layout.heralds),
    )


def _qubits_read(circuit: Circuit, layout: ShotLayout) -> list[int]:
    """The site or the file's number of the qubit behind each bit. It is empty unless each bit has its own."""
    measured, sites = [op.qubits[0] for op in circuit.ops if op.measures], circuit.placed().sites
    held = [min(bit.measurements) for bit in layout.bits if bit and len(bit.measurements) == 1]
    qubits = [sites[measured[index] if index >= 0 else ~index] for index in held]
    return qubits if len(set(qubits)) == len(layout.bits) else []


def _listed(text: str, results: int, n: int) -> list[int | None]:
    places: list[int | None] = []
    for part in text.replace(",", " ").split():
        match = _PART.fullmatch(part)
        among = range(results) if part[0] == "m" else range(results, results + n)
        first, last = (int(match[2]), int(match[3] or match[2])) if match else (0, 0)
        if part != "_" and (not match or max(first, last) >= len(among)):
            raise InputError(
                f"{option('bits')} cannot use {excerpt(part)}. Give one of {', '.join(BitOrder)}, or a list such as "
                f"d0-{n - 1},_,m0 of the {n} data qubits, the {results} results, and _ for an unused bit."
            )
        places += among[min(first, last) : max(first, last) + 1][:: 1 if first <= last else -1] if match else [None]
    used = [place for place in places if place is not None]
    if len(set(used)) < len(used) or not set(used) >= set(range(results, results + n)):
        raise InputError(
            f"{option('bits')} must list each data qubit once, and no result twice, unlike {excerpt(text)}."
        )
    return places
