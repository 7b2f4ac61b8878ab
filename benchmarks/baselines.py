"""Measure the baselines that `ftsp recommend` lists: python benchmarks/baselines.py

It rates the textbook circuit of each code in the library under each named model, and adds what the package's table
lacks. Delete the table to measure all of it again.
"""

from __future__ import annotations

import csv
import io
from contextlib import suppress
from itertools import product

import ftsp
from ftsp._advice.measured import KEYS, TABLE, BaselineFigures
from ftsp._files import write_text
from ftsp._library.index import read_index
from ftsp._library.library import SHIPPED

MODELS, STATES = ("paper", "si1000", "h2", "gemini"), ("zero", "plus", "round")
PRECISION = 0.1
SECONDS_BY_DECODER = {"pymatching": 8, "bp_osd": 2}


def main() -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*KEYS, *BaselineFigures._fields, "decoder", "shots"])
    known = list(csv.reader(TABLE.read_text().splitlines()[1:])) if TABLE.exists() else []
    writer.writerows(known)
    lacking = read_index(SHIPPED).codes.keys() - {row[KEYS.index("code")] for row in known}
    for code, state, noise in product(sorted(lacking), STATES, MODELS):
        with suppress(ftsp.InputError):  # A cat state has no logical qubit, and Gemini has no rounds.
            decoder = ftsp.baseline(code, noise=noise, rounds=1, shots=1).decoder
            found = ftsp.baseline(code, state, noise=noise, precision=PRECISION, seconds=SECONDS_BY_DECODER[decoder])
            values = (getattr(found, name) for name in (*KEYS, *BaselineFigures._fields, "decoder", "shots"))
            writer.writerow(f"{value:.3g}" if isinstance(value, float) else value for value in values)
            print(noise, found, flush=True)
    write_text(TABLE, text.getvalue())


if __name__ == "__main__":
    main()
