"""The heuristic method and flag at origin against their targets. Run: python benchmarks/greedy.py"""

from __future__ import annotations

import math
import resource
import sys
import time

from measured import Table

import ftsp
from ftsp._certify.check import certify
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.origin import flag_at_origin

MOST_SECONDS = 120
GREEDY = {
    "steane": 11,
    "color_488_5": 95,
    **dict.fromkeys(("color_666_5", "surface_5", "golay", "color_488_7", "surface_7", "bicycle_72"), math.inf),
}
# Code, faults, and the CNOTs published with arXiv:2508.14200.
ORIGIN = [("color_488_9", 4, 408), ("surface_9", 4, 614), ("bicycle_144", 4, math.inf)]


def main() -> int:
    ftsp.synthesize("steane", method="greedy", steps=1)  # loads the certifier's kernels
    table, met = Table("Code", "t", "Method", "CNOTs", "CPU seconds"), []
    for name, most in GREEDY.items():
        code, started = ftsp.load_code(name), time.process_time()
        result = ftsp.synthesize(code, method="greedy")
        seconds = time.process_time() - started
        table.add(f"`{name}`", result.faults, "`greedy`", result.circuit.cnots, f"{seconds:.1f}")
        met.append(result.circuit.cnots <= most and seconds < MOST_SECONDS)
    for name, faults, most in ORIGIN:
        code = ftsp.load_code(name)
        spec, started = spec_of(state_of(code, "zero"), faults), time.process_time()
        circuit = flag_at_origin(spec, 0).circuit()
        seconds = time.process_time() - started
        table.add(
            f"`{name}`", faults, "Flag at origin, without the certificate", f"{circuit.cnots:,}", f"{seconds:.1f}"
        )
        met.append(circuit.cnots <= most and bool(certify(circuit, spec)))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"Peak memory: {megabytes} MB.")
    print(f"{sum(met)} of {len(met)} targets met")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
