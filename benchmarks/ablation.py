"""What each strategy and move is worth: the search without it. Run: python benchmarks/ablation.py [NAME ...]

Figures are geometric means over requests and shuffles, relative to the whole search with the same steps.
"""

from __future__ import annotations

import argparse
import statistics
from typing import Any, NamedTuple
from unittest.mock import patch

from measured import Table, write_block
from shuffled_codes import shuffled

import ftsp
from ftsp._synthesis.search import chain, walk
from ftsp._synthesis.search.moves import Move


class Trial(NamedTuple):
    title: str
    requests: list[tuple[str, dict[str, Any]]]
    parts: list[str]  # that bear on them
    noise: float = 0.03  # smaller changes mean nothing with three shuffles


FOR_CAPS = ["ADD_PARTNER", "CHANGE_ROLE", "REORDER"]
TRIALS = [
    Trial(
        "CNOTs",
        [(code, {"steps": 500_000}) for code in ("self_dual_20", "group_algebra_24", "color_488_7")],
        ["flatten", *(move.name for move in Move if move.name not in FOR_CAPS)],
    ),
    Trial("Dense, t = 5", [("quadratic_residue_47", {"steps": 500_000})], ["trim"]),
    Trial(
        "Tight depth cap",
        [
            ("color_666_5", {"max_depth": 7, "steps": 1_000_000}),
            ("self_dual_20", {"max_depth": 11, "steps": 1_000_000}),
        ],
        ["explore", "press", "origin", "flatten", "ADD_PARTNER", "CHANGE_ROLE"],
        noise=0.1,
    ),
    Trial(
        "Loose depth cap",
        [("color_488_7", {"max_depth": 14, "steps": 1_000_000}), ("surface_5", {"max_depth": 9, "steps": 1_000_000})],
        ["explore", "flatten"],
    ),
    Trial("Qubit cap", [("color_666_5", {"max_qubits": 22, "steps": 500_000})], ["REORDER"]),
]


def circuits_without(part: str, trial: Trial, shuffles: int) -> list[ftsp.Circuit | None]:
    strategies = [strategy for strategy in chain.STRATEGIES if strategy.name != part]
    weights = {move: 0 for move in Move if move.name == part}
    with patch.object(chain, "STRATEGIES", strategies), patch.dict(walk.MOVE_WEIGHTS, weights):
        return [
            ftsp.synthesize(shuffled(code, seed), seed=seed, **options).circuit
            for code, options in trial.requests
            for seed in range(shuffles)
        ]


def effect(found: list[ftsp.Circuit | None], whole: list[ftsp.Circuit | None], noise: float) -> str:
    """The changes beyond the noise, if any."""
    pairs = [(new, old) for new, old in zip(found, whole, strict=True) if new and old]
    changes = []
    for figure, name in {"cnots": "CNOTs", "depth": "depth"}.items():
        ratio = statistics.geometric_mean([getattr(new, figure) / getattr(old, figure) for new, old in pairs] or [1])
        if abs(ratio - 1) >= noise:
            changes.append(f"{name} {ratio - 1:+.0%}")
    if lost := found.count(None) - whole.count(None):
        changes.append(f"runs without a circuit {lost:+} of {len(found)}")
    return ", ".join(changes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--shuffles", type=int, default=3)
    arguments = parser.parse_args()
    table = Table("Request", "Without", "Effect")
    for trial in TRIALS:
        parts = [part for part in trial.parts if part in (arguments.names or [part])]
        whole = circuits_without("", trial, arguments.shuffles) if parts else []
        for part in parts:
            if changes := effect(circuits_without(part, trial, arguments.shuffles), whole, trial.noise):
                table.add(trial.title, f"`{part}`", changes)
            else:
                print(f"{trial.title}, without {part}: within the noise", flush=True)
    write_block("ablation", table)


if __name__ == "__main__":
    main()
