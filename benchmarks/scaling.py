"""How time and memory grow with n and t. Run: python benchmarks/scaling.py [CODE:FAULTS ...]

Each case has a process of its own, which synthesizes with a million steps, certifies, and estimates the logical error
rate at p = 1e-3 to 20%. The targets are 4 GB for all, and for color_488_9 a certificate in 10 s and that precision.
"""

from __future__ import annotations

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise

from measured import Table

import ftsp

CASES = [
    *(f"color_488_{2 * faults + 1}:{faults}" for faults in range(1, 5)),
    "surface_9:4",
    *(f"bicycle_72:{faults}" for faults in range(1, 5)),
    *(f"bicycle_144:{faults}" for faults in (2, 4)),
]
STEPS = 1_000_000
RATE_SECONDS = 60


def measure(case: str) -> tuple[list[object], bool]:
    """A row of the table, and whether it meets the targets."""
    name, faults = case.split(":")[0], int(case.split(":")[1])
    warm = ftsp.synthesize("color_488_5", steps=1).circuit  # loads the kernels
    ftsp.error_rates(warm, "color_488_5", p=1e-3, shots=1)
    code, clock = ftsp.load_code(name), [time.process_time()]
    circuit = ftsp.synthesize(code, faults=faults, steps=STEPS).circuit
    clock.append(time.process_time())
    certified = bool(ftsp.check(circuit, code, faults=faults))
    clock.append(time.process_time())
    [rate] = ftsp.error_rates(circuit, code, p=1e-3, faults=faults, precision=0.2, seconds=RATE_SECONDS)
    clock.append(time.process_time())
    seconds = [after - before for before, after in pairwise(clock)]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    cells = [f"`{name}`", code.n, faults, circuit.cnots if certified else "failed", *(f"{s:.2f}" for s in seconds)]
    cells += [f"{rate.low:.1e} to {rate.high:.1e}", megabytes]
    precise = rate.high - rate.low <= 0.9 * rate.logical_error_rate  # a 95% interval spans four errors, and is skewed
    met = certified and megabytes < 4096 and (name != "color_488_9" or (seconds[1] < 10 and precise))
    return cells, met


def main() -> int:
    table = Table("Code", "n", "t", "CNOTs", "Synthesis, s", "Certificate, s", "Rate, s", "Rate, 95%", "Peak MB")
    verdicts = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for cells, met in pool.map(measure, sys.argv[1:] or CASES):
            table.add(*cells)
            verdicts.append(met)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
