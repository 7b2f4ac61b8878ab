"""Writing and verifying releases."""

import hashlib
import io
import json
import stat
import tarfile
import zipfile

import frictionless
import pytest
import sinter
import yaml

from ftsp import InputError
from ftsp._pipeline.releases.archive import read_archive, write_archive
from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release
from tests.pipeline.helpers import BARE_ENCODER, ftsp, run

CIRCUIT = "circuits/steane-zero-t1-greedy-cnots.stim"
COUNTS = "counts/steane-zero-t1-greedy-cnots.paper.csv"


@pytest.fixture(scope="module")
def release(small_run, tmp_path_factory):
    path = tmp_path_factory.mktemp("release") / "small.zip"
    assert write_release(small_run / "out", path) == ["title", "authors", "license"]
    return path


def damage(path):
    return "\n".join(verify_release(path, 512).damage)


def forged(files, path):
    """An archive with every hash made to fit, so that only the content can give it away."""
    package = json.loads(files["datapackage.json"])
    for resource in package["resources"]:
        resource["hash"] = "sha256:" + hashlib.sha256(files[resource["path"]]).hexdigest()
    files = files | {"datapackage.json": json.dumps(package).encode()}
    sums = [f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in files.items() if name != "SHA256SUMS"]
    write_archive(path, files | {"SHA256SUMS": "".join(sums).encode()})
    return path


@pytest.mark.parametrize("suffix", [".zip", ".tar.gz"])
def test_a_release_repeats_byte_for_byte_and_verifies(small_run, clone, tmp_path, suffix):
    (clone / "out/tables/stray.txt").write_text("not ours")
    first, second = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    write_release(small_run / "out", first)
    write_release(clone / "out", second)
    assert first.read_bytes() == second.read_bytes()
    verdict = json.loads(ftsp("verify", first, "--json").stdout)
    assert [verdict[key] for key in ("intact", "damage", "circuits", "rates")] == [True, [], 2, 4]


def test_other_tools_read_it(release, tmp_path):
    with zipfile.ZipFile(release) as archive:
        archive.extractall(tmp_path)
    report = frictionless.validate(tmp_path / "datapackage.json")
    assert report.valid, report.flatten(["type", "note"])
    assert {task.name: task.stats.get("rows", 0) for task in report.tasks if task.type == "table"} == {
        "circuits": 2,
        "fronts": 0,
        "rates": 4,
    }
    assert sum(stats.shots for stats in sinter.read_stats_from_csv_files(tmp_path / COUNTS)) > 0
    assert json.loads((tmp_path / ".zenodo.json").read_text()) == {"upload_type": "dataset"}
    assert all("format_version" in json.loads(path.read_text()) for path in tmp_path.glob("**/[a-z]*.json"))


@pytest.mark.slow
def test_metadata_comes_from_the_config_and_paths_do_not(tmp_path):
    (tmp_path / "private_folder").mkdir()
    (tmp_path / "private_folder/mine.txt").write_text("XXXX\nZZZZ\n")
    (tmp_path / "private_folder/bare.stim").write_text(BARE_ENCODER)
    about = {"title": "A: title", "authors": ["Family, Given", {"name": "A group"}], "license": "CC0-1.0"}
    outside = [{"code": "steane", "file": f"{tmp_path}/private_folder/bare.stim"}]
    config = {"codes": f"{tmp_path}/private_folder/mine.txt", "methods": "greedy", "shots": 0}
    run(tmp_path, config | {"circuits": outside, "release": about})
    assert write_release(tmp_path / "out", tmp_path / "r.zip") == []
    files = read_archive(tmp_path / "r.zip", 1)
    assert [name for name, data in files.items() if b"private_folder" in data or bytes(tmp_path) in data] == []
    citation = yaml.safe_load(files["CITATION.cff"])
    assert citation["authors"] == [{"family-names": "Family", "given-names": "Given"}, {"name": "A group"}]
    assert citation["title"] == json.loads(files[".zenodo.json"])["title"] == "A: title"
    assert json.loads(files["datapackage.json"])["licenses"] == [{"name": "CC0-1.0"}]
    assert frictionless.validate(tmp_path / "r.zip").valid
    assert damage(tmp_path / "r.zip") == ""  # an outside circuit that fails, and says so, is no damage


@pytest.mark.parametrize(("name", "message"), [(CIRCUIT, "has changed"), ("store/SHA256SUMS", "unfinished")])
def test_an_edited_or_unfinished_folder_is_not_released(clone, name, message):
    (clone / "out" / name).write_text("R 0\n")
    with pytest.raises(InputError, match=message):
        write_release(clone / "out", clone / "r.zip")
    assert not (clone / "r.zip").exists()


def test_changed_missing_and_added_files_are_named(release, tmp_path):
    files = read_archive(release, 512) | {"versions.json": b"{}", "extra": b""}
    del files[COUNTS]
    write_archive(tmp_path / "r.zip", files)
    done = ftsp("verify", tmp_path / "r.zip")
    assert done.returncode == 1
    assert all(
        part in done.stdout for part in ("versions.json: its SHA-256", "extra: not listed", f"{COUNTS}: missing")
    )


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        (CIRCUIT, lambda data: BARE_ENCODER.encode(), f"{CIRCUIT}: fails certification"),
        (CIRCUIT, lambda data: data.replace(b"faults=1", b"faults=2"), f"{CIRCUIT}: states another faults"),
        (CIRCUIT, lambda data: b"\xff", f"{CIRCUIT}: cannot be read"),
        ("codes/steane.txt", lambda data: data.replace(b"XXIIXXI\n", b""), "fails certification"),
        ("tables/circuits.csv", lambda data: data.replace(b",11,", b",10,"), "cnots is 10, but the circuits give 11"),
        ("tables/rates.csv", lambda data: data.replace(b"e-05", b"e-06"), "but the counts give"),
        ("tables/rates.csv", lambda data: data.rsplit(b"\n", 2)[0], "has 3 rows, but the counts give 4"),
        ("tables/circuits.json", lambda data: b"[]", "tables/circuits.json: cannot be read"),
        (COUNTS, lambda data: data[:-200], COUNTS),
        (
            "certificates/steane-zero-t1-greedy-cnots.json",
            lambda data: data.replace(b'"faults": 1', b'"faults": 2'),
            "faults is not what the certifier finds",
        ),
    ],
)
def test_false_content_is_found_under_true_hashes(release, tmp_path, name, edit, message):
    files = read_archive(release, 512)
    assert message in damage(forged(files | {name: edit(files[name])}, tmp_path / "r.zip"))


def test_a_newer_format_asks_for_an_upgrade(release, tmp_path):
    files = read_archive(release, 512)
    files["datapackage.json"] = files["datapackage.json"].replace(b'"format_version": ', b'"format_version": 9')
    with pytest.raises(InputError, match="Upgrade"):
        damage(forged(files, tmp_path / "r.zip"))


@pytest.mark.parametrize("suffix", [".zip", ".tar.gz"])
def test_unsafe_archives_are_refused(tmp_path, suffix):
    path = tmp_path / f"r{suffix}"
    for name in ("../up", f"{tmp_path}/absolute", "a/../../up", "a\\b", "C:/drive"):
        write_archive(path, {name: b""})
        assert "points outside" in damage(path)
    write_archive(path, {"large": bytes(2 << 20)})
    assert "more than 1 MiB" in verify_release(path, 1).damage[0]
    path.write_bytes(path.read_bytes()[:500])
    assert "cut short" in damage(path)


def test_links_are_refused(tmp_path):
    with tarfile.open(tmp_path / "r.tar.gz", "w:gz") as tar, zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        link, entry = tarfile.TarInfo("link"), zipfile.ZipInfo("link")
        link.type, link.linkname, entry.external_attr = tarfile.SYMTYPE, "..", stat.S_IFLNK << 16
        tar.addfile(link, io.BytesIO())
        archive.writestr(entry, "..")
    assert all("is a link" in damage(tmp_path / name) for name in ("r.tar.gz", "r.zip"))
