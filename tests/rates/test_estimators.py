"""The rare-event estimator against plain sampling, the decoder, shards, and the edges."""

import random
from io import StringIO

import numpy as np
import pytest
import sinter
import stim

import ftsp
from ftsp._choices import Estimator, Pauli
from ftsp._model.state import state_of
from ftsp._rates.decoder import judge, lookup
from ftsp._rates.estimate import shards
from ftsp._rates.estimate.counts import rates_from_counts
from tests.rates import reference

STEANE = ftsp.load_circuit(stim.Circuit(reference.STEANE))
UP_TO_DISTANCE_7 = [
    *("steane", "shor", "carbon", "hamming_15", "reed_muller_15", "self_dual_20", "group_algebra_24", "golay"),
    *(f"{family}_{d}" for family in ("surface", "color_488", "color_666") for d in (3, 5, 7)),
    pytest.param("bicycle_72", marks=pytest.mark.slow),
]


def overlap(first, second, low, high):
    """The two 95% intervals, made a quarter wider, meet. That fails by chance about once in 1,000."""
    lows, highs = (np.array([getattr(rate, end) for rate in (first, second)]) for end in (low, high))
    return max(lows - (highs - lows) / 8) <= min(highs + (highs - lows) / 8)


@pytest.mark.parametrize("name", UP_TO_DISTANCE_7)
def test_rare_agrees_with_sampling(name):
    state = "plus" if len(name) % 2 else "zero"
    circuit = ftsp.synthesize(name, state, method="greedy", faults=1, steps=1).circuit
    options = {"p": min(0.02, 1.2 / circuit.cnots), "noise": ftsp.Noise(idle=0.1, readout=1), "faults": 1}
    [rare] = ftsp.error_rates(circuit, name, state, precision=0.05, **options)
    [plain] = ftsp.error_rates(circuit, name, state, method="sample", max_errors=300, **options)
    assert plain.high < 1.3 * plain.low
    for prefix in ("", "acceptance_", "heavy_x_", "heavy_z_"):
        assert overlap(rare, plain, f"{prefix}low", f"{prefix}high")


@pytest.mark.parametrize("name", ["carbon", "hamming_15", "surface_4"])
@pytest.mark.parametrize("entries", [16, 1 << 19])
def test_the_decoder_is_exact_within_and_beyond_its_table(name, entries, monkeypatch):
    monkeypatch.setattr(lookup, "_MOST_ENTRIES", entries)
    monkeypatch.setattr(judge, "lookup_for", lookup.lookup_for.__wrapped__)
    code = ftsp.load_code(name)
    part = judge.decoding.__wrapped__(state_of(code, "zero"), Pauli.X)
    least = reference.block_errors(code, "X")
    lightest = least == least.min(axis=1, keepdims=True)
    expected = (1 - lightest / lightest.sum(axis=1, keepdims=True)).T.ravel()
    for syndrome in random.Random(1).sample(range(len(expected)), 100):
        rows = [row for row in range(len(part.row_signatures)) if syndrome >> row & 1]
        signature = np.bitwise_xor.reduce(part.row_signatures[rows], axis=0)
        assert part.verdicts(signature[None], 0).chances == pytest.approx([expected[syndrome]])


def test_rates_do_not_depend_on_the_generators():
    code = ftsp.load_code("carbon")
    mixed = ftsp.load_code(tuple(np.cumsum(rows[::-1], axis=0) % 2 for rows in (code.hx, code.hz)))
    circuit = ftsp.synthesize(code, method="greedy").circuit
    assert ftsp.error_rates(circuit, code, p=0.01) == ftsp.error_rates(circuit, mixed, p=0.01)


@pytest.mark.parametrize("estimator", Estimator)
def test_shards_add_up_resume_and_survive_sinters_csv(estimator, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "_LARGEST_BATCH", 4096)
    subject = (STEANE, state_of(ftsp.load_code("steane"), "zero"), ftsp.Noise(), [0.01, 0.03], estimator)

    def collect(shard, **more):
        return shards.collect_shard(*subject, faults=1, seed=3, shard=shard, shots=30_000, **more)

    parts = [collect(shard) for shard in range(4)]
    assert parts[0] != parts[1]
    with monkeypatch.context() as patch:
        sizes = list(shards.batch_sizes(30_000))
        patch.setattr(shards, "batch_sizes", lambda shots: sizes[:3])
        assert collect(0, checkpoint=tmp_path / "saved") != parts[0]
    assert collect(0, checkpoint=tmp_path / "saved") == parts[0]

    text = "\n".join([sinter.CSV_HEADER, *(stats.to_csv_line() for part in parts for stats in part)])
    merged = rates_from_counts(sinter.read_stats_from_csv_files(StringIO(text)))
    assert merged == rates_from_counts(stats for part in parts for stats in part)
    one = rates_from_counts(parts[0])[1]
    assert merged[1].shots == 120_000
    assert merged[1].high - merged[1].low == pytest.approx((one.high - one.low) / 2, rel=0.15)


def test_no_errors_give_a_bound():
    [rate] = ftsp.error_rates(STEANE, "steane", p=1e-6, method="sample", shots=1000)
    assert (rate.logical_error_rate, rate.low) == (0, 0)
    assert rate.high == pytest.approx(1 - 0.025 ** (1 / 1000))


def test_no_accepted_run_gives_a_bound():
    circuit = ftsp.synthesize("color_488_5", method="naive").circuit
    [rate] = ftsp.error_rates(circuit, "color_488_5", p=0.4, method="sample", shots=1000)
    assert (rate.acceptance, rate.logical_error_rate, rate.low, rate.high) == (0, None, 0, 1)
    with pytest.raises(ftsp.InputError, match="method='sample'"):
        ftsp.error_rates(circuit, "color_488_5", p=0.4)


@pytest.mark.parametrize("method", ["rare", "sample"])
def test_without_noise_nothing_fails(method):
    silent = ftsp.Noise(gate=0, reset=0, measure=0, idle=0)
    rates = ftsp.error_rates(STEANE, "steane", p=0, method=method)
    rates += ftsp.error_rates(STEANE, "steane", p=0.1, noise=silent, method=method, shots=1000)
    assert [(rate.acceptance, rate.logical_error_rate) for rate in rates] == [(1, 0), (1, 0)]


@pytest.mark.slow
def test_a_state_without_logical_qubits_has_only_heavy_errors():
    code = ftsp.load_code(["ZZZZZZ", *("I" * i + "XX" + "I" * (4 - i) for i in range(5))])
    [rate] = ftsp.error_rates(ftsp.synthesize(code, faults=1, steps=20_000).circuit, code, p=1e-3, faults=1)
    assert rate.logical_error_rate is None
    assert "k = 0" in rate.reason
    assert 0 < rate.heavy_error_rate < 1e-4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": -1e-3}, "out of range"),
        ({"p": 0.9}, "out of range"),
        ({"p": float("nan")}, "out of range"),
        ({"p": []}, "at least one"),
        ({"p": 1e-3, "state": "plus"}, "state='zero'"),
        ({"p": 1e-3, "method": "rar"}, "'rare'"),
        ({"p": 1e-3, "precision": 0}, "`precision`"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.error_rates(STEANE, "steane", **options)
