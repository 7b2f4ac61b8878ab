"""The search on shuffled codes: the median and the worst case. Run: python benchmarks/robustness.py [CODE ...]

Every shuffle must beat the fallback, and the worst must lie within 12% of the median.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import time

from shuffled_codes import HELD_OUT, TUNING, Case, shuffled

import ftsp
from ftsp._codes.state import state_of, tolerance_of
from ftsp._synthesis.search.method import default_steps
from ftsp._synthesis.task import Task

MOST_SPREAD = 1.12


def measure(case: Case, seed: int, most_steps: int) -> tuple[int, int, int, float]:
    """The steps, the CNOTs of the fallback and of the search, and the CPU seconds."""
    code = shuffled(case.code, seed)
    steps = min(most_steps, default_steps(Task(state_of(code, case.state), tolerance_of(code, case.faults))))
    fallback = ftsp.synthesize(code, case.state, faults=case.faults, seed=seed, steps=0).circuit
    started = time.process_time()
    found = ftsp.synthesize(code, case.state, faults=case.faults, seed=seed, steps=steps).circuit
    return steps, fallback.cnots, found.cnots, time.process_time() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*")
    parser.add_argument("--shuffles", type=int, default=5)
    parser.add_argument("--most-steps", type=int, default=sys.maxsize, help="cuts the default budget short")
    arguments = parser.parse_args()
    met = []
    print(
        "| Code | t | Held out | Steps | CPU s | Fallback | Median | Worst | Worst over median |\n" + "|---" * 9 + "|"
    )
    for case in (case for case in TUNING + HELD_OUT if case.code in (arguments.codes or [case.code])):
        runs = [measure(case, seed, arguments.most_steps) for seed in range(101, 101 + arguments.shuffles)]
        steps, fallback, median, seconds = (statistics.median(figures) for figures in zip(*runs, strict=True))
        worst = max(cnots for _, _, cnots, _ in runs)
        met.append(worst <= MOST_SPREAD * median and all(cnots < held for _, held, cnots, _ in runs))
        cells = [case, case.faults, "yes" * (case in HELD_OUT), f"{steps:,.0f}", f"{seconds:.1f}", f"{fallback:g}"]
        cells += [f"{median:g}", worst, f"{worst / median - 1:.0%}{'' if met[-1] else ' (missed)'}"]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
