"""What earlier releases wrote still opens. Never make these files again: add a pair for each new format version."""

import shutil
import tarfile
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import yaml

import ftsp
from ftsp._pipeline.earlier.configs import LAST_EARLIER_FORMAT
from ftsp._pipeline.earlier.keys import EarlierResults, shard_settings
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.releases.compare import compare_releases
from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release
from ftsp._pipeline.revisions import REVISIONS
from ftsp._pipeline.store import store_key, write_record
from ftsp._pipeline.sweep import Sweep
from ftsp._report.columns import CIRCUITS, RATES
from ftsp._report.layout import FORMAT_VERSION
from tests.chips import ibm_file
from tests.pipeline.helpers import computed, every_file, jobs_in, planned, run, table, write_config
from tests.pipeline.helpers import ftsp as command

STORED = Path(__file__).with_name("stored")
REVISIONS_OF_FORMAT_4 = {"search": 3, "certify": 3, "sample": 2}
every_version = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


def unpacked(name, tmp_path):
    if name.endswith(".zip"):
        with zipfile.ZipFile(STORED / name) as archive:
            archive.extractall(tmp_path / "out")
    else:
        with tarfile.open(STORED / name) as archive:
            archive.extractall(tmp_path, filter="data")
    return tmp_path / "out"


def config_of(out):
    """As its owner has it, with the inputs outside the folder."""
    for name in {"codes", "circuits", "devices", "noisy"} & {path.name for path in out.iterdir()}:
        shutil.copytree(out / name, out.parent / name)
    return yaml.safe_load((out / "experiment.yaml").read_text()) | {"png": False}


@every_version
def test_a_stored_release_verifies(version):
    verdict = verify_release(STORED / f"format_{version}_release.zip", 512)
    assert (verdict.damage, verdict.circuits, verdict.rates) == ([], 4, {3: 5, 4: 7}.get(version, 8))


@every_version
def test_a_stored_folder_is_released_whole(version, tmp_path):
    write_release(unpacked(f"format_{version}_folder.tar.gz", tmp_path), tmp_path / "again.zip")
    assert compare_releases(STORED / f"format_{version}_release.zip", tmp_path / "again.zip", 512) == ([], [])
    assert verify_release(tmp_path / "again.zip", 512).damage == []


@pytest.mark.slow
def test_a_run_takes_over_a_folder_of_format_1(tmp_path):
    out = unpacked("format_1_folder.tar.gz", tmp_path)
    config, before, rates = config_of(out), every_file(out), table(out, "rates")
    assert computed(planned(tmp_path, config)) == {"certify": 4}
    assert every_file(out) == before
    assert computed(run(tmp_path, config)) == {"certify": 4}
    assert [{column: row[column] for column in rates[0]} for row in table(out, "rates")] == rates
    assert compare_releases(STORED / "format_1_release.zip", out, 512) == ([], [])
    for path in out.glob("circuits/*"):
        assert path.read_bytes().endswith(before[path][1]) and ftsp.load_circuit(path).spec.code.name == "mine"
    assert not list(out.glob("figures/*.png"))

    config["circuits"] = []
    config["codes"][0] |= {"methods": "greedy", "front": False}
    assert computed(run(tmp_path, config | {"shots": 30_000})) == {"sample": 1}
    assert {row["shots"] for row in table(out, "rates")} == {"30000"}


def planned_with_its_own_config(out):
    done = command("run", "--config", out / "experiment.yaml", "--out", out, "--", "--dry-run")
    assert done.returncode == 0, done.stderr
    return computed(jobs_in(done.stdout))


@every_version
def test_the_tables_of_every_format_load_with_todays_columns(version, tmp_path):
    folder = ftsp.load_results(unpacked(f"format_{version}_folder.tar.gz", tmp_path))
    release = ftsp.load_results(STORED / f"format_{version}_release.zip")
    assert [list(own.columns) for own in release] == [list(CIRCUITS), list(RATES)]
    assert folder.rates.equals(release.rates)
    assert (release.circuits.blocks >= 1).all() and (release.rates.total_high >= release.rates.high).all()


@pytest.mark.slow
@pytest.mark.parametrize("version", range(1, LAST_EARLIER_FORMAT + 1))
@pytest.mark.parametrize("kind", ["folder.tar.gz", "release.zip"])
def test_an_earlier_format_goes_on_without_a_search(version, kind, tmp_path):
    out = unpacked(f"format_{version}_{kind}", tmp_path)
    # The shards in a store of format 2 lack some of today's figures.
    stale = {"sample": 8} if (version, kind) == (2, "folder.tar.gz") else {}
    assert planned_with_its_own_config(out) == {"certify": 4} | stale


@pytest.mark.slow
def test_a_stored_config_keeps_its_meaning_and_its_rates(tmp_path):
    """This one has a code of distance 2, whose defaults have changed."""
    out = unpacked("format_3_folder.tar.gz", tmp_path)
    rates = ftsp.load_results(out).rates
    assert command("run", "--config", out / "experiment.yaml", "--out", out).returncode == 0
    pd.testing.assert_frame_equal(ftsp.load_results(out).rates, rates, rtol=1e-5, atol=0)
    assert compare_releases(STORED / "format_3_release.zip", out, 512).changes == []
    assert (planned_with_its_own_config(out), (out / "store/receipts").exists()) == ({}, False)


def test_a_stored_config_is_read_with_the_defaults_of_its_time(tmp_path):
    text = "codes: steane\nshots: 2e4\nmin_acceptance: 0.5\nnoise: {si1000: {idle: 0.1}, h2: {model: h2}}"
    (tmp_path / "experiment.yaml").write_text(text)
    (tmp_path / "versions.json").write_text('{"format_version": 3}')
    plan = Plan(tmp_path / "experiment.yaml")
    (tmp_path / "again.yaml").write_text(yaml.safe_dump(plan.portable, sort_keys=False))
    assert Plan(tmp_path / "again.yaml").requests == plan.requests
    (request,) = plan.requests.values()
    own, ions = request.rates
    assert (ftsp.Noise(**own["model"]), own["shots"], len(ions["ps"])) == (ftsp.Noise(idle=0.1), 10**6, 5)


def test_earlier_counts_under_a_calibration_are_drawn_again(tmp_path):
    """They were drawn with resets that never failed."""
    out = unpacked("format_3_folder.tar.gz", tmp_path)
    shutil.copy(ibm_file("cairo"), tmp_path / "chip.json")
    ftsp.synthesize("steane", method="greedy", steps=1, device=tmp_path / "chip.json").save(tmp_path / "own.stim")
    outside = {"file": "own.stim", "device": "chip.json", "noise": ["device", "paper"]}
    sweep = Sweep(Plan(write_config(tmp_path, {"circuits": outside})), out)
    (answer,) = sweep.answers()
    for curve in answer.curves:
        settings = curve.about | curve.subject
        earlier = shard_settings(settings) | {key: settings[key] for key in settings.keys() & {"device"}}
        place = out / f"store/shards/steane/zero-t1/outside/old.{store_key(earlier | {'revision': 2})}"
        write_record(place / "shard-0.json", {"counts": [], "versions": {"ftsp": ["0.3.1"]}})
    sweep = Sweep(sweep.plan, out, EarlierResults(out))
    assert [Path(path).parent.stem for path in sweep.jobs.missing(sweep.shards())] == ["device"]


def test_a_stored_result_keeps_its_key_until_its_stage_changes(tmp_path, monkeypatch):
    for stage in REVISIONS:
        monkeypatch.setitem(REVISIONS, stage, REVISIONS_OF_FORMAT_4.get(stage, 1))
    out = unpacked("format_4_folder.tar.gz", tmp_path)
    sweep = Sweep(Plan(out / "experiment.yaml"), out)
    stored = {path.relative_to(out).as_posix() for path in out.glob("store/[sc]*/**/*.json")}
    assert {*sweep.searches(), *sweep.shards(), *sweep.certificates()} == stored


def test_an_edited_file_of_format_1_is_not_taken_over(tmp_path):
    out = unpacked("format_1_folder.tar.gz", tmp_path)
    config = config_of(out)
    (out / "circuits/mine-zero-t1-greedy-cnots.stim").write_text("R 0\n")
    assert planned(tmp_path, config)["synthesize"] == 1


def test_an_unfinished_run_of_format_1_keeps_its_searches_and_shards(tmp_path):
    unpacked("format_1_unfinished.tar.gz", tmp_path)
    config = yaml.safe_load((tmp_path / "my.yaml").read_text())
    assert computed(planned(tmp_path, config)) == {"certify": 1}
