"""Circuits for chips under si1000, beside the textbook circuit: python benchmarks/machines.py [--library DIR]

Each request runs on shuffles of its code, two at a time. Its figures are the medians.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from statistics import median_low
from typing import NamedTuple

from measured import Table, scientific, write_block
from shuffled_codes import shuffled

import ftsp


class Case(NamedTuple):
    code: str
    device: str
    seconds: float
    options: tuple = ()
    seeds: int = 3


ROUND, SMALLEST = (("round", True),), (("target", "cnots"), ("max_pauses", 0))
CASES = [
    Case("steane", "heavy_hex_5", 8),
    Case("surface_5", "grid_8x8", 45),
    Case("surface_5", "grid_8x8", 25, SMALLEST),
    Case("color_488_5", "grid_8x8", 60),
    Case("color_666_5", "grid_9x9", 90, seeds=1),
    Case("color_488_5", "heavy_hex_7", 240, seeds=1),
    Case("surface_5", "heavy_hex_7", 240, seeds=1),
    Case("surface_7", "grid_15x15", 300, seeds=1),
    Case("steane", "grid_6x6", 20, ROUND),
    Case("surface_3", "grid_6x6", 20, ROUND),
]


def run(case: Case, seed: int, library: str | None) -> tuple[float, ...]:
    code, options = shuffled(case.code, seed), dict(case.options)
    circuit = ftsp.synthesize(
        code, device=case.device, seconds=case.seconds, seed=seed, library=library, **options
    ).circuit
    (rate,) = ftsp.error_rates(circuit, noise="si1000", p=1e-3)
    total = rate.logical_error_rate + (0 if rate.round else rate.heavy_error_rate)
    print(case, seed, circuit, circuit.pauses, rate.acceptance, rate.logical_error_rate, total, flush=True)
    return circuit.cnots, circuit.pauses, rate.acceptance, rate.logical_error_rate, total


def textbook(case: Case) -> str:
    asked = {"round": case.options == ROUND, "device": case.device}
    found = ftsp.baseline(case.code, **asked, precision=0.1, seconds=10)
    return scientific(found.logical_error_rate) + ", routed" * found.is_routed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", help="a folder that keeps the circuits")
    library = parser.parse_args().library
    with ProcessPoolExecutor(2) as pool:
        longest_first = sorted(CASES, key=lambda case: -case.seconds)
        runs = {
            case: [pool.submit(run, case, 1 + seed, library) for seed in range(case.seeds)] for case in longest_first
        }
        baselines = list(pool.map(textbook, CASES))
    table = Table("Request", "Runs", "CNOTs", "Pauses", "Accepted", "Logical error rate", "Total", "Textbook circuit")
    for case, baseline in zip(CASES, baselines, strict=True):
        cnots, pauses, accepted, *rates = map(median_low, zip(*(each.result() for each in runs[case]), strict=True))
        flags = {ROUND: ", `--round`", SMALLEST: ", `--target cnots --max-pauses 0`"}.get(case.options, "")
        request, budget = f"`{case.code}` on `{case.device}`{flags}", f"{case.seeds} of {case.seconds} s"
        table.add(request, budget, cnots, pauses, f"{accepted:.0%}", *map(scientific, rates), baseline)
    write_block("circuits for chips", table, full=True)


if __name__ == "__main__":
    main()
