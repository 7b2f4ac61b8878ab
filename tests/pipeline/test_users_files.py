"""A run never touches a file that ftsp did not write."""

import pytest

from tests.pipeline.helpers import BARE_ENCODER, SMALL, STEANE_GENERATORS, every_file, ftsp, run, start

GREEDY = SMALL | {"methods": "greedy"}


@pytest.mark.parametrize(
    ("name", "config"),
    [
        ("codes/mine.txt", "my.yaml"),
        ("index.html", "my.yaml"),
        ("tables/rates.tex", "my.yaml"),
        ("circuits/mine-zero-t1-search-cnots.stim", "my.yaml"),
        ("experiment.yaml", "experiment.yaml"),
    ],
)
def test_a_folder_with_a_file_in_the_way_is_refused_untouched(tmp_path, name, config):
    code = name if name.startswith("codes") else "mine.txt"
    for path, text in {name: "mine", code: STEANE_GENERATORS, config: f"codes: {code}", "store/keep": ""}.items():
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(text)
    before = every_file(tmp_path)
    done = ftsp("run", "--config", config, "--out", ".", cwd=tmp_path)
    assert (done.returncode, f"ftsp did not write {tmp_path / name}" in done.stderr) == (2, True)
    assert every_file(tmp_path) == before


@pytest.mark.slow
def test_a_file_that_the_user_adds_later_is_safe_too(clone):
    (clone / "out/codes/mine.txt").write_text("# mine\n" + STEANE_GENERATORS)
    assert start(clone, GREEDY | {"codes": "out/codes/mine.txt"}).returncode == 2
    (clone / "out/release.zip").write_text("mine")
    (clone / "out/figures/rates-mine.svg").write_text("mine")
    done = start(clone, GREEDY, "release")
    assert (done.returncode, "did not write" in done.stderr) == (1, True)
    assert (clone / "out/codes/mine.txt").read_text().startswith("# mine")
    assert [(clone / "out" / name).read_text() for name in ("release.zip", "figures/rates-mine.svg")] == ["mine"] * 2
    assert "rates-mine" not in (clone / "out/index.html").read_text(encoding="utf-8")


def test_an_edited_input_is_not_written_over(clone):
    config = clone / "out/experiment.yaml"
    config.write_text(config.read_text() + "png: false\n")
    done = ftsp("run", "--config", config, "--out", clone / "out")
    assert (done.returncode, "is an input" in done.stderr) == (2, True)
    assert config.read_text().endswith("png: false\n")


@pytest.mark.slow
def test_files_of_a_removed_entry_stay_if_they_were_edited_or_are_inputs(clone):
    edited, read = (clone / f"out/circuits/steane-zero-t1-{method}-cnots.stim" for method in ("greedy", "search"))
    edited.write_text(BARE_ENCODER)
    run(clone, {"codes": [], "circuits": [{"code": "steane", "file": str(read), "label": "kept"}], "shots": 0})
    assert (edited.read_text(), read.exists()) == (BARE_ENCODER, True)
    assert [path.name for path in clone.glob("out/certificates/*")] == ["steane-zero-t1-kept-outside.json"]
