"""Generations of short searches against one long search, at equal CPU time. Run: python benchmarks/populations.py

Each generation goes on from the smaller half of the distinct circuits so far. Keep a core free for it.
"""

from __future__ import annotations

from statistics import median
from time import process_time

from measured import Table
from shuffled_codes import shuffled

import ftsp

CASES = {"color_488_7": 3, "golay": 3, "steane_on_steane": 4, "iceberg_6_on_iceberg_6": 2}
MEMBERS, GENERATIONS, STEPS, SHUFFLES = 4, 4, 1_000_000, 3


def by_population(code: ftsp.Code, faults: int) -> int:
    parents: list[ftsp.Circuit | None] = [None]
    found: dict[ftsp.Circuit, None] = {}
    for seed in range(MEMBERS * GENERATIONS):
        start = parents[seed % len(parents)]
        found[ftsp.synthesize(code, faults=faults, steps=STEPS, seed=seed, start=start).circuit] = None
        if seed % MEMBERS == MEMBERS - 1:
            parents = sorted(found, key=lambda circuit: -circuit.cnots)[::-1][: MEMBERS // 2]
    return min(circuit.cnots for circuit in found)


def main() -> None:
    ftsp.synthesize("steane", steps=1000)  # This loads the kernels.
    table = Table("Code", "t", "CPU seconds", "CNOTs by a population", "By one search")
    for name, faults in CASES.items():
        seconds, populations, singles = [], [], []
        for shuffle in range(SHUFFLES):
            code, started = shuffled(name, shuffle), process_time()
            populations.append(by_population(code, faults))
            seconds.append(process_time() - started)
            singles.append(ftsp.synthesize(code, faults=faults, seconds=seconds[-1]).circuit.cnots)
        counts = (", ".join(map(str, sorted(each))) for each in (populations, singles))
        table.add(f"`{name}`", faults, f"{median(seconds):.0f}", *counts)


if __name__ == "__main__":
    main()
