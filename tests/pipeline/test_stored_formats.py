"""What earlier releases wrote still opens. Never make these files again: add a pair for each new format version."""

import tarfile
from pathlib import Path

import pytest
import yaml

from ftsp._pipeline.releases.compare import compare_releases
from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release
from ftsp._report.layout import FORMAT_VERSION
from tests.pipeline.helpers import run_here, table

STORED = Path(__file__).with_name("stored")
pytestmark = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


@pytest.fixture
def release(version):
    return STORED / f"format_{version}_release.zip"


@pytest.fixture
def folder(version, tmp_path):
    with tarfile.open(STORED / f"format_{version}_folder.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "out"


def test_a_stored_release_verifies(release):
    verdict = verify_release(release, 512)
    assert (verdict.damage, verdict.circuits, verdict.rates) == ([], 4, 8)


def test_a_stored_folder_is_released_whole(folder, release, tmp_path):
    write_release(folder, tmp_path / "again.zip")
    assert compare_releases(release, tmp_path / "again.zip", 512) == []


def test_a_stored_folder_takes_a_new_run_of_its_config(folder):
    def sizes():
        """Searches run again in a later release, and may find another front."""
        return {
            row["id"]: (row["cnots"], row["certified"]) for row in table(folder, "circuits") if row["target"] != "front"
        }

    before = sizes()
    config = yaml.safe_load((folder / "experiment.yaml").read_text().replace(" codes/", " out/codes/"))
    config["circuits"][0]["file"] = f"out/{config['circuits'][0]['file']}"
    run_here(folder.parent, config)
    assert sizes() == before
    assert {row["id"] for row in table(folder, "rates")} >= before.keys()
