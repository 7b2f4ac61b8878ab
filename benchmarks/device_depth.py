"""The front of CNOTs against depth on a grid, with a frame. Run: python benchmarks/device_depth.py

The library's circuits are routed and woven, without a search on the device.
"""

from __future__ import annotations

import sys
import time

from measured import Table, write_block

import ftsp
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.layout.routing.refine import woven_front
from ftsp._synthesis.layout.routing.route import on_device
from ftsp._synthesis.task import Task

MOST_DEPTH = 10
DEVICE = "grid_12x12"


def main() -> int:
    ftsp.synthesize("steane", method="greedy", steps=1, device="grid_4x4", frame=True)  # loads the kernels
    table, met = Table("Code", "Depth: CNOTs (sites)", "CPU seconds"), []
    for name in ("color_488_5", "surface_5"):
        code, circuit, started = ftsp.load_code(name), ftsp.best(name).circuit, time.process_time()
        task = Task(spec_of(state_of(code, "zero")), device=ftsp.load_device(DEVICE), frame=True)
        front = [point.circuit for point in woven_front(task, lambda task, start=circuit: on_device(task, start))]
        points = ", ".join(f"{point.depth}: {point.cnots} ({point.qubits})" for point in front)
        table.add(f"`{name}`", points, f"{time.process_time() - started:.0f}")
        met.append(front[0].depth <= MOST_DEPTH and all(ftsp.check(point, code, device=DEVICE) for point in front))
    write_block("depth on a grid", table)
    print(f"{sum(met)} of {len(met)} targets met")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
