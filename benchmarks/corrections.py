"""The search with corrections, on shuffled codes and one core. Run: python benchmarks/corrections.py [CODE ...]

A run ends when it meets its target, unless --whole-budget is given. Budgets are CPU seconds, set-up included.
"""

from __future__ import annotations

import sys

from search import Case, main

CASES = [
    *(Case(code, 1, 20, 14, corrects=1) for code in ("steane", "shor", "surface_3")),
    *(Case(code, 1, 20, 33, corrects=1) for code in ("hamming_15", "reed_muller_15")),
    Case("carbon", 1, 20, 45, corrects=1),
    Case("color_488_5", 2, 600, 85, corrects=1),
    Case("color_488_5", 2, 600, 110, corrects=2),
]

if __name__ == "__main__":
    sys.exit(main(CASES, __doc__))
