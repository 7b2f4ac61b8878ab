import json
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim

import ftsp
from tests.formats.circuits.examples import ENCODER, STEANE


def test_code_prints_a_code_file(command):
    status, out, _ = command("code reed_muller_15")
    assert status == 0
    assert out.startswith("# reed_muller_15: [[15,1,3]]\n# dx = 7 (exact)\n# dz = 3 (exact)\n")
    Path("again.txt").write_text(out)
    first, again = (json.loads(command(f"code {source} --json")[1]) for source in ("reed_muller_15", "again.txt"))
    assert again == first | {"name": "again"}
    assert [first[key] for key in ("n", "k", "d", "dx", "dz", "distance_exact")] == [15, 1, 3, 7, 3, True]


def test_the_code_format_reaches_every_command(command):
    np.savetxt("h.txt", ftsp.load_code("steane").hx)
    for line in ("code h.txt", "check good.stim --code h.txt", "export good.stim --code h.txt"):
        status, out, error = command(line)
        assert (status, out, error.count("\n")) == (2, "", 1)
        assert "--code-format self-dual" in error
        assert command(f"{line} --code-format self-dual")[0] == 0


def test_check_says_how_it_read_the_file(command):
    Path("far.stim").write_text(STEANE.replace(" 6", " 9"))
    status, out, error = command("check far.stim --code steane --json")
    assert (status, json.loads(out)["fault_tolerant"]) == (0, True)
    assert "first the data 0-5,9, then the ancillas 7" in error


def test_rates_and_synth_take_openqasm_with_the_data_anywhere(command):
    far = stim.Circuit(STEANE.replace(" 6", " 9")).to_qasm(open_qasm_version=2, skip_dets_and_obs=True)
    Path("far.qasm").write_text(far)
    rates = [command(f"rates {file} --code steane --p 1e-3 --shots 9999 --json") for file in ("good.stim", "far.qasm")]
    first, second = (json.loads(out)[0] for _, out, _ in rates)
    assert second["acceptance"] == pytest.approx(first["acceptance"], rel=1e-4)
    assert second["logical_error_rate"] == pytest.approx(first["logical_error_rate"], rel=0.1)
    status, out, _ = command("synth steane --from far.qasm --steps 100 --json")
    assert (status, json.loads(out)["cnots"]) == (0, 11)


@pytest.mark.parametrize(
    ("generators", "text", "status"),
    [
        ("XIX ZIZ IZI", "H 0\nCX 0 2", 0),
        ("XXI ZZI IIX", "RX 0 2\nCX 0 1\nH 2\nM 2", 1),
        ("XX ZZ", "H 0\nCX 0 1\nM 0 1", 0),
    ],
    ids=["idle", "measured", "read out"],
)
def test_data_that_cannot_be_told_from_the_file_are_the_first_n(command, generators, text, status):
    Path("code.txt").write_text(generators.replace(" ", "\n"))
    Path("c.stim").write_text(text)
    found, _, error = command("check c.stim --code code.txt --faults 0")
    assert found == status
    assert "The data are taken to be qubits 0-" in error


def test_check_draws_the_witness(command):
    status, out, _ = command("check bad.stim --code steane --diagram -")
    assert (status, out.count("fires no detector")) == (1, 1)
    assert "*X*" in out
    assert command("check bad.stim --code steane --json --diagram why.svg")[0] == 1
    assert command("export bad.stim --code steane --format svg")[:2] == (0, Path("why.svg").read_text())
    assert "fires no detector" in Path("why.svg").read_text()
    assert command("export bad.stim --format text")[:2] == (0, ftsp.load_circuit("bad.stim").to_text())


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("-o out.stim", "# The zero state of steane"),
        ("--p 0.001 -o out.stim", "# The zero state of steane"),
        ("-o out.qasm", "OPENQASM 2.0;"),
        ("-o out.qasm --format qasm3", "OPENQASM 3.0;"),
    ],
)
def test_export_writes_only_certified_circuits(command, options, start):
    path = Path(options.partition("-o ")[2].split()[0])
    path.write_text("earlier work")
    for failing in ("bad.stim", "good.stim --state plus --faults 0"):
        status, out, error = command(f"export {failing} --code steane {options}")
        assert (status, out, path.read_text()) == (1, "", "earlier work")
        assert "Nothing was written" in error
    assert {file.name for file in Path().iterdir()} == {"good.stim", "bad.stim", path.name}
    for source, text in (("bad.stim --faults 0", ENCODER), ("good.stim", STEANE)):
        assert command(f"export {source} --code steane {options}")[0] == 0
        assert path.read_text().startswith(start)
        assert sorted(ftsp.load_circuit(path).ops) == sorted(ftsp.load_circuit(stim.Circuit(text)).ops)
    assert ftsp.check(path, "steane")


def test_standard_output_is_certified_too(command):
    status, out, error = command("export bad.stim --code steane")
    assert (status, out) == (1, "")
    assert "--faults 0" in error
    assert command("export good.stim --code steane")[1].endswith(ftsp.load_circuit("good.stim").to_stim())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export good.stim", "--code"),
        ("export good.stim --code steane -o good.stim", "is an input"),
        ("export good.stim --code steane -o out.pdf", "--format"),
        ("export good.stim --code steane -o . --format stim", "folder"),
        ("export good.stim --code steane --idle 0", "--p"),
        ("export good.stim --code steane --p 2", "out of range"),
        ("export good.stim --code steane --p 0.1 -o out.qasm", "Only Stim"),
        ("check good.stim --code steane --data 0-5", "lists 6 qubits, but the code has 7"),
        ("check good.stim --code steane --diagram - --json", "--diagram"),
        ("check good.stim --code steane --diagram out.png", ".svg or .txt"),
        ("check none.stim --code steane", "Cannot read none.stim"),
    ],
)
def test_bad_input(command, line, message):
    status, out, error = command(line)
    assert (status, out) == (2, "")
    assert message in error
    assert {file.name: file.read_text() for file in Path().iterdir()} == {"good.stim": STEANE, "bad.stim": ENCODER}


def test_sinter_post_selects_and_decodes_the_noisy_file(command):
    assert command("export good.stim --code steane --p 0.01 --idle 0 -o noisy.stim")[0] == 0
    noisy = stim.Circuit.from_file("noisy.stim")
    assert (noisy.num_detectors, noisy.num_observables) == (4, 1)
    task = sinter.Task(circuit=noisy, postselection_mask=sinter.post_selection_mask_from_4th_coord(noisy))
    (stats,) = sinter.collect(
        num_workers=1, tasks=[task], decoders=["vacuous"], max_shots=50_000, allowed_cpu_affinity_ids=[]
    )
    (rate,) = ftsp.error_rates("good.stim", "steane", p=0.01, noise=ftsp.Noise(idle=0), precision=0.05)
    assert 1 - stats.discards / stats.shots == pytest.approx(rate.acceptance, abs=0.008)
    # This decoder corrects nothing, so it must fail more often than ours.
    assert rate.logical_error_rate < stats.errors / stats.shots < 0.1
