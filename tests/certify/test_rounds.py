"""The proof of a round, against fault injection in Stim."""

import random
from collections import Counter

import pytest
import stim

import ftsp
from tests import round_oracle as oracle
from tests.round_oracle import STEANE_ROUND

STEANE = ftsp.load_code("steane")


def checked(text, code="steane", **spec):
    return ftsp.check(stim.Circuit(text), code, round=True, **spec)


def bare_checks(code, repeats=1):
    lines = []
    for letter, rows in (("X", code.hx), ("Z", code.hz)) * repeats:
        for row in rows:
            pairs = [f"{code.n} {q}" if letter == "X" else f"{q} {code.n}" for q in row.nonzero()[0]]
            lines += [f"R{letter} {code.n}", f"CX {' '.join(pairs)}", f"M{letter} {code.n}"]
    return "\n".join(lines + [f"DETECTOR rec[{-1 - k}]" for k in reversed(range(len(lines) // 3))])


def mutant(text, generator):
    """Two neighbouring CNOTs change places, or a pair of equal ones comes in. Most such changes keep every state."""
    lines = [
        own
        for line in stim.Circuit(text).flattened()
        for own in ([f"CX {a.value} {b.value}" for a, b in line.target_groups()] if line.name == "CX" else [str(line)])
    ]
    at = generator.choice(
        [number for number, line in enumerate(lines[:-1]) if line[:3] == lines[number + 1][:3] == "CX "]
    )
    if generator.random() < 0.6:
        lines[at : at + 2] = lines[at + 1], lines[at]
    else:
        lines[at:at] = [generator.choice([lines[at], lines[at + 1], "CX 0 1"])] * 2
    return "\n".join(lines)


def test_the_table_keeps_the_promise():
    certificate = checked(STEANE_ROUND)
    assert (bool(certificate), certificate.retries, certificate.inputs) == (True, False, tuple(range(7)))
    assert oracle.keeps_its_promise(ftsp.load_circuit(stim.Circuit(STEANE_ROUND), inputs=range(7)), STEANE, certificate)


@pytest.mark.parametrize("spec", [{"corrects": 1}, {"discard": "detected"}], ids=str)
def test_mutants_get_stims_verdict(spec):
    generator, verdicts = random.Random(1), Counter()
    for _ in range(14):
        text = mutant(STEANE_ROUND, generator)
        verdict = bool(checked(text, **spec))
        assert verdict == oracle.has_a_table(text, STEANE, range(7), 1, -("discard" in spec)), text
        verdicts[verdict] += 1
    assert len(verdicts) == 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "corrects"), [("shor", 0), ("color_488_5", 0), ("color_488_5", 2)])
def test_mutants_of_larger_rounds_get_stims_verdict(name, corrects):
    code, generator, verdicts = ftsp.load_code(name), random.Random(2), Counter()
    circuit = ftsp.best(name, round=True, corrects=corrects).circuit
    certificate, text = ftsp.check(circuit), circuit.with_spec(None).to_stim()
    assert oracle.keeps_its_promise(circuit, code, certificate)
    while len(verdicts) < 2:
        changed = mutant(text, generator)
        found = checked(changed, name, inputs=circuit.inputs, corrects=corrects)
        offline = 0 if corrects else oracle.offline_detectors(changed, circuit.inputs)
        assert bool(found) == oracle.has_a_table(changed, code, circuit.inputs, certificate.faults, offline), changed
        verdicts[bool(found)] += 1


@pytest.mark.parametrize("repeats", [1, 2])
def test_bare_checks_have_causes_that_no_correction_serves(repeats):
    text = bare_checks(STEANE, repeats)
    certificate = checked(text)
    assert (certificate.prepares, certificate.fault_tolerant) == (True, False)
    assert certificate.witness and certificate.corrections is None
    assert not oracle.has_a_table(text, STEANE, range(7), 1)


def test_an_error_on_the_input_earns_no_weight():
    """With no gate at all, no fault spreads. But the error that came in is still there."""
    only_x_errors = "R 7\nCX 0 7 1 7 4 7 5 7\nM 7\nDETECTOR rec[-1]"
    assert "error on the input" in str(checked(only_x_errors))


@pytest.mark.parametrize("ending", ["X 0 1 2 3 4 5 6", "R 13\nCX 0 13 1 13 2 13 3 13 4 13 5 13 6 13\nM 13"])
def test_a_round_must_keep_every_state(ending):
    assert checked(f"{STEANE_ROUND}{ending}").prepares is False


def test_offline_detectors_are_post_selected_unless_all_go_to_the_table():
    circuit = ftsp.synthesize("steane", round=True, steps=0).circuit
    certificate = ftsp.check(circuit)
    assert certificate.retries and certificate.corrections.offline.bit_count() == 2
    assert oracle.keeps_its_promise(circuit, STEANE, certificate)
    assert not ftsp.check(circuit, corrects=1)
    assert not oracle.has_a_table(circuit.to_stim(), STEANE, circuit.inputs, 1)


def test_the_inputs_come_from_the_file_or_the_caller(tmp_path):
    moved = "R 0\nCX 13 0 0 13\n" + STEANE_ROUND + "M 13"
    inputs = (13, *range(1, 7))
    assert checked(moved, inputs=inputs, faults=0).prepares
    (tmp_path / "round.stim").write_text(ftsp.load_circuit(stim.Circuit(moved), inputs=inputs).to_stim())
    assert ftsp.check(tmp_path / "round.stim", "steane").inputs == inputs
    assert not checked(moved).prepares and "inputs" in checked(moved).reason


@pytest.mark.parametrize(
    ("spec", "named"),
    [
        ({"rule": "blockwise"}, "rule"),
        ({"discard": "ties"}, "discard"),
        ({"state": "plus"}, "state"),
        ({"blocks": 2}, "blocks"),
        ({"faults": 2, "corrects": 1}, "corrects"),
        ({"corrects": 1, "discard": "detected"}, "corrects"),
    ],
)
def test_what_a_round_cannot_promise_is_refused_by_name(spec, named):
    with pytest.raises(ftsp.InputError, match=f"`{named}"):
        checked(STEANE_ROUND, **spec)
