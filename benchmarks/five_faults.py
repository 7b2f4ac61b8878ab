"""The search at distance 11, which takes five to ten minutes. Run: python benchmarks/five_faults.py [CODE ...]"""

from __future__ import annotations

import resource
import sys
import time

from measured import Table, write_block

import ftsp

STEPS = {"color_488_11": 6_200_000, "surface_11": 16_300_000, "quadratic_residue_47": 4_400_000}


def main() -> int:
    ftsp.synthesize("steane", steps=1)  # loads the kernels
    table, met = Table("Code", "Million steps", "Seconds", "Flag at origin", "CNOTs", "Depth", "Qubits"), []
    for name in sys.argv[1:] or STEPS:
        fallback, started = ftsp.synthesize(name, steps=0).circuit, time.process_time()
        found = ftsp.synthesize(name, steps=STEPS[name]).circuit
        budget = STEPS[name] / 1e6, f"{time.process_time() - started:.0f}"
        table.add(f"`{name}`", *budget, f"{fallback.cnots:,}", found.cnots, found.depth, found.qubits)
        met.append(found.cnots < fallback.cnots)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    write_block("distance 11", f"{table}\n\nPeak memory: {megabytes} MB.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
