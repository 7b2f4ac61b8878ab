"""The benchmark that decides which strategies and moves the search keeps."""

import importlib
from pathlib import Path

import pytest

from ftsp._synthesis.search.moves import Move
from ftsp._synthesis.search.strategies import STRATEGIES


@pytest.fixture
def ablation(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    return importlib.import_module("ablation")


def test_every_strategy_and_move_has_a_trial(ablation):
    tried = {part for trial in ablation.TRIALS for part in trial.parts}
    assert tried == {strategy.name for strategy in STRATEGIES} | {move.name for move in Move}


def test_every_move_has_a_trial_on_a_device(ablation):
    on_devices = (trial for trial in ablation.TRIALS if all("device" in own for own in trial.codes.values()))
    assert {part for trial in on_devices for part in trial.parts} >= {move.name for move in Move}


def test_a_part_is_really_switched_off(ablation):
    trial = ablation.Trial("", {"steps": 30_000}, {"color_488_5": {}}, {}, [], 2)
    whole, without = (ablation.figures_without(parts, trial, range(2)) for parts in ((), ["explore"]))
    assert min(without) > max(whole)
