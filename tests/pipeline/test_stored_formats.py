"""What earlier releases wrote still opens. Never make these files again: add a pair for each new format version."""

import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest
import yaml

from ftsp._pipeline.config_file import read_config
from ftsp._pipeline.graph import Graph
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.releases.compare import compare_releases
from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release
from ftsp._pipeline.revisions import REVISIONS
from ftsp._report.layout import FORMAT_VERSION
from tests.pipeline.helpers import computed, every_file, planned, run, table, write_config

STORED = Path(__file__).with_name("stored")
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
    assert (verdict.damage, verdict.circuits, verdict.rates) == ([], 4, 8 if version < 3 else 5)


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
    assert all(path.read_bytes() == before[path][1] for path in out.glob("circuits/*"))
    assert not list(out.glob("figures/*.png"))

    config["circuits"] = []
    config["codes"][0] |= {"methods": "greedy", "front": False}
    assert computed(run(tmp_path, config | {"shots": 30_000})) == {"sample": 1}
    assert {row["shots"] for row in table(out, "rates")} == {"30000"}


@every_version
def test_a_run_takes_over_an_unpacked_release(version, tmp_path):
    config = config_of(unpacked(f"format_{version}_release.zip", tmp_path))
    assert computed(planned(tmp_path, config)) == {"certify": 4}
    if version < 3:  # the third has no search
        assert planned(tmp_path, config | {"steps": 30_000})["synthesize"] == 1


def test_a_folder_of_format_1_repeats_no_search(tmp_path):
    assert "synthesize" not in planned(tmp_path, config_of(unpacked("format_1_folder.tar.gz", tmp_path)))


@pytest.mark.parametrize("version", range(2, FORMAT_VERSION + 1))
def test_a_stored_result_keeps_its_key_until_its_stage_changes(version, tmp_path, monkeypatch):
    for stage in REVISIONS:
        monkeypatch.setitem(REVISIONS, stage, 2 if (version, stage) == (3, "sample") else 1)
    out = unpacked(f"format_{version}_folder.tar.gz", tmp_path)
    path = write_config(tmp_path, config_of(out))
    graph = Graph(Plan(read_config(path), path), out, [])
    wanted = {name for step in graph.all() for name in step.inputs if name.startswith("store/s")}
    assert wanted == {found.relative_to(out).as_posix() for found in out.glob("store/s*/**/*.json")}


def test_an_edited_file_of_format_1_is_not_taken_over(tmp_path):
    out = unpacked("format_1_folder.tar.gz", tmp_path)
    config = config_of(out)
    (out / "circuits/mine-zero-t1-greedy-cnots.stim").write_text("R 0\n")
    assert planned(tmp_path, config)["synthesize"] == 1


def test_an_unfinished_run_of_format_1_keeps_its_searches_and_shards(tmp_path):
    unpacked("format_1_unfinished.tar.gz", tmp_path)
    config = yaml.safe_load((tmp_path / "my.yaml").read_text())
    assert computed(planned(tmp_path, config)) == {"certify": 1}
