"""The place that an error target chooses on ibm_boston, beside the other places of the same circuit.

Run: python benchmarks/placement.py
"""

from __future__ import annotations

import random
import statistics
import sys
from importlib.metadata import distribution

from measured import Table, scientific

import ftsp
from ftsp._synthesis.layout.routing.embedding import embeddings

LEAST_GAIN = 2
SAMPLED = 61
CALIBRATION = "qiskit_ibm_runtime/fake_provider/backends/boston/props_boston.json"


def main() -> int:
    device = ftsp.load_device(distribution("qiskit-ibm-runtime").locate_file(CALIBRATION))
    headings = "Logical error rate", "In the median place", "In the worst", "Gain on the median"
    table, met = Table("Code", "CNOTs", "Places", *headings), []
    for name in ("steane", "surface_3"):
        result = ftsp.synthesize(name, target="error", device=device, noise="device", steps=1_000_000)
        places = list(dict.fromkeys(embeddings(result.circuit, result.code.n, device, None)))
        chosen, *others = (
            ftsp.error_rates(place, name, noise="device", device=device, precision=0.03, seed=1)[0].logical_error_rate
            for place in [result.circuit, *random.Random(0).sample(places, min(SAMPLED, len(places)))]
        )
        usual = statistics.median(others)
        rates = map(scientific, (chosen, usual, max(others)))
        table.add(f"`{name}`", result.circuit.cnots, len(places), *rates, f"{usual / chosen:.1f}")
        met.append(usual >= LEAST_GAIN * chosen)
    print(f"{sum(met)} of {len(met)} targets met")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
