"""What a frame is worth. Run: python benchmarks/folding.py [depths] [large] [noise]

Each part prints its own table.
"""

from __future__ import annotations

import sys
import time

from measured import Table, scientific
from shuffled_codes import shuffled

import ftsp

# Code, faults, depth, and the CNOTs of a plain annealer, which a fold must not pass.
ROWS = [
    ("steane", 1, 3, 13),
    ("color_488_5", 2, 3, 72),
    ("color_488_5", 2, 4, 56),
    ("color_488_5", 2, 5, 51),
    ("surface_5", 2, 3, 92),
    ("surface_5", 2, 5, 63),
    ("self_dual_20", 2, 6, 77),
    ("golay", 3, 3, 277),
    ("golay", 3, 5, 176),
    ("golay", 3, 8, 161),
    ("color_488_7", 3, 5, 153),
    ("color_488_7", 3, 7, 140),
    ("color_488_9", 4, 8, 311),
]
ROW_STEPS, ROW_SECONDS = 5_000_000, 10
LARGE_CODE, LARGE_CNOTS, LARGE_SECONDS = "surface_23", 3000, 60
NOISY = {"steane": 300_000, "carbon": 500_000, "color_488_5": 1_500_000}


def depths() -> bool:
    """From the library's smallest circuit without a frame, carried to a shuffled code."""
    table = Table("Code", "t", "Depth", "Unfolded", "Plain", "CNOTs", "Qubits", "Terms", "Gain", "Seconds")
    met = True
    for name, faults, depth, limit in ROWS:
        code = shuffled(name, 1)
        start, started = ftsp.best(code, faults=faults).circuit, time.process_time()
        fold = ftsp.synthesize(code, faults=faults, start=start, frame=True, max_depth=depth, steps=ROW_STEPS).circuit
        seconds, terms = time.process_time() - started, sum(len(update.measurements) for update in fold.frame)
        gain = f"{1 - fold.cnots / limit:.0%}"
        table.add(
            f"`{name}`", faults, depth, start.cnots, limit, fold.cnots, fold.qubits, terms, gain, f"{seconds:.1f}"
        )
        met &= fold.cnots <= limit and seconds < ROW_SECONDS
    return met


def large() -> bool:
    start = ftsp.synthesize(LARGE_CODE, faults=2, steps=0).circuit
    started = time.process_time()
    fold = ftsp.synthesize(LARGE_CODE, faults=2, start=start, frame=True, max_depth=4).circuit
    seconds = time.process_time() - started
    table = Table("Code", "t", "Unfolded", "Its depth", "CNOTs", "Depth", "Seconds")
    table.add(f"`{LARGE_CODE}`", 2, f"{start.cnots:,}", start.depth, f"{fold.cnots:,}", fold.depth, f"{seconds:.0f}")
    return start.cnots >= LARGE_CNOTS and seconds < LARGE_SECONDS


def noise() -> bool:
    """The target `error` at --idle 1, rated afresh."""
    table = Table("Code", "Steps", "Frame", "CNOTs", "Depth", "Acceptance", "Rate", "Gain", "Seconds")
    model, met = ftsp.Noise(idle=1), True
    for name, steps in NOISY.items():
        code, rates = shuffled(name, 1), []
        for frame in (False, True):
            started = time.process_time()
            circuit = ftsp.synthesize(code, target="error", noise=model, frame=frame, steps=steps).circuit
            seconds = time.process_time() - started
            rates.append(rate := ftsp.error_rates(circuit, code, p=1e-3, noise=model, precision=0.05, seed=1)[0])
            gain = f"{rates[0].logical_error_rate / rate.logical_error_rate:.1f}" * frame
            figures = f"{rate.acceptance:.2f}", scientific(rate.logical_error_rate), gain, f"{seconds:.0f}"
            table.add(f"`{name}`", f"{steps:,}", "yes" * frame, circuit.cnots, circuit.depth, *figures)
        met &= rates[1].low <= rates[0].high
    return met


def main() -> int:
    parts = {part.__name__: part for part in (depths, large, noise)}
    ftsp.synthesize("steane", frame=True, max_depth=3, steps=0)  # compiles the kernels if need be
    met = [parts[name]() for name in sys.argv[1:] or parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
