"""The page's first question: what `ftsp recommend` answers for the usual kinds of machine."""

from __future__ import annotations

import shlex
from typing import NamedTuple

from ftsp._advice.recommend import Recommendation, best_in_all, recommend
from ftsp._errors import InputError

# The flags of each machine, by the key that the URL holds.
MACHINES = {
    "ions": ("Trapped ions", {"noise": "h2"}),
    "grid": ("Superconducting, square grid of 8 × 8", {"noise": "si1000", "device": "grid_8x8"}),
    "heavy_hex": ("Superconducting, heavy-hex lattice", {"noise": "si1000", "device": "heavy_hex_7"}),
    "atoms": ("Neutral atoms", {"noise": "gemini"}),
}
GOALS = {"zero": "Prepare logical zero", "round": "Run rounds of error correction"}


class Advice(NamedTuple):
    machine: str
    goal: str
    command: str  # It prints the same list.
    rows: list[Recommendation]
    refusal: str = ""

    @property
    def best_in_all(self) -> Recommendation | None:
        return best_in_all(self.rows)


def advice_for(machine: str, goal: str) -> Advice:
    flags, is_round = MACHINES[machine][1], goal == "round"
    words = [word for name, value in flags.items() for word in (f"--{name}", value)] + ["--round"] * is_round
    command = shlex.join(["ftsp", "recommend", *words])
    try:
        return Advice(
            machine, goal, command, recommend(round=is_round, noise=flags["noise"], device=flags.get("device"))
        )
    except InputError as error:
        return Advice(machine, goal, command, [], str(error))


def all_advice() -> list[Advice]:
    return [advice_for(machine, goal) for machine in MACHINES for goal in GOALS]
