"""The search beyond the table, the libraries beyond the search, and the shortcuts that large codes need."""

import random
from collections import Counter

import numpy as np
import pymatching
import pytest
import sinter

import ftsp
from ftsp import _gf2 as gf2
from ftsp._choices import Estimator, Pauli
from ftsp._model.state import state_of
from ftsp._rates.decoder import judge, lookup
from ftsp._rates.decoder.decoder_kernels import UNDECIDED
from ftsp._rates.estimate.counts import rates_from_counts
from ftsp._rates.estimate.shards import collect_shard
from tests.rates import reference
from tests.rates.test_estimators import STEANE, overlap


@pytest.fixture
def shrink(monkeypatch):
    """Give the exact decoder so little room that small codes lie beyond it."""

    def apply(steps):
        monkeypatch.setattr(lookup, "_MOST_ENTRIES", 64)
        monkeypatch.setattr(lookup, "_MOST_STEPS", steps)
        forget()

    def forget():
        judge.decoding.cache_clear()
        lookup.lookup_for.cache_clear()

    yield apply
    forget()


def verdicts_on(errors, code, state, kind):
    part = judge.decoding(state_of(code, state), kind)
    return part.verdicts(np.array([np.bitwise_xor.reduce(part.columns[error > 0], axis=0) for error in errors]), 0)[:2]


def test_the_search_agrees_with_matching_past_one_word():
    code = ftsp.load_code("surface_13")
    generator = np.random.default_rng(0)
    errors = (generator.random((400, code.n)) < 0.015) ^ (
        code.lx.astype(bool) & (generator.random((400, code.n)) < 0.5)
    )
    errors = errors.astype(np.uint8)
    corrections = pymatching.Matching(code.hz).decode_batch(errors @ code.hz.T % 2)
    verdicts, handed_over = verdicts_on(errors, code, "zero", Pauli.X)
    assert verdicts.tolist() == ((errors ^ corrections) @ code.lz[0] % 2).tolist()
    assert handed_over < 100 < verdicts.sum() < 300


@pytest.mark.parametrize(("name", "library"), [("surface_5", "pymatching"), ("color_488_7", "bp_osd")])
def test_a_library_takes_over_and_is_named(name, library, shrink):
    circuit = ftsp.synthesize(name, method="greedy", faults=1, steps=1).circuit
    options = {"p": 0.01, "noise": ftsp.Noise(readout=2), "faults": 2}
    [exact] = ftsp.error_rates(circuit, name, **options)
    shrink(8)
    [rare] = ftsp.error_rates(circuit, name, precision=0.06, **options)
    [plain] = ftsp.error_rates(circuit, name, method="sample", max_errors=300, **options)
    assert exact.decoder == "minimum_weight"
    assert rare.decoder == plain.decoder == f"minimum_weight+{library}"
    assert plain.high < 1.3 * plain.low
    assert overlap(rare, plain, "low", "high")
    # Matching finds lightest corrections, and belief propagation comes near.
    assert overlap(rare, exact, "low", "high") if library == "pymatching" else rare.low < 2 * exact.high
    for rate in (rare, plain):
        assert overlap(rate, exact, "heavy_low", "heavy_high")


def test_drawing_the_last_fault_leaves_the_rate_unbiased(shrink):
    code, noise = ftsp.load_code("color_488_5"), ftsp.Noise(readout=1)
    circuit = ftsp.synthesize(code, method="greedy", steps=1).circuit
    [summed] = ftsp.error_rates(circuit, code, p=3e-3, noise=noise, precision=0.005)
    shrink(600)
    [drawn] = ftsp.error_rates(circuit, code, p=3e-3, noise=noise, precision=0.01)
    assert drawn.decoder == "minimum_weight"
    assert overlap(summed, drawn, "low", "high")


def test_a_dense_code_has_no_library_and_says_what_it_cannot_decide():
    generator = random.Random(0)
    x = [generator.getrandbits(200) for _ in range(98)]
    code = ftsp.load_code((gf2.to_matrix(x, 200), gf2.to_matrix(gf2.nullspace(x, 200)[4:], 200)))
    rows = gf2.to_matrix([generator.getrandbits(200), 1 << 5], 200)
    verdicts, handed_over = verdicts_on(rows, code, "plus", Pauli.Z)
    assert (verdicts.tolist(), handed_over) == ([UNDECIDED, 0], 0)


def test_shards_with_different_units_add_up():
    code = ftsp.load_code("steane")
    subject = (STEANE, state_of(code, "zero"), ftsp.Noise(), [0.01], Estimator.RARE)
    [first], [second] = (collect_shard(*subject, faults=1, seed=0, shard=shard, shots=20_000) for shard in (0, 1))
    finer = sinter.TaskStats(
        strong_id="another",
        decoder=second.decoder,
        json_metadata=second.json_metadata | {"scale": second.json_metadata["scale"] + 2, "leading_coefficient": None},
        shots=second.shots,
        discards=second.discards,
        custom_counts=Counter({k: v * 100 ** (1 + k.endswith("variance")) for k, v in second.custom_counts.items()}),
    )
    assert rates_from_counts([first, finer]) == rates_from_counts([finer, first]) == rates_from_counts([first, second])
    found = reference.channels(reference.STEANE, code, "zero", ftsp.Noise())
    [rate] = rates_from_counts([first, finer])
    assert rate.low <= reference.exact_rates(found, code, "zero", 0.01, 1)[1] <= rate.high
