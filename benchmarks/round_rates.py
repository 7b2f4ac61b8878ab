"""Sizes and rates of rounds, beside Steane's scheme. Run: python benchmarks/round_rates.py [library | targets]

The rates are at p = 1e-3, under the paper's noise without idling.
"""

from __future__ import annotations

import statistics
import sys

from measured import Table, scientific
from shuffled_codes import shuffled

import ftsp
from ftsp._library.index import read_index
from ftsp._library.library import SHIPPED, Library
from ftsp._request import Request
from ftsp._synthesis.construct.rounds import from_states
from ftsp._synthesis.task import LIBRARY, task_of

NOISE, P = ftsp.Noise(idle=0), 1e-3
# The code, the seconds, the start, and the rate that the target `error` must stay under.
TARGETS = [("steane", 10, None, 7e-4), ("color_488_5", 60, "best", 5.5e-5)]


def rate_of(circuit: ftsp.Circuit) -> float:
    return ftsp.error_rates(circuit, noise=NOISE, p=P, seconds=20)[0].logical_error_rate


def steanes_scheme(name: str) -> ftsp.Circuit:
    task = task_of(ftsp.load_code(name), Request(round=True), method=LIBRARY, library=Library())
    return next(from_states(task, lambda _: None)).circuit.with_spec(task.spec)


def library() -> None:
    table = Table("Code", "t", "Without retries", "With retries, if smaller", "Steane's scheme, with retries")
    stored = {entry.code: entry.faults for entry in read_index(SHIPPED).entries if entry.state == "round"}
    for name, faults in sorted(stored.items(), key=lambda item: (item[1], ftsp.load_code(item[0]).n)):
        fixed, smallest = (ftsp.best(name, round=True, corrects=corrects).circuit for corrects in (faults, 0))
        circuits = [fixed, smallest if ftsp.check(smallest).retries else None, steanes_scheme(name)]
        cells = (f"{circuit.cnots} ({scientific(rate_of(circuit))})" if circuit else "" for circuit in circuits)
        table.add(f"`{name}`", faults, *cells)
    caption = "The library's smallest rounds have these CNOTs, and in brackets their rates at p = 1e-3 without idling:"
    print(caption)


def targets() -> bool:
    table, met = Table("Code", "Seconds", "Target", "CNOTs", "Rate at p = 1e-3, no idling"), True
    for name, seconds, start, limit in TARGETS:
        for goal in ({"target": "cnots"}, {"target": "error", "noise": NOISE, "p": P}):
            asked = {"round": True, "seconds": seconds, "start": start, **goal}
            circuits = [ftsp.synthesize(shuffled(name, seed), seed=seed, **asked).circuit for seed in (1, 2, 3)]
            cnots, rate = (statistics.median(map(figure, circuits)) for figure in (lambda c: c.cnots, rate_of))
            table.add(
                f"`{name}`" + f", from {start}" * bool(start), seconds, f"`{goal['target']}`", cnots, scientific(rate)
            )
        met &= rate < limit
    return met


if __name__ == "__main__":
    chosen = sys.argv[1:] or ["library", "targets"]
    if "library" in chosen:
        library()
    sys.exit("targets" in chosen and not targets())
