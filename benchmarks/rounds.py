"""The search for rounds, on shuffled codes and one core. Run: python benchmarks/rounds.py [CODE ...]

A run ends when it meets its target, unless --whole-budget is given. Budgets are CPU seconds, set-up included.
"""

from __future__ import annotations

import sys

from search import Case, main

CASES = [
    *(Case(code, 1, 10, cnots, corrects=1) for code, cnots in (("steane", 26), ("surface_3", 25), ("shor", 23))),
    *(Case(code, 1, 60, cnots, corrects=1) for code, cnots in (("carbon", 50), ("hamming_15", 58), ("tesseract", 60))),
    Case("steane", 1, 30, 31, max_depth=8, corrects=1),
    Case("color_488_5", 2, 60, 122, start="best"),
    Case("self_dual_20", 2, 60, 170, start="best"),
    Case("golay", 3, 60, 300, start="best"),
    Case("color_488_5", 2, 60, 188, corrects=2, start="best"),
]

if __name__ == "__main__":
    sys.exit(main([case._replace(round=True) for case in CASES], __doc__))
