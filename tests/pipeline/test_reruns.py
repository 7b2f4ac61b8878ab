"""Which jobs run again after each kind of change."""

import json
import shutil

import pytest

from ftsp import InputError
from ftsp._pipeline import sources
from ftsp._pipeline.store import digest
from tests.pipeline.helpers import SMALL, STEANE_GENERATORS, computed, published, run_here, table


def test_a_fresh_clone_redoes_nothing(clone):
    assert run_here(clone, SMALL) == {}


def test_a_new_p_or_noise_model_repeats_only_rates(clone):
    ran = run_here(clone, SMALL | {"noise": {"paper": {"p": [1e-3, 2e-3, 4e-3]}}})
    assert computed(ran) == {"sample": 2}
    assert "circuits" not in ran
    assert ran["rates"] == ran["figures"] == 1
    assert computed(run_here(clone, SMALL | {"noise": SMALL["noise"] | {"calm": {"idle": 0}}})) == {"sample": 2}
    assert len(table(clone / "out", "rates")) == 2 * (2 + 5)


def test_without_png_only_the_figures_change(clone, small_run):
    assert computed(run_here(clone, SMALL | {"png": "no"})) == {}
    dropped = published(small_run / "out").keys() - published(clone / "out").keys()
    assert dropped == {"figures/rates-steane-zero-paper.png"}


def test_a_new_noise_model_adds_one_search_for_the_error_target(tmp_path):
    config = SMALL | {"methods": "search", "targets": ["cnots", "error"], "steps": 2000, "shots": 0}
    assert run_here(tmp_path, config)["synthesize"] == 2
    noise = {"paper": {"p": 0.01}, "calm": {"idle": 0}}
    assert computed(run_here(tmp_path, config | {"noise": noise})) == {"synthesize": 1, "certify": 1}
    assert [row["noise"] for row in table(tmp_path / "out", "circuits")] == ["", "paper", "calm"]


def test_a_new_edited_or_removed_code(clone, small_run):
    config = SMALL | {"codes": ["steane", {"code": "mine.txt", "methods": "greedy"}]}
    one_circuit = {"synthesize": 1, "certify": 1, "sample": 1}
    (clone / "mine.txt").write_text("XXXX\nZZZZ\n")
    assert computed(run_here(clone, config)) == one_circuit
    (clone / "mine.txt").write_text("# a comment\nXXXX\n\nZZZZ\n")
    assert run_here(clone, config) == {}
    (clone / "mine.txt").write_text("XXXXXX\nZZZZZZ\n")
    assert computed(run_here(clone, config)) == one_circuit
    assert table(clone / "out", "circuits")[-1]["n"] == "6"
    (clone / "mine.txt").write_text(STEANE_GENERATORS)
    assert computed(run_here(clone, config)) == {}
    assert computed(run_here(clone, SMALL)) == {}
    assert published(clone / "out") == published(small_run / "out")


def test_more_shots_add_shards_that_count_each_shot_once(clone, small_run):
    assert computed(run_here(clone, SMALL | {"shots": 80_000})) == {"sample": 2 * 3}
    for few, many in zip(table(small_run / "out", "rates"), table(clone / "out", "rates"), strict=True):
        assert many["shots"] == "80000"
        before, after = ((float(row["high"]) - float(row["low"])) for row in (few, many))
        assert after < before
    shards = [json.loads(path.read_text())["counts"] for path in (clone / "out/store/sample").iterdir()]
    assert len({tuple(lines) for lines in shards}) == len(shards) == 8


def test_more_seeds_add_searches_and_keep_the_best(clone):
    before = table(clone / "out", "circuits")[1]
    ran = run_here(clone, SMALL | {"seeds": 3})
    after = table(clone / "out", "circuits")[1]
    assert (ran["synthesize"], ran["certify"], ran["sample"]) == (2, 1, int(after["seed"] != before["seed"]))
    found = [json.loads(path.read_text())["found"][0] for path in (clone / "out/store/synthesize").iterdir()]
    sizes = {result["seed"]: (result["cnots"], result["depth"]) for result in found if result["method"] == "search"}
    assert len(sizes) == 3
    assert (int(after["cnots"]), int(after["depth"])) == sizes[int(after["seed"])] == min(sizes.values())


@pytest.mark.parametrize(
    ("file", "expected", "first_writer"),
    [
        ("_report/curves.py", {}, "figures"),
        ("_rates/shards.py", {"sample": 2}, "rates"),
        ("_certify/exhaustive.py", {"certify": 2}, "circuits"),
        ("_synthesis/search/anneal.py", {"synthesize": 1, "certify": 1}, "circuits"),
        ("_report/page.py", {}, "page"),
        ("_cli/main.py", {}, None),
    ],
)
def test_an_edit_to_the_source_repeats_its_stage(clone, tmp_path, monkeypatch, request, file, expected, first_writer):
    def forget():
        sources.stage_source.cache_clear()
        sources.synthesis_source.cache_clear()

    edited = shutil.copytree(sources.PACKAGE, tmp_path / "ftsp", ignore=shutil.ignore_patterns("__pycache__"))
    with (edited / file).open("a") as source:
        source.write("\nassert 1 + 1 == 2\n")
    monkeypatch.setattr(sources, "PACKAGE", edited)
    request.addfinalizer(forget)
    forget()
    ran = run_here(clone, SMALL)
    assert computed(ran) == expected
    assert next((rule for rule in ran if rule not in expected), None) == first_writer


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("tables/circuits.csv", {}),
        ("circuits/*.stim", {}),
        ("store/sample/*", {"sample": 1}),
        ("store/synthesize/*", {"synthesize": 1, "certify": 1}),
    ],
)
def test_an_edited_result_is_not_trusted(clone, small_run, pattern, expected):
    path = min((clone / "out").glob(pattern))
    path.write_text(path.read_text().replace("3", "2"))
    assert computed(run_here(clone, SMALL)) == expected
    assert published(clone / "out") == published(small_run / "out")


def test_results_of_a_newer_format_are_left_alone(clone):
    path = clone / "out/store/circuits.json"
    record = json.loads(path.read_text()) | {"format_version": 2}
    del record["checksum"]
    path.write_text(json.dumps(record | {"checksum": digest(record)}))
    with pytest.raises(InputError, match="newer ftsp"):
        run_here(clone, SMALL)
    assert (clone / "out/tables/circuits.csv").exists()
