"""How soon the search reaches a size on large shuffled codes. Run: python benchmarks/large_search.py [SOURCE]

SOURCE is a checkout of another version, which then gets the same shuffles. A run that has not reached the size after
MOST_SECONDS counts as that long.
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measured import ROOT, Table, write_block
from shuffled_codes import Case, shuffled

SIZES = {Case("bicycle_144", 2): 700, Case("bicycle_144", 3): 1200, Case("doubled_95", 3, "plus"): 750}
SEEDS, MOST_SECONDS = (101, 102, 103), 240

# The progress messages are all that versions have in common.
PROGRAM = """
import os, re, sys, time, numpy, ftsp
file, state, (faults, size, seed, most) = sys.argv[1], sys.argv[2], map(int, sys.argv[3:])
code = ftsp.load_code(tuple(numpy.load(file).values()))
ftsp.synthesize("color_488_5", steps=100)
started = time.process_time()
def progress(message):
    best, seconds = re.search(r"best (\\d+) CNOTs", message), time.process_time() - started
    if seconds >= most or best and int(best[1]) <= size:
        print(min(seconds, most), flush=True)
        os._exit(0)
ftsp.synthesize(code, state, faults=faults, seed=seed, steps=10**9, progress=progress)
"""


def seconds_to_reach(case: Case, seed: int, source: Path) -> float:
    code, numbers = shuffled(case.code, seed), (case.faults, SIZES[case], seed, MOST_SECONDS)
    with TemporaryDirectory() as folder:
        np.savez(f"{folder}/code.npz", code.hx, code.hz)
        command = [sys.executable, "-c", PROGRAM, "code.npz", case.state, *map(str, numbers)]
        environment = os.environ | {"PYTHONPATH": str(source)}
        return float(subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    table = Table("Code", "t", "CNOTs", "Seconds of each shuffle")
    for case, size in SIZES.items():
        own = [seconds_to_reach(case, seed, ROOT) for seed in SEEDS]
        table.add(case, case.faults, size, ", ".join(f"{seconds:.0f}" for seconds in own))
        for source in sys.argv[1:]:
            other = [seconds_to_reach(case, seed, Path(source).resolve()) for seed in SEEDS]
            ratio = statistics.median(other) / statistics.median(own)
            print(
                f"  {source}: {[round(seconds) for seconds in other]}, a median {ratio:.1f} times as long", flush=True
            )
    write_block("search on large codes", table, full=True)


if __name__ == "__main__":
    main()
