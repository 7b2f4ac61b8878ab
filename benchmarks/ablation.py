"""What each strategy and move is worth: the search without it. Run: python benchmarks/ablation.py [PART ...]

Each run without a part is paired with runs of the whole search on the same shuffled code with the same steps. The
scatter of those pairs gives the 95% interval of the effect. Parts that are joined by "+" are switched off together.
"""

from __future__ import annotations

import argparse
import math
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple
from unittest.mock import patch

from measured import Table
from scipy import stats
from shuffled_codes import shuffled

import ftsp
from ftsp._synthesis.search import chain, walk
from ftsp._synthesis.search.moves import Move

NO_CIRCUIT = 2.0  # A run that finds no circuit counts as so many times worse than its partner.


class Trial(NamedTuple):
    title: str
    options: dict[str, Any]
    codes: dict[str, dict[str, Any]]  # with the options of each
    held_out: dict[str, dict[str, Any]]  # These codes only confirm a decision that the others have led to.
    parts: Sequence[str]  # those that could matter here
    shuffles: int
    figure: str = "cnots"


COMMON_MOVES = ["SHIFT", "DELETE_TWO", "DELETE_ALIKE", "SPLIT", "REVERSE", "EXCHANGE", "CLEAR_ANCILLA", "FLAG_ERROR"]
DEVICE_MOVES = ["MOVE_QUBIT", "HAND_OVER"]
TRIALS = [
    Trial(
        "No cap",
        {},
        {
            "reed_muller_15": {"state": "plus", "steps": 100_000},
            "color_488_5": {"steps": 250_000},
            "color_666_5": {"steps": 250_000},
        },
        {"bch_31": {"faults": 2, "steps": 600_000}, "extended_hamming_32": {"steps": 200_000}},
        [*COMMON_MOVES, "CHECK_ERROR", "explore"],
        12,
    ),
    Trial("Three faults", {"steps": 700_000}, {"color_488_7": {}}, {"color_666_7": {}}, COMMON_MOVES, 6),
    Trial(
        "Large code",
        {"faults": 3, "steps": 600_000},
        {"doubled_95": {"state": "plus"}},
        {"color_488_11": {}, "surface_9": {}},
        ["mend"],
        3,
    ),
    Trial(
        "Depth without a cap",
        {"steps": 250_000},
        {"color_488_5": {}, "color_666_5": {}},
        {"tesseract": {}},
        ["flatten"],
        6,
        "depth",
    ),
    Trial(
        "Tight depth cap",
        {"steps": 500_000},
        {"color_666_5": {"max_depth": 7}, "self_dual_20": {"max_depth": 8}},
        {"bch_31": {"faults": 2, "max_depth": 10}, "tesseract": {"max_depth": 5}},
        ["origin", "blocks", "ADD_PARTNER"],
        5,
    ),
    Trial(
        "Loose depth cap",
        {"steps": 400_000},
        {"color_488_5": {"max_depth": 8}, "self_dual_20": {"max_depth": 12}},
        {"bch_31": {"faults": 2, "max_depth": 16}, "tesseract": {"max_depth": 7}},
        ["press"],
        6,
    ),
    Trial(
        "Device",
        {"target": "cnots", "steps": 200_000},
        {"hamming_15": {"device": "grid_6x6"}, "color_488_5": {"device": "grid_8x8"}},
        {"tesseract": {"device": "grid_7x7"}, "shor": {"device": "heavy_hex_5"}},
        [*DEVICE_MOVES, *COMMON_MOVES, "CHECK_ERROR"],
        6,
    ),
    Trial(
        "Device, frame",
        {"target": "cnots", "frame": True, "steps": 200_000},
        {"hamming_15": {"device": "heavy_hex_5"}, "color_488_5": {"device": "grid_8x8"}},
        {"tesseract": {"device": "heavy_hex_7"}, "reed_muller_15": {"device": "grid_7x7"}},
        [*DEVICE_MOVES, "ADD_PARTNER"],
        5,
    ),
    Trial(
        "Device, `si1000`",
        {"steps": 300_000},
        {"carbon": {"device": "grid_7x7"}, "steane": {"device": "heavy_hex_5"}},
        {"hamming_15": {"device": "grid_7x7"}},
        ["unpause", "PASS_THROUGH", "SKIP_RESET"],
        3,
        "total_error_rate",
    ),
    Trial(
        "Target `error`",
        {"target": "error", "steps": 30_000},
        {"steane": {}, "carbon": {}},
        {"tesseract": {}},
        ["protect"],
        3,
        "logical_error_rate",
    ),
]


def figures_without(parts: Sequence[str], trial: Trial, shuffles: range, repeat: int = 0) -> list[float | None]:
    strategies = [strategy for strategy in chain.STRATEGIES if strategy.name not in parts]
    weights = {move: 0 for move in Move if move.name in parts}
    with patch.object(chain, "STRATEGIES", strategies), patch.dict(walk.MOVE_WEIGHTS, weights):
        results = [
            ftsp.synthesize(shuffled(code, shuffle), seed=shuffle + 1000 * repeat, **trial.options, **options)
            for code, options in trial.codes.items()
            for shuffle in shuffles
        ]
    return [
        each.circuit and (each.details.get(trial.figure) or getattr(each.circuit, trial.figure)) for each in results
    ]


def mean_of(figures: Sequence[float | None]) -> float | None:
    found = [figure for figure in figures if figure]
    missing = 1 - len(found) / len(figures)
    return statistics.geometric_mean(found) * NO_CIRCUIT**missing if found else None


class Effect(NamedTuple):
    """The logarithm of the factor by which the figure rises without a part, and half the width of its interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, without: list[float | None], whole: list[float | None]) -> Effect:
        pairs = [(new, old) for new, old in zip(without, whole, strict=True) if new or old]
        logs = [math.log(new / old if new and old else NO_CIRCUIT if old else 1 / NO_CIRCUIT) for new, old in pairs]
        return cls(statistics.mean(logs), stats.t.ppf(0.975, len(logs) - 1) * stats.sem(logs))

    def __str__(self) -> str:
        text = f"{100 * math.expm1(self.mean):+.1f} ± {100 * math.exp(self.mean) * self.margin:.1f}"
        return f"**{text}**" if abs(self.mean) > self.margin else text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--trial", action="append", help="the title of a trial to run; by default all are")
    parser.add_argument("--shuffles", type=int, help="for each code")
    parser.add_argument("--held-out", action="store_true", help="use the codes that no choice was made on")
    arguments = parser.parse_args()
    effects: dict[str, list[str]] = {}
    for trial in (trial for trial in TRIALS if trial.title in (arguments.trial or [trial.title])):
        trial = trial._replace(codes=trial.held_out) if arguments.held_out else trial
        shuffles = range(arguments.shuffles or trial.shuffles)
        chosen = [parts for parts in arguments.parts or trial.parts if set(parts.split("+")) & set(trial.parts)]
        # All parts are compared with the same runs, so the luck of those is averaged over more seeds.
        repeats = [figures_without((), trial, shuffles, repeat) for repeat in range(math.isqrt(len(chosen)))]
        whole = [mean_of(runs) for runs in zip(*repeats, strict=True)]
        for parts in chosen:
            effect = Effect.of(figures_without(parts.split("+"), trial, shuffles), whole)
            effects.setdefault(parts, []).append(f"{trial.title} {effect}")
            print(f"{trial.title}, {len(whole)} pairs, without {parts}: {effect}", flush=True)
    table = Table("Without", "Change in each trial, %")
    for parts in sorted(effects, key=lambda name: (name.isupper(), name)):
        table.add(f"`{parts}`", "; ".join(effects[parts]))


if __name__ == "__main__":
    main()
