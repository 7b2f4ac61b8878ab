"""The figures that are estimated for a circuit, each with its judge and its name in the counts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ftsp._choices import Basis, Discard, Pauli, Rule
from ftsp._model.state import State
from ftsp._rates.decoder.correcting import CorrectingJudge
from ftsp._rates.decoder.judge import Judge, Part, decoding, weighing
from ftsp._rates.decoder.table import PackedTable
from ftsp._rates.decoder.through_layer import LayerJudge, infidelities
from ftsp._rates.setup import Setup

# HEAVY is for errors of the type of the state's basis. Those cannot flip |0…0> or |+…+>, but matter once it is used.
ERRORS, HEAVY, HEAVY_DUAL = "errors", "heavy", "heavy_dual"
DETERMINISTIC = "deterministic"  # like ERRORS, but no run is thrown away
_LAST_WEIGHT = 8


def weight_name(weight: int) -> str:
    return f"weight_{weight}"


def weight_type(state: State) -> Pauli:
    """The type of error that more checks see, such as X for a cat state."""
    return Pauli.Z if len(state.checks[Pauli.X]) > len(state.checks[Pauli.Z]) else Pauli.X


def main_figure(state: State) -> str:
    """The figure that work goes on for. Without logical qubits, it is a heavy error rate."""
    return ERRORS if state.code.k else HEAVY if weight_type(state) is state.basis else HEAVY_DUAL


def logical_judge(setup: Setup) -> Judge:
    parts, table, detects = _decoders(setup), setup.table, setup.discard == Discard.DETECTED
    costs = infidelities(setup.state.code.k) if setup.is_through_a_layer else None
    judge = Judge(parts, infidelities=costs)
    if table:
        judge = CorrectingJudge(parts, (), costs, table=table, checked=parts * detects, in_y=setup.basis is Basis.Y)
    if not setup.is_through_a_layer:
        return judge
    assert not isinstance(table, PackedTable)
    return LayerJudge(
        parts,
        beyond=judge,
        propagation=setup.propagation,
        detectors=len(setup.circuit.detector_results),
        table=table,
        discards_syndromes=detects and not table,
    )


def deterministic_judges(setup: Setup) -> dict[str, Judge]:
    """One, if all faults that are tolerated are corrected too, and there is a logical qubit."""
    if not (isinstance(setup.table, PackedTable) and setup.corrects == setup.spec.faults and setup.state.code.k):
        return {}
    parts = tuple(decoding(setup.state, kind, False) for kind in setup.decoded)
    return {DETERMINISTIC: CorrectingJudge(parts, table=setup.table, keeps_all=True)}


def heavy_judges(setup: Setup) -> dict[str, Judge]:
    state, faults, blockwise = setup.state, setup.spec.faults, setup.spec.rule is Rule.BLOCKWISE
    vetoes = _decoders(setup) if setup.discard == Discard.TIES else ()
    return {
        name: _among_the_kept(setup, weighing(state, kind, faults, blockwise=blockwise), vetoes)
        for name, kind in ((HEAVY, state.basis), (HEAVY_DUAL, state.basis.dual))
    }


def weight_judges(setup: Setup) -> dict[str, Judge]:
    """For a state without logical qubits, one for each weight from 1 on. The last takes all heavier errors too."""
    state = setup.state
    if state.code.k:
        return {}
    last = max(1, min(state.n // 2, _LAST_WEIGHT))
    heavier = weighing(state, weight_type(state), last - 1)
    parts = [replace(heavier, lookup=heavier.lookup._replace(heaviest=w), exactly=True) for w in range(1, last)]
    return {weight_name(weight): _among_the_kept(setup, part) for weight, part in enumerate([*parts, heavier], 1)}


def all_judges(setup: Setup) -> dict[str, Judge]:
    if not setup.state.is_css:  # Both types of error can make it fail, so none is left to count as heavy.
        return {ERRORS: logical_judge(setup)}
    return {ERRORS: logical_judge(setup), **heavy_judges(setup), **weight_judges(setup), **deterministic_judges(setup)}


def metadata_of(setup: Setup, judges: Mapping[str, Judge]) -> dict[str, Any]:
    """What counts must say of themselves, for their figures to be read."""
    state, metadata = setup.state, dict[str, Any]()
    if setup.discard != Discard.NONE:
        metadata["discard"] = setup.discard.value
    if setup.corrects:
        metadata |= {"corrects": setup.corrects, DETERMINISTIC: DETERMINISTIC in judges}
    if setup.spec.round:
        metadata["round"] = True
    if state.is_magic:
        metadata["magic"] = True
    if not state.code.k:
        metadata["logicals"] = 0
    if HEAVY in judges and HEAVY_DUAL in judges:
        metadata["heavy_type"] = state.basis.value
    if weights := sum(weight_name(weight) in judges for weight in range(_LAST_WEIGHT + 1)):
        metadata |= {"weight_type": weight_type(state).value, "weights": weights}
    return metadata


def _decoders(setup: Setup) -> tuple[Part, ...]:
    return tuple(decoding(setup.state, kind, setup.discard == Discard.TIES) for kind in setup.decoded)


def _among_the_kept(setup: Setup, part: Part, vetoes: tuple[Part, ...] = ()) -> Judge:
    if not setup.table:
        return Judge((part,), vetoes)
    checked = _decoders(setup) if setup.discard == Discard.DETECTED else ()
    return CorrectingJudge((part,), vetoes + checked, table=setup.table, checked=checked)
