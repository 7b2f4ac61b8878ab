"""Rate the shipped circuits under the named models, as `ftsp recommend` needs: python benchmarks/library_rates.py

It writes the rates that the library's index lacks, and drops the entries that are beaten after that.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import product

import ftsp
from ftsp._library.index import read_index, write_index
from ftsp._library.library import SHIPPED, Library
from ftsp._library.rates import goal_name, rate_for
from ftsp._request import Request
from ftsp._synthesis.known import usable
from ftsp._synthesis.task import Task, task_of

MODELS, STATES = ("paper", "si1000", "h2", "gemini"), ("zero", "plus", "round")
SHOTS = 300_000


def add_rates(task: Task) -> None:
    index, goal, spec = read_index(SHIPPED), task.objective.goal, task.spec
    entries = {entry.file: entry for entry in index.entries}
    for holding in usable(task, Library().holdings(task.state)):
        entry, name = entries[holding.entry.file], goal_name(goal, spec, holding.match.exchanged)
        is_peer = entry.faults == spec.faults and (spec.round or not entry.corrects)
        is_rated = name in entry.rates and (spec.round or entry.rates[name].logical is not None)
        if is_peer and not is_rated and not task.objective.excess(0, 0, entry.pauses):
            entry.rates[name] = rate_for(goal, holding.circuit(), spec, SHOTS)
    write_index(SHIPPED, index)


def drop_beaten() -> None:
    """An entry may have stayed only for a rate that its rival lacked."""
    index = read_index(SHIPPED)
    beaten = [
        own for own in index.entries if any(other is not own and other.is_as_good_as(own) for other in index.entries)
    ]
    index.entries = [entry for entry in index.entries if entry not in beaten]
    write_index(SHIPPED, index)
    for entry in beaten:
        (SHIPPED / entry.file).unlink()


def main() -> None:
    codes = sorted(map(ftsp.load_code, read_index(SHIPPED).codes), key=lambda code: code.n)
    for code, state, noise in product((code for code in codes if code.k), STATES, MODELS):
        with suppress(ftsp.InputError):  # Gemini has no rounds.
            add_rates(task_of(code, Request(state=state, target="total_error", noise=noise, frame=True)))
            print(code.name, state, noise, flush=True)
    add_rates(task_of(ftsp.load_code("steane"), Request(state="T", target="error")))  # Only this T state is tuned.
    drop_beaten()


if __name__ == "__main__":
    main()
