"""The public decoder."""

import numpy as np
import pytest
import sinter
import stim

import ftsp
from ftsp import Decoder
from ftsp._rates.decoder import judge, lookup
from tests.rates import reference
from tests.rates.test_exact_values import BUSY, FOUR


@pytest.mark.parametrize(("name", "error", "entries"), [("carbon", "X", 1 << 19), ("surface_4", "Z", 16)])
def test_corrections_are_lightest_and_ties_are_named(name, error, entries, monkeypatch):
    monkeypatch.setattr(lookup, "_MOST_ENTRIES", entries)
    monkeypatch.setattr(judge, "lookup_for", lookup.lookup_for.__wrapped__)
    monkeypatch.setattr("ftsp._rates.decoder.for_sinter.decoding", judge.decoding.__wrapped__)
    code = ftsp.load_code(name)
    checks, least = code.hz if error == "X" else code.hx, reference.block_errors(code, error)
    syndromes = np.arange(len(least))[:, None] >> np.arange(len(checks)) & 1
    corrections = Decoder(code).correct(syndromes, error)
    assert (corrections @ checks.T % 2 == syndromes).all()
    assert (corrections.sum(axis=1) == least.min(axis=1)).all()
    assert (Decoder(code).ties(syndromes, error) == ((least.min(axis=1) == least.T).sum(axis=0) > 1)).all()
    pair = Decoder(code, "bell").correct([*syndromes[3], *syndromes[9]], error)
    assert pair.tolist() == [*corrections[3], *corrections[9]]


def test_a_library_corrects_what_lies_beyond_the_search():
    code = ftsp.load_code("surface_13")
    syndromes = (np.random.default_rng(0).random((5, code.n)) < 0.2).astype(int) @ code.hz.T % 2
    assert (Decoder(code).correct(syndromes) @ code.hz.T % 2 == syndromes).all()


@pytest.mark.parametrize(("state", "generators"), [("plus", "plus"), ("bell", "XX,ZZ")])
def test_as_sinters_decoder_it_gives_our_rate(state, generators):
    code = ftsp.load_code("steane")
    circuit = stim.Circuit(reference.measuring_circuit(code, generators))
    noisy = ftsp.noisy_stim(circuit, code, state, p=0.015, noise=BUSY)
    events, flips = noisy.compile_detector_sampler(seed=0).sample(40_000, separate_observables=True)
    kept, decoders = ~events[:, :2].any(axis=1), {"ours": Decoder(code, state)}
    predicted = sinter.predict_observables(
        dem=noisy.detector_error_model(), dets=events[kept], decoder="ours", custom_decoders=decoders
    )
    [rate] = ftsp.error_rates(circuit, code, state, p=0.015, noise=BUSY, precision=0.01)
    assert (predicted != flips[kept]).any(axis=1).mean() == pytest.approx(rate.logical_error_rate, rel=0.1)


def test_bad_syndromes_and_circuits():
    decoder = Decoder(FOUR)
    for syndrome in ([0, 1], [2], [[0.5]]):
        with pytest.raises(ftsp.InputError, match="is 1 bits"):
            decoder.correct(syndrome)
    models = {"detector(0) D0": "marked as a check", "detector(1, 1) D0": "numbered", "detector(0, 1) D0": "observable"}
    for model, message in models.items():
        with pytest.raises(ftsp.InputError, match=message):
            decoder.compile_decoder_for_dem(dem=stim.DetectorErrorModel(model))
