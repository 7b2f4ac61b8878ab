"""Certifying and rating at distance 11 and 12. Run: python benchmarks/large_codes.py [CODE[=CIRCUIT] ...]

Circuits are for the zero state. Without one, it takes the library's, or else the fallback. A rate must come within a
factor of two, at p = 1e-3, in ten minutes. Where a noisy readout makes failures common, it must also agree with plain
sampling. bicycle_144 runs only if it is named.
"""

from __future__ import annotations

import resource
import sys
import time

from measured import Table, scientific, write_block

import ftsp

FAULTS = {"color_488_11": 5, "surface_11": 5, "quadratic_residue_47": 5, "bicycle_144": 2}
USUAL = ("color_488_11", "surface_11", "quadratic_residue_47")


def agrees_with_sampling(name: str, circuit: ftsp.Circuit) -> bool:
    options = {"p": 1e-3, "noise": ftsp.Noise(readout=30), "faults": FAULTS[name], "precision": 0.1, "seconds": 120}
    [rare], [plain] = (ftsp.error_rates(circuit, name, method=method, **options) for method in ("rare", "sample"))
    print(f"  with 3% readout errors: {rare} by {rare.decoder}, and sampled {plain}", flush=True)
    return max(rare.low, plain.low) <= min(rare.high, plain.high)


def measure(name: str, circuit: ftsp.Circuit, table: Table) -> bool:
    code, faults = ftsp.load_code(name), FAULTS[name]
    started = time.process_time()
    certificate = ftsp.check(circuit, code, faults=faults, seconds=600)
    certified = time.process_time()
    [rate] = ftsp.error_rates(circuit, code, p=1e-3, faults=faults, precision=0.2, seconds=600)
    rated, megabytes = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    value, seconds = rate.logical_error_rate or 0, (f"{certified - started:.1f}", f"{rated - certified:.0f}")
    interval = f"{scientific(rate.low)} to {scientific(rate.high)}"
    table.add(f"`{name}`", faults, circuit.cnots, *seconds, scientific(value), interval)
    print(f"  fault tolerant: {certificate.fault_tolerant}; by {rate.decoder}; peak so far {megabytes:.0f} MB")
    return bool(certificate) and rate.high / 2 <= value <= 2 * rate.low and megabytes < 4096


def main() -> int:
    ftsp.error_rates(ftsp.synthesize("steane", method="greedy").circuit, "steane", p=0.01)  # loads the kernels
    table, met = Table("Code", "t", "CNOTs", "Certificate, s", "Rate, s", "Rate", "95%"), []
    for name, _, file in (argument.partition("=") for argument in sys.argv[1:] or USUAL):
        circuit = ftsp.load_circuit(file) if file else ftsp.best(name, faults=FAULTS[name]).circuit
        circuit = circuit or ftsp.synthesize(name, faults=FAULTS[name], steps=0).circuit
        met += [measure(name, circuit, table), agrees_with_sampling(name, circuit)]
    write_block("rates of large codes", table)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
