"""States, blocks, frames, devices, corrections and noise models in an experiment."""

import json
import shutil
from dataclasses import replace

import frictionless
import pytest
import stim
import yaml

import ftsp
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.releases.archive import read_archive, write_archive
from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release
from ftsp._pipeline.sweep import Sweep
from tests.chips import ibm_file
from tests.pipeline.helpers import computed, planned, rows_in, run
from tests.pipeline.helpers import ftsp as command
from tests.rates.test_delays import CHIP
from tests.round_oracle import STEANE_ROUND

FOUR = "XXXX\nZZZZ\n# logical X0: XXII\n# logical X1: XIXI\n# logical Z0: ZIZI\n# logical Z1: ZZII\n"
SWAPPED = "XXXX\nZZZZ\n# logical X0: XIXI\n# logical X1: XXII\n# logical Z0: ZZII\n# logical Z1: ZIZI\n"
# |00> of that code on the qubits 1 to 4. The flip is seen by the checks, and the pair of flips is a logical error.
NOISY = "RX 1\nR 2 3 4\nCX 1 2 1 3 1 4\nE(0.125) X1 X2\nX_ERROR(0.25) 4\n"
KINDS = {
    "methods": [{"method": "greedy", "steps": 1}],
    "png": False,
    "shots": 20_000,
    "shard_shots": 20_000,
    "noise": {"si1000": {"p": 2e-3, "schedule": 2}, "chip": "device", "own": {"model": "file"}},
    "codes": [
        {"code": "four.txt", "states": "XX,ZZ", "faults": 0, "discard": ["none", "detected"]},
        {"code": "steane", "states": "bell", "rule": "blockwise", "frame": True, "max_depth": 3},
        {"code": "steane", "devices": "my chip.json", "noise": "chip"},
        {"code": "shor", "corrects": 1, "choose": True, "methods": "search", "noise": "si1000"},
    ],
    "circuits": [{"code": "four.txt", "file": "noisy.stim", "data": "1-4", "faults": 0, "noise": "own"}],
}


def with_inputs(folder):
    (folder / "four.txt").write_text(FOUR)
    (folder / "noisy.stim").write_text(NOISY)
    shutil.copy(ibm_file("cairo"), folder / "my chip.json")
    return folder


def sweep_of(folder, text):
    (folder / "my.yaml").write_text(text)
    return Sweep(Plan(folder / "my.yaml"), folder / "out")


def test_every_field_of_a_request_fans_out_and_names_its_rows(tmp_path):
    text = """
        codes:
          - {code: four.txt, states: [00, 0+, +0, "XX,ZZ"]}
          - {code: steane, states: [zero, ghz], blocks: [2, 3], rule: blockwise}
          - {code: steane, frame: [no, yes], devices: [null, grid_5x5], max_qubits: 20}
          - {code: shor, devices: line_20, placement: [1, 2, 3, 4, 5, 6, 7, 8, 9]}
          - {code: carbon, targets: [cnots, total_error], discard: [none, ties], noise: h2}
          - {code: golay, corrects: [0, 2]}
        noise: [paper, h2]
    """
    requests = sweep_of(with_inputs(tmp_path), text).plan.requests
    assert [name.replace("-search", "") for name in requests] == [
        *(f"four-{state}-t1-cnots" for state in ("00", "0p", "p0", "xx_zz_dfc80783")),
        *(f"steane-{state}_x{blocks}-t1-cnots-blockwise" for state in ("zero", "ghz") for blocks in (2, 3)),
        *(f"steane-zero-t1-cnots-q20{more}" for more in ("", "-frame", "-grid_5x5", "-frame-grid_5x5")),
        "shor-zero-t1-cnots-line_20-at_1_2_3_4_5_6_7_8_9_6f9ceca2",
        *(f"carbon-zero-t1-{target}" for target in ("cnots", "total_error-h2", "total_error-h2-ties")),
        *("golay-zero-t3-cnots", "golay-zero-t3-cnots-c2"),
    ]
    *_, smallest, _, for_ties, _, _ = requests.values()
    assert [[rate["discard"] for rate in each.rates] for each in (smallest, for_ties)] == [["none", "ties"], ["ties"]]
    assert ftsp.Noise(**for_ties.options["noise"]) == ftsp.Noise.named("h2")


@pytest.mark.parametrize(
    ("text", "noise"),
    [
        ("{si1000: {schedule: 4}}", replace(ftsp.Noise.named("si1000"), schedule="4")),
        ("{si1000: {idle: 0.5}}", replace(ftsp.Noise.named("si1000"), idle=0.5)),
        ("{H2: {gate: 2}}", replace(ftsp.Noise.named("h2"), gate=2)),
        ("{mine: {model: h2, idle: 1}}", replace(ftsp.Noise.named("h2"), idle=1)),
        ("{mine: {idle_kind: dephasing, gate_bias: {ZZ: 9}}}", ftsp.Noise(idle_kind="dephasing", gate_bias="ZZ:9")),
    ],
)
def test_a_noise_model_is_read_as_meant(tmp_path, text, noise):
    (request,) = sweep_of(tmp_path, f"codes: steane\nnoise: {text}").plan.requests.values()
    assert ftsp.Noise(**request.rates[0]["model"]) == noise


def test_the_defaults_are_those_of_the_machine_the_file_and_the_code(tmp_path):
    text = """
        codes:
          - steane
          - {code: steane, devices: my chip.json}
          - {code: shor, noise: h2, targets: total_error}
          - four.txt
        circuits: [{code: four.txt, file: noisy.stim, data: 1-4}]
    """
    requests = sweep_of(with_inputs(tmp_path), text).plan.requests.values()
    assert [[(own["noise"], own["ps"][0], own["discard"]) for own in request.rates] for request in requests] == [
        [("paper", 1e-4, "none")],
        [("device", 1, "none")],
        [("h2", 1.4e-3, "none")],
        [("paper", 1e-4, "detected")],
        [("file", 1, "detected")],
    ]
    assert [(request.options.get("p"), request.row["faults"]) for request in requests][2:4] == [(1.4e-3, 1), (None, 1)]


def test_an_outside_circuit_that_states_its_spec_needs_no_other_key(tmp_path):
    made = ftsp.best("shor", corrects=1, discard="ties")
    made.save(tmp_path / "theirs.stim")
    (request,) = sweep_of(tmp_path, "circuits: theirs.stim").plan.requests.values()
    assert (request.id, request.rates[0]["discard"]) == ("shor-zero-t1-theirs-outside-c1", "ties")
    assert request.spec == made.circuit.spec
    (request,) = sweep_of(tmp_path, "circuits: {file: theirs.stim, corrects: 0}").plan.requests.values()
    assert request.spec.corrects == 0


@pytest.mark.slow
def test_the_delays_of_an_outside_program_are_rated(tmp_path):
    (tmp_path / "chip.json").write_text(CHIP.as_text())
    program = ftsp.best("steane").circuit.to_qasm(3)
    (tmp_path / "waits.qasm").write_text(f"{program}delay[20us] q[0];\ndelay[20us] q[1];\n")
    run(tmp_path, {"circuits": {"file": "waits.qasm", "device": "chip.json"}, "shots": 20_000}, "rates")
    (rate,) = rows_of(tmp_path / "out", "rates")
    (direct,) = ftsp.error_rates(tmp_path / "waits.qasm", device=CHIP, method="sample", shots=10**5)
    (without,) = ftsp.error_rates(tmp_path / f"out/circuits/{rate['id']}.stim", device=CHIP, shots=20_000)
    assert without.high < 0.7 * direct.low
    assert rate["logical_error_rate"] == pytest.approx(direct.logical_error_rate, rel=0.2)


def test_a_key_follows_the_logical_operators_only_where_the_state_does(tmp_path):
    keys = []
    for text in (FOUR, SWAPPED):
        (tmp_path / "four.txt").write_text(text)
        keys.append(list(sweep_of(tmp_path, "codes: four.txt\nstates: [zero, 0+]").seeds.values()))
    assert [before == after for before, after in zip(*keys, strict=True)] == [True, False]


def test_two_devices_of_one_name_stay_apart_and_a_key_follows_the_edges(tmp_path):
    for day, edges in (("monday", "0 1\n1 2\n2 3"), ("friday", "0 1\n1 2\n1 3")):
        (tmp_path / day).mkdir()
        (tmp_path / day / "chip.txt").write_text(edges)
    sweep = sweep_of(tmp_path, "codes: cat_4\nfaults: 0\ndevices: [monday/chip.txt, friday/chip.txt, line_4]")
    monday, friday, line = sweep.seeds.values()
    assert monday == line != friday
    assert [name.partition("/")[0] for name in sweep.plan.portable["devices"]] == ["devices", "devices", "line_4"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = with_inputs(tmp_path_factory.mktemp("kinds"))
    run(folder, KINDS)
    return folder / "out"


def rows_of(out, name):
    return rows_in((out / f"tables/{name}.csv").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_the_rows_say_what_the_files_hold(out):
    written, bell, placed, _, _ = rows = rows_of(out, "circuits")
    assert [(row["state"], row["blocks"], row["frame"], row["certified"]) for row in rows] == [
        ("XX,ZZ", 1, False, True),
        ("bell", 2, True, True),
        ("zero", 1, False, True),
        ("zero", 1, False, True),
        ("zero", 1, False, True),
    ]
    for row, operators in ((written, ["IXXI", "IZZI"]), (bell, ["X" * 14, "Z" * 14])):
        simulator = stim.TableauSimulator()
        simulator.do_circuit(stim.Circuit.from_file(out / row["file"]))
        assert [simulator.peek_observable_expectation(stim.PauliString(text)) for text in operators] == [1, 1]
    for row in rows:
        stated = ftsp.check(out / row["file"])
        assert (bool(stated), stated.code, stated.faults, stated.corrects) == (
            True,
            *map(row.get, ("code", "faults", "corrects")),
        )
    sites, device = list(map(int, placed["placement"].split(","))), ftsp.load_device(ibm_file("cairo"))
    gates = [op.target_groups() for op in stim.Circuit.from_file(out / placed["file"]) if op.name == "CX"]
    assert all(device.joins(sites[a.value], sites[b.value]) for pairs in gates for a, b in pairs)
    assert {path.stem for path in out.glob("figures/rates-steane*")} == {
        "rates-steane-bell_x2-si1000-frame",
        f"rates-steane-zero-chip-{device.name}",
    }


@pytest.mark.slow
def test_each_rate_is_that_of_its_noise_and_discard(out):
    kept, strict, _, calibrated, _, own = rows_of(out, "rates")
    assert (kept["discard"], strict["discard"], strict["measure"], strict["schedule"]) == ("none", "detected", 5, "2")
    assert strict["acceptance"] < kept["acceptance"]
    assert (own["acceptance"], own["logical_error_rate"]) == pytest.approx((0.75, 0.125), rel=0.05)
    path = out / f"circuits/{calibrated['id']}.stim"
    (direct,) = ftsp.error_rates(path, "steane", noise="device", device=ibm_file("cairo"), method="sample", shots=10**5)
    assert (calibrated["source"], calibrated["p"]) == ("device", 1)
    assert calibrated["logical_error_rate"] == pytest.approx(direct.logical_error_rate, rel=0.2)


@pytest.mark.slow
def test_a_circuit_that_corrects_has_its_table_and_is_rated_with_it(out):
    (row,) = (row for row in rows_of(out, "circuits") if row["corrections"])
    (rate,) = (rate for rate in rows_of(out, "rates") if rate["deterministic_high"])
    assert (rate["id"], rate["corrects"], row["corrects"]) == (row["id"], 1, 1)
    exported = command("export", out / row["file"], "--format", "corrections")
    assert json.loads((out / row["corrections"]).read_text()) == json.loads(exported.stdout)
    noise = ftsp.Noise.named("si1000", schedule=2)
    (direct,) = ftsp.error_rates(
        out / row["file"], "shor", p=2e-3, noise=noise, corrects=1, method="sample", shots=10**5
    )
    assert rate["acceptance"] == pytest.approx(direct.acceptance, abs=0.005)
    assert rate["deterministic_error_rate"] == pytest.approx(direct.deterministic_error_rate, rel=0.2)


@pytest.mark.slow
def test_a_release_with_a_wrong_correction_is_refused(out, tmp_path):
    write_release(out, tmp_path / "r.zip")
    files, name = read_archive(tmp_path / "r.zip", 512), "corrections/shor-zero-t1-search-cnots-c1.json"
    table = json.loads(files[name])
    table["X"][0]["qubits"].append(8)
    write_archive(tmp_path / "r.zip", files | {name: json.dumps(table).encode()})
    assert f"{name}: is not the table that the certifier finds" in verify_release(tmp_path / "r.zip", 512).damage


@pytest.mark.slow
def test_a_release_holds_all_that_it_takes_to_repeat_it(out, tmp_path):
    write_release(out, tmp_path / "r.zip")
    assert verify_release(tmp_path / "r.zip", 512).damage == []
    assert frictionless.validate(tmp_path / "r.zip").valid
    for name, data in read_archive(tmp_path / "r.zip", 512).items():
        for folder in (tmp_path, tmp_path / "out"):
            (folder / name).parent.mkdir(exist_ok=True, parents=True)
            (folder / name).write_bytes(data)
    assert computed(planned(tmp_path, yaml.safe_load((tmp_path / "experiment.yaml").read_text()))) == {"certify": 5}


@pytest.mark.slow
def test_an_experiment_fans_out_over_rounds(tmp_path):
    (tmp_path / "outside.stim").write_text(STEANE_ROUND)
    config = {"steps": 20_000, "shots": 20_000, "png": False, "noise": {"paper": {"p": 1e-3, "idle": 0}}}
    config["codes"] = [{"code": "steane", "round": [False, True], "corrects": [0, 1]}]
    config["circuits"] = [{"code": "steane", "file": "outside.stim", "round": True}]
    run(tmp_path, config)
    circuits, rates = ftsp.load_results(tmp_path / "out")
    assert sorted(circuits["round"]) == [False, False, True, True, True] and circuits["certified"].all()
    for row in circuits[circuits["round"]].itertuples():
        (own,) = ftsp.error_rates(tmp_path / "out" / row.file, "steane", round=True, noise=ftsp.Noise(idle=0), p=1e-3)
        assert rates[rates["id"] == row.id]["logical_error_rate"].item() == pytest.approx(
            own.logical_error_rate, rel=0.2
        )
    assert computed(planned(tmp_path, config)) == {}
    write_release(tmp_path / "out", tmp_path / "r.zip")
    assert verify_release(tmp_path / "r.zip", 512).damage == []


@pytest.mark.slow
def test_magic_states_are_found_chosen_rated_and_released(tmp_path):
    ftsp.add_to_library(ftsp.best("cube_8", "CCZ").circuit, library=tmp_path / "mine")
    codes = [
        {"code": "steane", "states": "T", "via": [None, "reed_muller_15"], "steps": 30_000},
        {"code": "reed_muller_15", "states": "T", "discard": ["detected", "none"], "steps": 30_000},
        {"code": "cube_8", "states": "CCZ", "choose": True},
    ]
    noise = {"paper": {"p": [1e-3, 3e-3]}}
    run(tmp_path, {"codes": codes, "library": "mine", "shots": 20_000, "png": False, "noise": noise})
    circuits, rates = ftsp.load_results(tmp_path / "out")
    assert list(circuits.certified) == [True] * 5 and rates.heavy_error_rate.isna().all()
    assert list(rates.total_error_rate) == list(rates.logical_error_rate)
    for row in rates[(rates.p > 2e-3) & (rates.code != "reed_muller_15")].itertuples():
        (own,) = ftsp.error_rates(tmp_path / f"out/circuits/{row.id}.stim", p=row.p)
        assert own.logical_error_rate == pytest.approx(row.logical_error_rate, rel=0.3)
    write_release(tmp_path / "out", tmp_path / "release.zip")
    assert verify_release(tmp_path / "release.zip", max_mib=64).damage == []
