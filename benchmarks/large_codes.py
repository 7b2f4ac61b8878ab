"""Certifying and rating at distance 11 and 12. Run: python benchmarks/large_codes.py [CODE[=CIRCUIT] ...]

Circuits are for the zero state. Without one, it takes the fallback. A rate must come within a factor of two, at
p = 1e-3, in ten minutes. Where a noisy readout makes failures common, it must also agree with plain sampling.
"""

from __future__ import annotations

import resource
import sys
import time

import ftsp

FAULTS = {"color_488_11": 5, "surface_11": 5, "quadratic_residue_47": 5, "bicycle_144": 2}


def agrees_with_sampling(name: str, circuit: ftsp.Circuit) -> bool:
    options = {"p": 1e-3, "noise": ftsp.Noise(readout=30), "faults": FAULTS[name], "precision": 0.1, "seconds": 120}
    [rare], [plain] = (ftsp.error_rates(circuit, name, method=method, **options) for method in ("rare", "sample"))
    print(f"  with 3% readout errors: {rare} by {rare.decoder}, and sampled {plain}", flush=True)
    return max(rare.low, plain.low) <= min(rare.high, plain.high)


def measure(name: str, circuit: ftsp.Circuit) -> bool:
    code, faults = ftsp.load_code(name), FAULTS[name]
    started = time.process_time()
    certificate = ftsp.check(circuit, code, faults=faults, seconds=600)
    certified = time.process_time()
    [rate] = ftsp.error_rates(circuit, code, p=1e-3, faults=faults, precision=0.2, seconds=600)
    rated, megabytes = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{name}, t = {faults}, {circuit.cnots} CNOTs: fault tolerant: {certificate.fault_tolerant}", end="")
    print(f" in {certified - started:.1f} CPU s; {rate} by {rate.decoder} in {rated - certified:.0f} CPU s", end="")
    print(f"; peak so far {megabytes:.0f} MB", flush=True)
    value = rate.logical_error_rate or 0
    return bool(certificate) and rate.high / 2 <= value <= 2 * rate.low and megabytes < 4096


def main() -> int:
    ftsp.error_rates(ftsp.synthesize("steane", method="greedy").circuit, "steane", p=0.01)  # loads the kernels
    met = []
    for name, _, file in (argument.partition("=") for argument in sys.argv[1:] or FAULTS):
        circuit = ftsp.load_circuit(file) if file else ftsp.synthesize(name, faults=FAULTS[name], steps=0).circuit
        met += [measure(name, circuit), agrees_with_sampling(name, circuit)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
