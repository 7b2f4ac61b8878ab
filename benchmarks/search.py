"""The search against its targets, on shuffled codes and one core. Run: python benchmarks/search.py [CODE ...]

The best circuit only ever improves, so a run ends when it meets its target, unless --whole-budget is given. Budgets
are CPU seconds, set-up included. --patience lets a run go on past its budget, to see how long it needs.
"""

from __future__ import annotations

import argparse
import math
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from threading import Event
from typing import NamedTuple

from measured import Table
from shuffled_codes import shuffled

import ftsp


class Case(NamedTuple):
    code: str
    faults: int
    seconds: float
    most_cnots: int
    state: str = "zero"
    max_depth: int | None = None
    device: str | None = None
    frame: bool = False
    corrects: int = 0
    round: bool = False
    start: str | None = None

    def __str__(self) -> str:
        request = [self.state != "zero" and self.state, self.max_depth and f"depth {self.max_depth}"]
        request += [
            self.device and f"`{self.device}`",
            self.frame and "frame",
            self.corrects and f"C = {self.corrects}",
            self.start and f"from {self.start}",
        ]
        return ", ".join([f"`{self.code}`", *filter(None, request)])


CASES = [
    *(Case(code, 1, 2, 11) for code in ("steane", "shor", "surface_3")),
    Case("hamming_15", 1, 2, 25),
    Case("reed_muller_15", 1, 2, 25),
    Case("reed_muller_15", 1, 2, 32, "plus"),
    Case("carbon", 1, 2, 26),
    Case("color_488_5", 2, 18, 44),
    Case("color_488_5", 2, 2, 46, max_depth=8),
    Case("surface_5", 2, 2, 56),
    Case("color_666_5", 2, 2, 58),
    Case("self_dual_20", 2, 2, 66),
    Case("group_algebra_24", 2, 17.5, 85),
    Case("quadratic_residue_47", 2, 60, 380),
    Case("golay", 3, 33.5, 135),
    Case("color_488_7", 3, 47.5, 116),
    Case("self_dual_20", 3, 14, 76),
    Case("surface_7", 3, 42, 152),
    Case("golay", 0, 30, 43),
    Case("color_488_7", 0, 2, 45),
    Case("color_666_7", 0, 2, 57),
    Case("color_488_9", 4, 4.5, 300),
    Case("surface_9", 4, 4.5, 500),
    Case("bicycle_72", 2, 2, 450),
    Case("bicycle_72", 0, 2, 150),
    Case("bicycle_144", 0, 2, 330),
]


def run(case: Case, seed: int, whole_budget: bool, patience: float, library: str | None) -> tuple[float, float]:
    """The CNOTs reached, and the CPU seconds used."""
    code, stop, started = shuffled(case.code, seed), Event(), time.process_time()

    def watch(message: str) -> None:
        best = "alone" not in message and re.search(r"best (\d+) CNOTs, depth (\d+)", message)
        met = best and int(best[1]) <= case.most_cnots and int(best[2]) <= (case.max_depth or math.inf)
        if (met and not whole_budget) or time.process_time() - started > patience * case.seconds:
            stop.set()

    options = {name: value for name, value in case._asdict().items() if name not in ("code", "seconds", "most_cnots")}
    circuit = ftsp.synthesize(
        code, target="cnots", seed=seed, steps=10**12, stop=stop, progress=watch, library=library, **options
    ).circuit
    return circuit.cnots if circuit else math.inf, time.process_time() - started


def compare_speed(peer: str, name: str, faults: int, seconds: int = 8) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        code = Path(folder) / "code.txt"
        code.write_text("\n".join(ftsp.load_code(name).pauli_strings()) + "\n")
        command = [peer, code, "zero", str(faults), str(seconds), Path(folder) / "out.stim"]
        theirs = int(re.findall(r"iters=(\d+)", subprocess.check_output(command, text=True))[0]) / seconds
    started = time.process_time()
    steps = ftsp.synthesize(name, faults=faults, seconds=seconds).details["steps"]
    ours = steps / (time.process_time() - started)
    print(f"{name}: {ours:,.0f} steps a second, {ours / theirs:.1f} times the peer's {theirs:,.0f}")
    return ours >= 0.7 * theirs


def main(cases: list[Case], description: str) -> int:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("codes", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--patience", type=float, default=1.0, help="a factor on the budgets")
    parser.add_argument("--whole-budget", action="store_true")
    parser.add_argument("--library", help="a folder that keeps the circuits")
    parser.add_argument("--peer", help="another annealer: `PEER CODE_FILE STATE T SECONDS OUT` must print iters=N")
    arguments = parser.parse_args()
    ftsp.synthesize("steane", steps=1)  # loads the kernels
    met = []
    table = Table(
        "Request", "t", "Target CNOTs", "Budget, s", "Median seconds to meet it", "Or the median CNOTs at the end"
    )
    for case in (case for case in cases if case.code in (arguments.codes or [case.code])):
        settings = arguments.whole_budget, arguments.patience, arguments.library
        runs = [run(case, seed, *settings) for seed in range(1, arguments.seeds + 1)]
        cnots, seconds = (statistics.median(figures) for figures in zip(*runs, strict=True))
        met.append(cnots <= case.most_cnots and (seconds <= case.seconds or arguments.whole_budget))
        ended_early = cnots <= case.most_cnots and not arguments.whole_budget
        outcome = (f"{seconds:.1f}", "") if ended_early else ("", f"{cnots:g}")
        table.add(case, case.faults, case.most_cnots, case.seconds, *outcome)
    if arguments.peer:
        met += [compare_speed(arguments.peer, "color_488_5", 2), compare_speed(arguments.peer, "golay", 3)]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Peak memory: {megabytes:.0f} MB")
    return 0 if all(met) and megabytes < 1024 else 1


if __name__ == "__main__":
    sys.exit(main(CASES, __doc__))
