"""`ftsp code`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ftsp._choices import Pauli
from ftsp._cli import common

if TYPE_CHECKING:
    from ftsp._model.codes.code import Code


def code(
    source: common.CodeArgument, code_format: common.CodeFormatOption = None, as_json: common.JsonOption = False
) -> None:
    """Show a code's parameters, generators, logical operators, and any transversal T or CCZ."""
    from ftsp._model.codes.transversal import gate_in_words, gate_qubits, transversal_gate

    loaded = common.code_for(source, code_format)
    with common.showing_progress() as progress:
        progress(f"Finding light generators on {loaded.n} qubits")
        generators = loaded.pauli_strings()
        progress("Finding logical operators")
        logicals = _logical_operators(loaded)
        progress("Finding the distances")
        figures, gate = _figures(loaded), transversal_gate(loaded)
        figures["transversal_gate"] = gate and gate_qubits(gate, loaded.n)
    if as_json:
        common.print_json(figures | {"generators": generators} | logicals | {"notes": loaded.notes})
        return
    # The figures are comments, so that the output is itself a code file.
    for line in (f"{' '.join(loaded.name.split())}: {loaded.parameters()}", *loaded.distance_lines()):
        print(f"# {line}")
    if words := gate_in_words(loaded):
        print(f"# {words}")
    print(loaded.as_text(), end="")


def _logical_operators(code: Code) -> dict[str, list[str]]:
    from ftsp._model.codes.code import pauli_string

    return {
        f"logical_{pauli.lower()}": [pauli_string(pauli, row, code.n) for row in code.logicals[pauli]]
        for pauli in Pauli
    }


def _figures(code: Code) -> dict[str, Any]:
    figures = {name: getattr(code, name) for name in ("name", "n", "k", "d", "dx", "dz", "distance_exact")}
    for pauli in Pauli:
        figures[f"d{pauli.lower()}_lower"] = code.distances[pauli].lower if code.k else None
    return figures | {"distance_source": next((d.citation for d in code.distances.values() if d.citation), None)}
