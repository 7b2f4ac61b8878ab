"""What the tables and figures say."""

import csv
import json
import shutil
import xml.etree.ElementTree as ET

import pandas as pd
import pytest
import stim

import ftsp
from ftsp._pipeline.releases.write import write_release
from ftsp._pipeline.rows import best_of
from ftsp._report.columns import CIRCUITS
from ftsp._report.fronts import write_front
from ftsp._report.layout import slug
from ftsp._report.summary import closing_table
from ftsp._report.tables import to_csv
from tests.made_up import circuit, frames, rates_of
from tests.pipeline.helpers import BARE_ENCODER, SMALL, computed, jobs_in, published, rows_in, run, table
from tests.pipeline.helpers import ftsp as command

ODD_NAME = '=HYPERLINK("x"),$a_b$ <i>{0}/../`ls`'


def svg_text(path):
    return " ".join(" ".join(ET.parse(path).getroot().itertext()).split())


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    (folder / "bare.stim").write_text(BARE_ENCODER)
    (folder / "cat.txt").write_text("XXXX\nZZII\nIZZI\nIIZZ\n")
    outside = {"code": "steane", "name": ODD_NAME, "file": "bare.stim"}
    config = SMALL | {
        "methods": "search",
        "png": False,
        "codes": [
            {"code": "steane", "name": ODD_NAME, "front": True},
            {"code": "shor", "max_depth": 1},
            {"code": "cat.txt", "faults": 1},
            {"code": "shor", "faults": 0, "estimator": "sample", "noise": "paper"},
        ],
        "circuits": [outside | {"label": "_theirs"}, outside | {"state": "plus"}],
    }
    run(folder, config)
    return folder / "out"


def test_the_tables_start_with_the_promised_columns(small_run):
    heads = [(small_run / f"out/tables/{name}.csv").read_text() for name in ("circuits", "rates")]
    assert heads[0].startswith(
        "code,n,k,d,state,method,target,faults,cnots,depth,qubits,measurements,certified,status,file"
    )
    assert heads[1].startswith("code,state,method,target,noise,p,acceptance,logical_error_rate,low,high,estimator")


def test_a_row_describes_its_file_and_makes_it_again(small_run):
    row = table(small_run / "out", "circuits")[1]
    path = small_run / "out" / row["file"]
    gates = [len(op.targets_copy()) // 2 for op in stim.Circuit.from_file(path) if op.name == "CX"]
    assert sum(gates) == int(row["cnots"]) == 11
    assert json.loads((small_run / "out" / row["certificate"]).read_text())["fault_tolerant"] is True
    again = ftsp.synthesize(row["code"], row["state"], seed=int(row["seed"]), steps=int(row["steps"]))
    assert again.circuit.to_stim() == path.read_text()


def test_rates_agree_with_a_direct_estimate(small_run):
    row = table(small_run / "out", "rates")[1]
    path = small_run / f"out/circuits/{row['id']}.stim"
    (sampled,) = ftsp.error_rates(path, "steane", p=[4e-3], method="sample", precision=0.04, seed=1)
    assert (row["p"], row["estimator"]) == ("0.004", "rare")
    assert float(row["logical_error_rate"]) == pytest.approx(sampled.logical_error_rate, rel=0.2)
    assert float(row["acceptance"]) == pytest.approx(sampled.acceptance, abs=0.002)


@pytest.mark.slow
def test_no_circuit_is_a_row_and_the_other_jobs_go_on(mixed):
    capped, bare = (row for row in table(mixed, "circuits") if row["code"] == "shor")
    assert (capped["certified"], capped["file"]) == ("False", "")
    assert capped["status"] in ("timeout", "infeasible")
    assert {(row["id"], row["estimator"]) for row in table(mixed, "rates") if row["code"] == "shor"} == {
        (bare["id"], "sample")
    }


@pytest.mark.slow
def test_outside_circuits_are_shown_and_marked(mixed):
    weak, wrong = (row for row in table(mixed, "circuits") if row["target"] == "outside")
    assert (weak["certified"], weak["status"], weak["cnots"]) == ("False", "not_fault_tolerant", "9")
    assert (wrong["certified"], wrong["status"], wrong["method"]) == ("False", "wrong_state", "bare")
    low, high = (row for row in table(mixed, "rates") if row["target"] == "outside")
    # One fault is enough, so the rate grows as p and not as its square.
    assert float(high["logical_error_rate"]) / float(low["logical_error_rate"]) == pytest.approx(4, rel=0.15)
    for name in (f"rates-{slug(ODD_NAME)}-zero-paper", f"front-{slug(ODD_NAME)}-zero-t1"):
        text = svg_text(mixed / f"figures/{name}.svg")
        assert "_theirs" in text
        assert "NOT CERTIFIED" in text


@pytest.mark.slow
def test_names_stay_text(mixed):
    assert table(mixed, "circuits")[0]["code"] == "'" + ODD_NAME
    assert rows_in((mixed / "tables/circuits.csv").read_text())[0]["code"] == ODD_NAME
    assert ODD_NAME in svg_text(mixed / f"figures/rates-{slug(ODD_NAME)}-zero-paper.svg")
    assert all(set(name) <= set("abcdefghijklmnopqrstuvwxyz0123456789_-./") for name in published(mixed))


def test_the_tables_load_as_typed_frames_from_a_folder_or_a_release(small_run, tmp_path):
    write_release(small_run / "out", tmp_path / "r.zip")
    loaded = ftsp.load_results(small_run / "out")
    assert all(map(pd.DataFrame.equals, loaded, ftsp.load_results(tmp_path / "r.zip")))
    circuits, rates = loaded
    assert (circuits.cnots.tolist(), circuits.certified.all(), str(circuits.max_depth.dtype)) == (
        [11, 11],
        True,
        "Int64",
    )
    assert rates.high.tolist() == [float(row["high"]) for row in table(small_run / "out", "rates")]
    assert rates.total_error_rate.tolist() == pytest.approx(
        list(rates.logical_error_rate + rates.heavy_error_rate), 1e-5
    )
    for wrong, message in ((tmp_path, "has no tables/circuits.csv"), (small_run / "my.yaml", "no .zip or .tar.gz")):
        with pytest.raises(ftsp.InputError, match=message):
            ftsp.load_results(wrong)


def test_the_closing_table_has_a_rate_for_every_row():
    rows = [circuit("usual"), circuit("also"), circuit("tuned"), circuit("cat", k=0), circuit("none", cnots=None)]
    rates = [
        *rates_of(rows[0]),
        *rates_of(rows[1]),
        *rates_of(rows[2], 3, ps=[0.01], noise="h2"),
        *rates_of(rows[3], 7),
    ]
    lines = [line.split() for line in closing_table(*frames(rows, rates)).splitlines()[1:]]
    assert [line[4] for line in lines] == ["2.0e-05", "2.0e-05", "3.0e-04", "7.0e-06", "-"]
    assert " ".join(lines[2][6:]) == "p = 0.01, h2 noise"


@pytest.mark.parametrize("name", ["NA", "007", "'quoted", "-1", "a,b", "@x", "1e3", "True", "Ü"])
def test_a_name_survives_the_table(name):
    assert rows_in(to_csv([{"code": name}], CIRCUITS))[0]["code"] == name


def test_slugs_keep_names_apart():
    names = ["a", "A", "a b", "a_b", "a-b", "é", "è", "x" * 99, "x" * 100, ".."]
    assert len({slug(name).lower() for name in names}) == len(names)


@pytest.mark.slow
def test_the_recorded_config_gives_the_same_experiment(mixed, tmp_path):
    out = shutil.copytree(mixed, tmp_path / "out")
    assert command("run", "--config", out / "experiment.yaml", "--out", out).returncode == 0
    assert computed(jobs_in((out / "logs/ftsp-run.log").read_text())) == {}
    assert table(out, "rates") == table(mixed, "rates")


@pytest.mark.slow
def test_a_code_without_logical_qubits_has_an_acceptance_but_no_logical_error_rate(mixed):
    rows = [row for row in table(mixed, "rates") if row["code"] == "cat"]
    assert [(row["logical_error_rate"], "k = 0" in row["note"]) for row in rows] == [("", True)] * 2
    assert all(0.9 < float(row["acceptance"]) < 1 for row in rows)


@pytest.mark.slow
def test_the_front_table_holds_certified_circuits(mixed):
    front = table(mixed, "fronts")
    assert front == [row for row in table(mixed, "circuits") if row["target"] == "front"]
    assert int(front[-1]["cnots"]) == 11
    assert all(ftsp.check(mixed / row["file"], "steane").depth == int(row["depth"]) for row in front)


def test_the_fronts_of_several_seeds_merge():
    def seed(*sizes):
        return {"found": [{"circuit": "", "depth": depth, "cnots": cnots, "qubits": 9} for depth, cnots in sizes]}

    merged = best_of(
        [seed((5, 70), (7, 60), (9, 50)), seed((5, 66), (6, 66), (8, 50)), {"note": "refused"}], whole_front=True
    )
    assert [(point["depth"], point["cnots"]) for point in merged] == [(5, 66), (7, 60), (8, 50)]


def test_write_front(tmp_path):
    task = {"code": "$c$", "state": "zero", "blocks": 1, "faults": 2, "frame": False, "device": None}
    rows = [task | {"depth": depth, "cnots": cnots, "file": f"{depth}.stim"} for depth, cnots in ((5, 73), (8, 47))]
    write_front(rows, tmp_path / "front.csv", tmp_path / "front.svg")
    written = csv.DictReader((tmp_path / "front.csv").read_text().splitlines())
    assert [(row["depth"], row["cnots"], row["file"]) for row in written] == [
        ("5", "73", "5.stim"),
        ("8", "47", "8.stim"),
    ]
    assert {"$c$,", "73", "47"} <= set(svg_text(tmp_path / "front.svg").split())
    assert (tmp_path / "front.pdf").read_bytes().startswith(b"%PDF")
