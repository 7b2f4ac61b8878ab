"""The search on devices, on shuffled codes and one core. Run: python benchmarks/device_search.py [CODE ...]

A run ends when it meets its target, unless --whole-budget is given. Budgets are CPU seconds, set-up included.
"""

from __future__ import annotations

import sys

from search import Case, main

CASES = [
    *(Case(code, 1, 10, 11, device="grid_5x5") for code in ("steane", "shor", "surface_3")),
    Case("steane", 1, 10, 15, device="heavy_hex_5"),
    Case("surface_3", 1, 10, 12, device="heavy_hex_5"),
    Case("color_488_5", 2, 300, 85, device="grid_8x8"),
    Case("color_488_5", 2, 300, 62, device="grid_8x8", frame=True),
    Case("surface_5", 2, 300, 78, device="grid_8x8"),
    Case("surface_5", 2, 300, 72, device="grid_8x8", frame=True),
    Case("color_488_5", 2, 300, 150, device="heavy_hex_7", frame=True),
    Case("color_488_7", 3, 1800, 260, device="grid_12x12", frame=True),
]

if __name__ == "__main__":
    sys.exit(main(CASES, __doc__))
