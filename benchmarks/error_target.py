"""What the error targets gain on color_488_5 under several noise models. Run: python benchmarks/error_target.py"""

from __future__ import annotations

import sys
import time

from measured import Table, scientific, write_block

import ftsp

CODE, STEPS, HIGH_P = "color_488_5", 3_000_000, 0.01
CORRECTED = {"steane": 300_000, "carbon": 500_000, CODE: STEPS}
MODELS = {
    "`--idle 0 --min-acceptance 0.9`": (ftsp.Noise(idle=0), 0.9),
    "Default": (ftsp.Noise(), None),
    "`--idle 0.1`": (ftsp.Noise(idle=0.1), None),
    "`--idle 1`": (ftsp.Noise(idle=1), None),
    "`--readout 1`": (ftsp.Noise(readout=1), None),
}


def total_gain(small: ftsp.Circuit) -> float:
    """The gain of the target `total_error`, at the default noise."""
    safe = ftsp.synthesize(CODE, target="total_error", steps=STEPS).circuit
    rates = (ftsp.error_rates(circuit, CODE, p=1e-3, shots=3_000_000)[0] for circuit in (small, safe))
    before, after = ((rate.logical_error_rate, rate.heavy_error_rate) for rate in rates)
    logical, heavy = (f"from {scientific(old)} to {scientific(new)}" for old, new in zip(before, after, strict=True))
    gain = sum(before) / sum(after)
    print(
        f"In the same benchmark it takes {safe.cnots} CNOTs, and lowers the sum {gain:.0f} times:\n"
        f"the logical error rate {logical}, and the heavy one {heavy}.",
    )
    return gain


def gains_with_corrections() -> list[float]:
    table, gains = Table("Code", "Steps", "Target", "CNOTs", "Runs thrown away", "Logical error rate", "Gain"), []
    for name, steps in CORRECTED.items():
        rates = []
        for target in ("cnots", "error"):
            circuit = ftsp.synthesize(name, corrects=1, target=target, steps=steps).circuit
            [rate] = ftsp.error_rates(circuit, p=1e-3, precision=0.05)
            rates.append(rate.logical_error_rate)
            figures = scientific(1 - rate.acceptance), scientific(rates[-1]), f"{rates[0] / rates[-1]:.1f}"
            table.add(f"`{name}`", f"{steps:,}", f"`{target}`", circuit.cnots, *figures)
        gains.append(rates[0] / rates[1])
    return gains


def main() -> int:
    small = ftsp.synthesize(CODE, steps=STEPS).circuit
    total = total_gain(small)
    table = Table("Noise", "CNOTs", "Depth", "Acceptance", "Logical error rate", "Gain", "Gain at p = 0.01, sampled")
    found = []
    for name, (noise, floor) in MODELS.items():
        started = time.process_time()
        safe = ftsp.synthesize(CODE, target="error", noise=noise, min_acceptance=floor, steps=STEPS).circuit
        seconds = time.process_time() - started
        before, after = (ftsp.error_rates(circuit, CODE, p=1e-3, noise=noise)[0] for circuit in (small, safe))
        sampled = [
            ftsp.error_rates(circuit, CODE, p=HIGH_P, noise=noise, method="sample", max_errors=100)[
                0
            ].logical_error_rate
            for circuit in (small, safe)
        ]
        gain = before.logical_error_rate / after.logical_error_rate
        found.append((after, gain, seconds))
        figures = f"{after.acceptance:.3f}", scientific(after.logical_error_rate), f"{gain:.1f}"
        table.add(name, safe.cnots, safe.depth, *figures, f"{sampled[0] / sampled[1]:.1f}")
    slowest = max(seconds for _, _, seconds in found)
    caption = f"The `cnots` circuit has {small.cnots} CNOTs. The slowest search took {slowest:.0f} CPU seconds."
    write_block("error targets", f"{table}\n\n{caption}")
    (no_idling, _, _), (_, default_gain, _) = found[:2]
    met = no_idling.logical_error_rate <= 5e-9 and no_idling.acceptance > 0.9 and default_gain >= 3 and total >= 5
    return 0 if min(gains_with_corrections()) > 1.5 and met and slowest < 120 else 1


if __name__ == "__main__":
    sys.exit(main())
