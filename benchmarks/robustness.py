"""The search on shuffled codes: the median and the worst case. Run: python benchmarks/robustness.py [CODE ...]

Every shuffle must beat the fallback, and the worst must lie within 12% of the median.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import time

from measured import Table, write_block
from shuffled_codes import HELD_OUT, TUNING, Case, shuffled

import ftsp
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.search.searches import default_steps

MOST_SPREAD = 1.12


def measure(case: Case, seed: int, most_steps: int) -> tuple[int, int, float]:
    """The CNOTs of the fallback and of the search, and the CPU seconds."""
    code = shuffled(case.code, seed)
    steps = min(most_steps, default_steps(spec_of(state_of(code, case.state), case.faults)))
    fallback = ftsp.synthesize(code, case.state, faults=case.faults, seed=seed, steps=0).circuit
    started = time.process_time()
    found = ftsp.synthesize(code, case.state, faults=case.faults, seed=seed, steps=steps).circuit
    return fallback.cnots, found.cnots, time.process_time() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*")
    parser.add_argument("--shuffles", type=int, default=3)
    parser.add_argument("--most-steps", type=int, default=1_500_000, help="cuts the default budget short")
    arguments = parser.parse_args()
    met = []
    table = Table("Code", "t", "Held out", "Seconds", "Fallback", "Median CNOTs", "Worst")
    for case in (case for case in TUNING + HELD_OUT if case.code in (arguments.codes or [case.code])):
        runs = [measure(case, seed, arguments.most_steps) for seed in range(101, 101 + arguments.shuffles)]
        fallback, median, seconds = (statistics.median(figures) for figures in zip(*runs, strict=True))
        worst = max(cnots for _, cnots, _ in runs)
        met.append(worst <= MOST_SPREAD * median and all(cnots < held for held, cnots, _ in runs))
        figures = f"{seconds:.1f}", f"{fallback:g}", f"{median:g}", worst
        table.add(case, case.faults, "yes" * (case in HELD_OUT), *figures)
    write_block("shuffled codes", table)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
