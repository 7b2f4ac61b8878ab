"""Bell pairs and cat states against their targets, on shuffled codes. Run: python benchmarks/states.py [SEED]"""

from __future__ import annotations

import random
import sys
import time

from measured import Table

import ftsp

MOST_SECONDS = 60
# Code, request, and the most CNOTs.
TARGETS = [
    ("steane", {"state": "bell", "rule": "blockwise"}, 29),
    ("steane", {"state": "bell", "rule": "strict"}, 31),
    ("color_488_5", {"state": "bell", "rule": "blockwise"}, 105),
    ("cat_16", {"faults": 4, "steps": 100_000}, 31),
    ("cat_24", {"faults": 4, "steps": 100_000}, 45),
    ("cat_32", {"faults": 5, "steps": 20_000}, 65),
]


def main() -> int:
    seed = int(sys.argv[1]) if sys.argv[1:] else 0
    ftsp.synthesize("steane", steps=1000)  # loads the kernels
    table, met = Table("Code", "State", "Rule", "t", "Target", "CNOTs", "CPU seconds"), []
    for name, request, most in TARGETS:
        plain = ftsp.load_code(name)
        order = random.Random(seed).sample(range(plain.n), plain.n)
        started = time.process_time()
        result = ftsp.synthesize((plain.hx[:, order], plain.hz[:, order]), seed=seed, **request)
        seconds = time.process_time() - started
        asked = (f"`{text}`" if text else "" for text in (name, request.get("state"), result.rule))
        table.add(*asked, result.faults, most, result.circuit.cnots, f"{seconds:.1f}")
        met.append(result.circuit.cnots <= most and seconds < MOST_SECONDS)
    print(f"{sum(met)} of {len(met)} targets met")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
