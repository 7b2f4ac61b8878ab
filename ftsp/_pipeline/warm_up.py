"""Compile the kernels into their cache by running tiny jobs: `python -m ftsp._pipeline.warm_up`."""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor

import ftsp


def _search() -> ftsp.Synthesis:
    return ftsp.synthesize("steane", corrects=1, steps=1000)


def _rate(result: ftsp.Synthesis) -> None:
    assert result.circuit is not None
    for estimator in ("rare", "sample"):
        ftsp.error_rates(result.circuit, "steane", p=[1e-2], corrects=result.corrects, method=estimator, precision=0.5)


def _all_but_the_whole_search() -> None:
    ftsp.synthesize("steane", steps=1000)
    ftsp.synthesize("color_488_5", method="greedy", steps=1)
    ftsp.synthesize("steane", method="greedy", steps=1, frame=True, max_depth=3)
    _rate(ftsp.synthesize("steane", method="greedy", steps=1, device="grid_4x4", frame=True, target="cnots"))


def main() -> None:
    print("Compiling the kernels. This is done once for each processor model.", file=sys.stderr)
    with ProcessPoolExecutor(1) as pool:  # the search takes about as long as all the rest
        others = pool.submit(_all_but_the_whole_search)
        correcting = _search()
        others.result()
    _rate(correcting)
    _rate(ftsp.synthesize("steane", target="error", steps=1000))


if __name__ == "__main__":
    main()
