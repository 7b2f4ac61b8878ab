"""Wrong states, unfinished proofs, and the rule that no failing circuit is written."""

from dataclasses import replace

import pytest
import stim

import ftsp
from tests import oracle

BELL = ["XX", "ZZ"]


def verdict(text, code=BELL, **options):
    return ftsp.check(ftsp.load_circuit(stim.Circuit(text)), ftsp.load_code(code), **{"faults": 1, **options})


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("H 0\nCX 0 1\nX 0", "Z0 Z1 ends as -1"),
        ("H 0\nCX 0 1\nZ 1", "X0 X1 ends as -1"),
        ("H 0\nR 1", "is random at the end"),
        ("H 0\nCX 0 1 0 2\nM 2", "Detector 0"),
        ("H 0\nCX 0 1\nX 2\nM 2", "always fires"),
        ("H 0\nCX 0 1 0 2\nR 2", "X0 X1 is random"),
    ],
)
def test_a_wrong_state_is_named_and_never_fault_tolerant(text, reason):
    certificate = verdict(text)
    assert (certificate.prepares, certificate.fault_tolerant) == (False, False)
    assert reason in certificate.reason


def test_random_measurements_with_a_fixed_parity_are_fine():
    assert verdict("H 0 2\nCX 0 1 2 3 0 2 1 3\nM 2 3\nDETECTOR rec[-1] rec[-2]")


def test_the_other_state_is_suggested():
    circuit = ftsp.synthesize("steane", "plus", method="greedy").circuit
    assert "`state='plus'`" in ftsp.check(circuit, "steane", "zero").reason


def test_an_unfinished_proof_is_unknown():
    circuit = ftsp.synthesize("color_488_9", steps=0).circuit
    certificate = ftsp.check(circuit, "color_488_9", seconds=1e-9)
    assert certificate.fault_tolerant is None
    assert not certificate
    assert "`seconds" in certificate.reason


def test_syndromes_and_detectors_past_one_word():
    n = 70
    code = ftsp.load_code(["X" * n, *("I" * i + "ZZ" + "I" * (n - 2 - i) for i in range(n - 1))])
    chain = "RX 0\n" + "".join(f"CX {q} {q + 1}\n" for q in range(n - 1))
    for unchecked in (None, 66):
        checks = "".join(f"CX {q} {n + q} {q + 1} {n + q}\nM {n + q}\n" for q in range(n - 1) if q != unchecked)
        circuit = ftsp.load_circuit(stim.Circuit(chain + checks))
        certificate = ftsp.check(circuit, code, faults=2)
        assert certificate.fails_x_at == (1 if unchecked else 2)
        fired, syndrome, _ = oracle.outcome(certificate.witness.replay, code, "zero")
        assert not fired
        assert syndrome


def test_a_failing_circuit_is_not_written(tmp_path):
    bare = ftsp.synthesize("steane", method="greedy", faults=0)
    path = tmp_path / "circuit.stim"
    path.write_text("kept")
    with pytest.raises(ftsp.CertificationError, match="not fault tolerant"):
        replace(bare, faults=1).save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("circuit.stim", "kept")]
