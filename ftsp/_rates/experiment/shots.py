"""From the shots of the program that ran to the events of the circuit with its frame, before any table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Basis, Pauli
from ftsp._errors import InputError
from ftsp._formats.shots.batches import Batch, WidthError
from ftsp._formats.shots.files import ShotSource, shot_reader
from ftsp._keywords import option
from ftsp._model.parity import Parity
from ftsp._model.source import ShotLayout
from ftsp._rates.decoder.word_kernels import Bytes
from ftsp._rates.experiment.evidence import BasisEvidence, Evidence
from ftsp._rates.experiment.layouts import BitOrder, BitSums, events_of, in_order, layouts_of, other_orders
from ftsp._rates.setup import Setup


class Events(NamedTuple):
    """A batch of shots."""

    fired: Bytes  # the packed detectors, checks and logicals of each row
    copies: NDArray[np.int64]
    heralded: NDArray[np.bool_]  # The program throws these rows away for a herald.


class Said(NamedTuple):
    """What the user says of the shots. None stands for a part that is left to the program or to the defaults."""

    basis: Basis | None
    bits: str | None
    frame_applied: bool | None


class Shots:
    """The shots of one experiment. Making it goes through them once, to test them against their layout."""

    def __init__(self, setup: Setup, source: ShotSource, said: Said) -> None:
        assert setup.basis
        circuit, n, read = setup.circuit, setup.state.n, setup.basis.checks
        plain = [own._replace(in_y=setup.basis is Basis.Y) for own in layouts_of(circuit, n, said.frame_applied)]
        has_readout = bool(plain[0].bases)
        order = said.bits or (BitOrder.PROGRAM if has_readout else BitOrder.RESULTS_FIRST)
        given = [in_order(circuit, layout, n, order) for layout in plain]
        others = other_orders(circuit, plain) if len(given[0].bits) == len(plain[0].bits) else []
        layouts = {name: [in_order(circuit, layout, n, name) for layout in plain] for name in map(str, others)}
        evidence = Evidence(setup, read, layouts | {order: given}, order)
        self._batches = shot_reader(source, len(given[0].bits), given[0].registers)
        try:
            evidence.gather(self._batches())
        except WidthError as error:
            raise InputError(f"{error}, but {_expected(given[0], n, is_listed=not others)}") from None
        if not evidence.shots:
            raise InputError("There are no shots. Check that you gave the machine's results.")

        self.warning = evidence.better_order()
        if self.warning and not said.bits:
            raise InputError(
                f"{self.warning} Give that, or {option('bits', order)} if they are in order. Counts and strings have "
                "the first bit on the right, as in Qiskit, and lines and arrays on the left."
            )
        layout = given[evidence.best_candidate()]
        self.notes = []
        if layout.applied and not given[0].applied:
            self.notes.append("The shots show that the machine applied the frame, so it is not applied again.")
        self.frame_applied = bool(layout.applied) if circuit.frame else None
        self._sums, self._heralds = BitSums(layout, events_of(setup, read, layout)), layout.heralds
        self._undo_table = _table_undoer(setup, read, layout)
        is_guessed = not (has_readout or said.basis) and setup.state.logicals[read]
        self._basis_evidence = BasisEvidence(setup, read, layout) if is_guessed else None

    def __iter__(self) -> Iterator[Events]:
        for batch in self._batches():
            events = self._sums(batch.bits)
            if self._undo_table:
                events ^= self._undo_table(batch.bits)
            if self._basis_evidence:
                self._basis_evidence.add(batch)
            yield Events(events, batch.copies, self._heralded(batch))
        if self._basis_evidence:
            self._basis_evidence.require_no_doubt()

    def _heralded(self, batch: Batch) -> NDArray[np.bool_]:
        fired = np.zeros(len(batch.bits), dtype=bool)
        for places in self._heralds:
            fired |= sum(batch.bits[:, place // 8] >> place % 8 & 1 for place in places) % 2 == 1
        return fired


def _expected(layout: ShotLayout, n: int, *, is_listed: bool) -> str:
    width = len(layout.bits)
    if layout.bases:
        return f"a shot of this program has {width} bits. Give the program that ran, and all of its registers."
    if is_listed:
        return f"{option('bits')} lists {width}. List every bit, with _ for each unused one."
    return (
        f"a shot of this circuit has {width} bits: {width - n} for its results, and {n} for the data. "
        f"Give the program that ran in its place, or list the bits with {option('bits')}."
    )


def _table_undoer(setup: Setup, read: Pauli, layout: ShotLayout) -> Callable[[Bytes], Bytes] | None:
    """For a program that applied its table, a function from its bits to the events that its corrections flipped."""
    table, state = setup.circuit.source.table, setup.state
    corrections = [each for each in table.corrections if each.pauli is read.dual] if table else []
    if not corrections:
        return None
    results, detectors = sorted(corrections[0].results), len(setup.circuit.detector_results)
    rows = state.checks[read] + state.logicals[read]
    of_qubit, flipped = gf2.transpose(rows, state.n), defaultdict[int, int](int)
    for each in corrections:
        flipped[gf2.from_support(map(results.index, each.ones))] ^= of_qubit[each.qubit] << detectors
    register, width = BitSums(layout, list(map(Parity.of, results))), detectors + len(rows)

    def undoing(bits: Bytes) -> Bytes:
        values, numbers = np.unique(register(bits), axis=0, return_inverse=True)
        masks = [flipped.get(int.from_bytes(value.tobytes(), "little"), 0) for value in values]
        return gf2.to_words(masks, width).view(np.uint8)[numbers.ravel(), : -(-width // 8)]

    return undoing
