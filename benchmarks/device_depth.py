"""The front of CNOTs against depth on a grid, with a frame. Run: python benchmarks/device_depth.py

The library's circuits are routed and woven, without a search on the device.
"""

from __future__ import annotations

import sys
import time

from measured import Table

import ftsp
from ftsp._synthesis import passes
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.task import task_for

MOST_DEPTH = 10
DEVICE = "grid_12x12"


def main() -> int:
    ftsp.synthesize("steane", method="greedy", steps=1, device="grid_4x4", frame=True)  # loads the kernels
    table, met = Table("Code", "Depth: CNOTs (sites)", "CPU seconds"), []
    for name in ("color_488_5", "surface_5"):
        code, circuit, started = ftsp.load_code(name), ftsp.best(name).circuit, time.process_time()
        objective = Objective(device=ftsp.load_device(DEVICE), frame=True, whole_front=True)
        passes.run(task := task_for(circuit.spec, objective, Budget(steps=0), start=circuit.with_spec(None)))
        front = task.pool.answers(objective)
        points = ", ".join(f"{point.depth}: {point.cnots} ({point.qubits})" for point in front)
        table.add(f"`{name}`", points, f"{time.process_time() - started:.0f}")
        met.append(front[0].depth <= MOST_DEPTH and all(ftsp.check(point, code, device=DEVICE) for point in front))
    print(f"{sum(met)} of {len(met)} targets met")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
