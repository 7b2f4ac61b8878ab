"""The front of CNOTs against depth on a grid, with a frame. Run: python benchmarks/device_depth.py

The library's circuits are routed and woven, without a search on the device.
"""

from __future__ import annotations

import sys
import time

import ftsp
from ftsp._codes.state import state_of, tolerance_of
from ftsp._synthesis.routing.refine import woven_front
from ftsp._synthesis.routing.route import on_device
from ftsp._synthesis.task import Task

MOST_DEPTH = 10
DEVICE = "grid_12x12"


def main() -> int:
    ftsp.synthesize("steane", method="greedy", steps=1, device="grid_4x4", frame=True)  # loads the kernels
    met = []
    for name in ("color_488_5", "surface_5"):
        code, circuit, started = ftsp.load_code(name), ftsp.best(name).circuit, time.process_time()
        task = Task(state_of(code, "zero"), tolerance_of(code), device=ftsp.load_device(DEVICE), frame=True)
        front = [point.circuit for point in woven_front(task, lambda task, start=circuit: on_device(task, start))]
        print(f"{name} on {DEVICE}, {time.process_time() - started:.0f} CPU s:", *front, sep="\n  ")
        met.append(front[0].depth <= MOST_DEPTH and all(ftsp.check(point, code, device=DEVICE) for point in front))
    print(f"{sum(met)} of {len(met)} targets met")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
