"""A file states its spec, every command starts from that, and nothing trusts it."""

import json
import warnings
from pathlib import Path

import pytest
import stim

import ftsp
from ftsp._model.spec import Claim
from tests.certify.test_blocks import steane_blocks
from tests.formats.circuits.examples import DETERMINISTIC, ENCODER, STEANE, TELEPORTED, TELEPORTED_DATA, load
from tests.rates import reference
from tests.rates.test_delays import CHIP

CODE = ftsp.load_code("steane")
WRITERS = {
    "stim": lambda circuit: circuit.to_stim(),
    "stim object": lambda circuit: str(circuit.to_stim_circuit()),
    "stim program": lambda circuit: circuit.to_stim(measure_data="X"),
    "noisy": lambda circuit: str(ftsp.noisy_stim(circuit, p=1e-3)),
    "noisy, open": lambda circuit: str(ftsp.noisy_stim(circuit, p=1e-3, readout=False)),
    "qasm2": lambda circuit: circuit.to_qasm(2),
    "qasm3": lambda circuit: circuit.to_qasm(3),
    "qasm2 program": lambda circuit: circuit.to_qasm(2, measure_data="Z"),
}


def claimed(text, code, *state, **parts):
    circuit = text if isinstance(text, ftsp.Circuit) else ftsp.load_circuit(stim.Circuit(text))
    return circuit.with_spec(Claim(code, *state, **parts).spec())


def odd_name(folder):
    path = folder / "Stéane's [[7,1,3]] #1 %20 = x; a\\b.txt".replace(",", " ")
    path.write_text("\n".join(CODE.pauli_strings()))
    return claimed(STEANE, ftsp.load_code(path), rule="correctable")


def mixed_state(_):
    four = ftsp.load_code(["XXXX", "ZZZZ"])
    return claimed(reference.measuring_circuit(four, "ZI,IX"), four, "0+", faults=0, discard="ties")


CASES = {
    "odd name": odd_name,
    "mixed state": mixed_state,
    "blocks": lambda _: claimed(steane_blocks(2), CODE, "bell", rule="blockwise"),
    "no logical qubit": lambda _: claimed("H 0\nCX 0 1 1 2", ftsp.load_code("cat_3"), faults=1),
    "corrections": lambda _: claimed(DETERMINISTIC, CODE, corrects=1),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("case", CASES)
def test_every_writer_states_the_spec(case, writer, tmp_path):
    circuit = CASES[case](tmp_path)
    again = load(tmp_path, WRITERS[writer](circuit))
    assert (again.spec, again.spec.code.name) == (circuit.spec, circuit.spec.code.name)
    assert again.spec.state.stabilizers == circuit.spec.state.stabilizers
    assert not [note for note in again.notes if "states" in note or "taken to be" in note]
    certificate = ftsp.check(again)
    assert certificate
    assert (certificate.faults, certificate.corrects) == (circuit.spec.faults, circuit.spec.corrects)


@pytest.mark.parametrize("name", ["d.stim", "d.qasm3"])
def test_every_command_starts_from_the_statement_and_a_flag_overrides_it(name, command):
    Path("in.stim").write_text(DETERMINISTIC)
    assert command(f"export in.stim --code steane --corrects 1 --discard ties -o {name}")[0] == 0
    Path("s.01").write_text("000000000\n")
    for line in (f"check {name}", f"rates {name} --p 1e-3 --shots 500", f"budget {name}", f"decode {name} s.01"):
        answers = [json.loads(command(f"{line} --json {flags}")[1]) for flags in ("", "--rule correctable")]
        stated, given = (answer[0] if isinstance(answer, list) else answer for answer in answers)
        assert (stated["faults"], stated["corrects"], stated.get("discard", "ties")) == (1, 1, "ties")
        assert (stated["rule"], given["rule"], given["corrects"]) == ("strict", "correctable", 1)
    assert "corrects=1 discard=none" in command(f"export {name} --discard none")[1]


def test_a_deterministic_circuit_is_post_selected_only_on_request():
    circuit = stim.Circuit(str(claimed(DETERMINISTIC, CODE, corrects=1).to_stim_circuit()))
    stated, asked = (ftsp.error_rates(circuit, p=1e-3, shots=2000, corrects=corrects)[0] for corrects in (None, 0))
    assert asked.acceptance < 0.995 < 0.9999 < stated.acceptance


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("state=zero", "state=plus", 1, "Does not prepare the plus state"),
        ("corrects=0", "corrects=1", 1, "no one correction"),
        ("X checks: 0 1 4 5,", "X checks: 0 1 4 6,", 2, "cannot be read"),
        ("k=1", "k=2", 2, "give k = 1"),
        ("faults=1", "fualts=1", 2, "misspelt"),
        ("gadget=state", "gadget=surgery", 2, "newer ftsp"),
        ("table=none", "table=applied", 2, "not what ftsp export writes"),
        ("table=none", "table=maybe", 2, "Keep one line"),
    ],
)
def test_a_false_statement_is_caught(old, new, status, message, command):
    text = command("export good.stim --code steane --format qasm3")[1]
    assert old in text
    Path("false.qasm3").write_text(text.replace(old, new))
    found, out, error = command("check false.qasm3")
    assert (found, message in out + error) == (status, True), out + error


def test_a_statement_does_not_make_an_encoder_fault_tolerant(tmp_path):
    assert ftsp.check(load(tmp_path, claimed(ENCODER, CODE).to_stim())).fault_tolerant is False


def test_what_a_program_does_counts_over_what_it_states(tmp_path):
    circuit = claimed(ftsp.load_circuit(stim.Circuit(TELEPORTED), data=TELEPORTED_DATA), CODE)
    text = circuit.to_stim(measure_data="X")
    assert "ftsp program: readout=X frame=pending table=none" in text
    (tmp_path / "p").write_text(text.replace("readout=X frame=pending", "readout=Z frame=applied"))
    found = ftsp.decode(tmp_path / "p", stim.Circuit(text).compile_sampler(seed=0).sample(100))
    assert (found["basis"], found["frame_applied"], sum(row["fired"] for row in found["detectors"])) == ("X", False, 0)
    assert sum("The file states" in note for note in found["notes"]) == 2


@pytest.mark.parametrize(
    ("sentence", "parts"),
    [
        ("The zero state of steane, certified for t = 1 (strict rule).", (1, "strict", 0)),
        ("The zero state of steane, certified for t = 1 (correctable rule).", (1, "correctable", 0)),
        (
            "The zero state of steane, certified for t = 1 (strict rule), with the table of --corrects 1.",
            (1, "strict", 1),
        ),
        ("The zero state of steane, t = 0.", (0, "strict", 0)),
    ],
)
def test_the_sentence_of_an_earlier_export_is_its_statement(sentence, parts, tmp_path):
    (tmp_path / "old.stim").write_text(f"# {sentence}\n# ftsp data: 0-6\n{DETERMINISTIC}")
    certificate = ftsp.check(tmp_path / "old.stim", CODE)
    assert (bool(certificate), certificate.faults, certificate.rule, certificate.corrects) == (True, *parts)
    with pytest.raises(ftsp.InputError, match="does not state its code"):
        ftsp.check(tmp_path / "old.stim")


def results_of(circuit, **options):
    [rate] = ftsp.error_rates(circuit, shots=500, **options)
    budget = ftsp.error_budget(circuit, **{name: value for name, value in options.items() if name != "p"})
    return rate.to_dict(), budget, ftsp.decode(circuit, [[0] * 8], **options)


def test_the_noise_is_what_the_user_gave_and_each_result_names_it():
    circuit = claimed(STEANE, CODE)
    noisy = ftsp.noisy_stim(circuit, p=0.01, noise="si1000")
    for source, options, name, p in [
        (circuit, {"p": 0.01}, "paper", 0.01),
        (circuit, {"noise": "h2"}, "h2", 1.4e-3),
        (circuit, {"device": CHIP}, "device", 1),
        (circuit, {"device": CHIP, "noise": {"idle": 2}}, "device with idle=2", 1),
        (noisy, {}, "file", 1),
    ]:
        results = results_of(source, **options)
        assert [(each["faults"], each["noise"]) for each in results] == [(1, name)] * 3
        assert results[0]["p"] == p
    own, model = ftsp.error_rates(noisy)[0], ftsp.error_rates(circuit, p=0.01, noise="si1000")[0]
    assert own.logical_error_rate == pytest.approx(model.logical_error_rate, rel=0.15)
    with pytest.raises(ftsp.InputError, match="Leave out `p`"):
        ftsp.error_rates(circuit, device=CHIP, p=1e-3)


def test_notes_are_warnings_and_reach_each_result(tmp_path):
    (tmp_path / "c.stim").write_text(STEANE.replace("DETECTOR rec[-1]", "X_ERROR(0.01) 0"))
    options = {"code": CODE, "noise": "si1000"}
    for call, expected in [
        (lambda: ftsp.load_circuit(tmp_path / "c.stim").notes, 1),
        (lambda: ftsp.check(tmp_path / "c.stim", CODE).notes, 1),
        (lambda: ftsp.error_rates(tmp_path / "c.stim", p=1e-3, shots=500, **options)[0].notes, 2),
        (lambda: ftsp.error_budget(tmp_path / "c.stim", **options)["notes"], 2),
        (lambda: ftsp.decode(tmp_path / "c.stim", [[0] * 8], p=0, **options)["notes"], 2),
    ]:
        with warnings.catch_warnings(record=True, action="always", category=ftsp.ReadingWarning) as caught:
            notes = call()
        assert [(str(each.message), each.filename) for each in caught] == [(note, __file__) for note in notes]
        assert len(notes) == expected


def test_an_export_has_the_noise_that_the_user_gave(command):
    Path("chip.json").write_text(CHIP.as_text())
    assert command("export good.stim --code steane --noise h2 -o h2.stim")[0] == 0
    for line, options in [
        ("h2.stim", {"noise": "h2", "p": 1.4e-3}),
        ("good.stim --code steane --device chip.json", {"noise": "device", "device": CHIP}),
    ]:
        exported, expected = stim.Circuit(command(f"export {line}")[1]), ftsp.noisy_stim("good.stim", CODE, **options)
        models = (each.detector_error_model(approximate_disjoint_errors=True) for each in (exported, expected))
        assert next(models).approx_equals(next(models), atol=1e-7)
        assert not ftsp.load_circuit(stim.Circuit(command(f"export {line} --noiseless")[1])).source.is_noisy
    assert "Leave out --p" in command("export good.stim --code steane --device chip.json --p 1e-3")[2]
