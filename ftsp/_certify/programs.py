"""Whether the table that a program applies is the one that the certifier found."""

from __future__ import annotations

from collections import defaultdict

from ftsp import _gf2 as gf2
from ftsp._certify.certificate import Certificate
from ftsp._certify.corrections import Corrections
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._formats.qasm.table import accepted_patterns, results_read, table_entries
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.source import WrittenTable
from ftsp._model.state import State


def require_own_table(circuit: Circuit, state: State, certificate: Certificate) -> None:
    """A verdict or a rate holds for a program with corrections only if those are the proven ones."""
    written, proven = circuit.source.table, certificate.corrections
    if written is None or certificate.fault_tolerant is None:
        return
    if not proven or not all(_agrees(written, proven, state, kind) for kind in Pauli):
        raise InputError(
            f"The file applies a table of corrections, but that is not what ftsp export writes for this state, t = "
            f"{certificate.faults} and {option('corrects', certificate.corrects)}. "
            "Give the spec that it was exported with. To check an edited program, remove its table."
        )


def _agrees(written: WrittenTable, proven: Corrections, state: State, kind: Pauli) -> bool:
    """Whether the corrections of that type are the same up to stabilizers, for each value of the results."""
    if any(own is kind and patterns != accepted_patterns(proven, kind) for own, patterns in written.accepted):
        return False
    corrections = [each for each in written.corrections if each.pauli is kind]
    if not corrections:
        return not any(proven.tables[kind].values())
    results, own = corrections[0].results, results_read(proven, kind)
    if any(each.results != results for each in corrections) or results not in (
        own,
        own | results_read(proven, kind.dual),
    ):
        return False
    place = {result: index for index, result in enumerate(sorted(results))}
    differences = defaultdict(int, table_entries(proven, kind, sorted(results)))
    for each in corrections:
        differences[gf2.from_support(place[result] for result in each.ones)] ^= 1 << each.qubit
    stabilizers = gf2.Span(state.harmless[kind])
    return all(difference in stabilizers for difference in differences.values())
