"""Run config/paper.yaml into runs/paper, and write its main table. Run: python benchmarks/paper.py"""

from __future__ import annotations

import csv
import subprocess
import sys

from measured import ROOT, Table, write_block

OUT = ROOT / "runs/paper"
# Each column's quantity in Table III, and in Table IV.
COLUMNS = {
    "CNOTs": ("CNOTs", "CNOTs, optimised"),
    "Depth": ("depth", "depth, optimised"),
    "Ancillas": ("ancillas", "ancillas, optimised"),
    "Slope": ("slope of the logical error rate",),
}


def cell(line: dict[str, str]) -> str:
    ours = [line["papers_method"], line["search"]]
    if line["source"] == "Figures":
        ours = [f"{float(slope):.2f}" for slope in ours]
    return ", ".join([line["published"] + " without the encoder" * ("verification alone" in line["note"]), *ours])


def main() -> None:
    command = [sys.executable, "-m", "ftsp", "run", "--config", ROOT / "config/paper.yaml", "--out", OUT]
    subprocess.run(command, check=True)
    with (OUT / "paper/comparison.csv").open(encoding="utf-8", newline="") as file:
        lines = {(line["code"], line["state"], line["quantity"]): line for line in csv.DictReader(file)}
    table = Table("Code, state", *COLUMNS)
    for code, state in (key[:2] for key in lines if key[2] in COLUMNS["Slope"]):
        found = (lines.get((code, state, name)) for names in COLUMNS.values() for name in names)
        table.add(f"`{code}`, {state}", *map(cell, filter(None, found)))
    write_block("the paper's circuits", table)


if __name__ == "__main__":
    main()
