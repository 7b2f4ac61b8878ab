"""Draws docs/corrections.svg: what each fault that is corrected gains and costs. Run: python benchmarks/acceptance.py

It rates the library's smallest circuits for color_488_5 under the paper's noise. `--library DIR` takes another library.
"""

from __future__ import annotations

import argparse
from typing import Any

import pandas as pd
from measured import ROOT, Table, scientific, write_block

import ftsp
from ftsp._files import replacing
from ftsp._report.columns import RATES, noise_columns
from ftsp._report.curves import curves_figure
from ftsp._report.style import rendered
from ftsp._report.tables import frame_of, with_failures, with_totals

CODE, FAULTS = "color_488_5", 2
PS, TABLE_P = (1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 1e-2, 2e-2), 1e-3
NAMES = ("start again on any detector", "correct one fault", "correct two faults", "correct two faults, keep every run")
CAPTION = "Error rates and acceptance of the [[17,1,5]] colour code's |0>, with 0, 1 and 2 faults corrected"
SHOTS = 500_000


def keeping_all(rate: ftsp.Rate) -> dict[str, Any]:
    bounds = {"low": rate.deterministic_low, "high": rate.deterministic_high}
    return {"p": rate.p, "acceptance": 1.0, "logical_error_rate": rate.deterministic_error_rate, **bounds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", help="a folder of circuits")
    library = parser.parse_args().library
    curves = []
    for corrects in range(FAULTS + 1):
        circuit = ftsp.best(CODE, corrects=corrects, library=library).circuit
        assert circuit is not None, f"The library has no circuit with --corrects {corrects}."
        rates = ftsp.error_rates(circuit, CODE, p=PS, corrects=corrects, shots=SHOTS)
        curves.append((corrects, circuit.cnots, [rate.to_dict() for rate in rates]))
    curves.append((FAULTS, curves[-1][1], list(map(keeping_all, rates))))

    table, series = Table("Policy", "`--corrects`", "CNOTs", "Runs thrown away", "Logical error rate"), []
    for number, (name, (corrects, cnots, rows)) in enumerate(zip(NAMES, curves, strict=True)):
        row = rows[PS.index(TABLE_P)]
        lost = scientific(1 - row["acceptance"]) if row["acceptance"] < 1 else "0"
        table.add(name.capitalize(), corrects, cnots, lost, scientific(row["logical_error_rate"]))
        rates = frame_of([row | noise_columns(ftsp.Noise()) for row in rows], RATES)
        series.append(rates.assign(name=name, detail=f"{cnots} CNOTs", linestyle="--" if number > FAULTS else "-"))
    figure = curves_figure(CAPTION, with_failures(with_totals(pd.concat(series, ignore_index=True))))
    with replacing(ROOT / "docs" / "corrections.svg") as temporary:
        temporary.write_bytes(rendered(figure, "svg"))
    write_block("rates with corrections", table, full=True)  # always, as it belongs with the figure


if __name__ == "__main__":
    main()
