"""Compile the kernels into their cache by running tiny jobs: `python -m ftsp._pipeline.warm_up`."""

from __future__ import annotations

import sys

import ftsp


def main() -> None:
    print("Compiling the kernels. This is done once for each processor model.", file=sys.stderr)
    ftsp.synthesize("color_488_5", method="greedy", steps=1)
    ftsp.synthesize("steane", frame=True, max_depth=3, steps=0)
    ftsp.synthesize("steane", method="greedy", steps=1, device="grid_4x4", frame=True)
    circuit = ftsp.synthesize("steane", target="error", steps=1000).circuit
    correcting = ftsp.synthesize("steane", corrects=1, steps=1000).circuit
    assert circuit is not None and correcting is not None
    for estimator in ("rare", "sample"):
        ftsp.error_rates(circuit, "steane", p=[1e-2], method=estimator, precision=0.5)
        ftsp.error_rates(correcting, "steane", p=[1e-2], corrects=1, method=estimator, precision=0.5)


if __name__ == "__main__":
    main()
