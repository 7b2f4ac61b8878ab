"""Which jobs Snakemake runs again after each kind of change."""

import json
import os

import pytest

from ftsp._pipeline.store import write_record
from tests.pipeline.helpers import (
    SMALL,
    STEANE_GENERATORS,
    computed,
    every_file,
    planned,
    published,
    run,
    slow_work,
    start,
    table,
)


def test_a_fresh_clone_redoes_nothing_however_its_files_are_dated(clone):
    for age, pattern in enumerate(["store/searches/**/*", "circuits/*", "store/shards/**/*", "tables/*", "*.html"]):
        for path in (clone / "out").glob(pattern):
            os.utime(path, (4e9 - age, 4e9 - age))
    (clone / "out/tables/rates.md").write_text("stale")
    os.utime(clone / "out/tables/rates.md", (5e9, 5e9))
    assert slow_work(run(clone, SMALL)) == {}
    assert "steane" in (clone / "out/tables/rates.md").read_text()


@pytest.mark.slow
def test_a_new_p_or_noise_model_repeats_only_rates_and_touches_no_circuit(clone):
    before = every_file(clone / "out/circuits")
    ran = run(clone, SMALL | {"noise": {"paper": {"p": [1e-3, 2e-3, 4e-3]}}})
    assert computed(ran) == {"sample": 2}
    assert every_file(clone / "out/circuits") == before
    assert len(table(clone / "out", "rates")) == 2 * 3
    assert computed(planned(clone, SMALL | {"noise": SMALL["noise"] | {"calm": {"idle": 0}}})) == {"sample": 2}


@pytest.mark.slow
def test_without_png_only_those_files_go(clone, small_run):
    assert slow_work(run(clone, SMALL | {"png": "no"})) == {"render_page": 1}
    dropped = published(small_run / "out").keys() - published(clone / "out").keys()
    assert dropped == {"figures/rates-steane-zero-paper.png"}


@pytest.mark.slow
def test_the_target_error_is_searched_again_only_for_new_strengths(tmp_path):
    config = SMALL | {"methods": "search", "targets": "error", "steps": 2000, "shots": 0}
    assert run(tmp_path, config, "circuits")["synthesize"] == 1
    noise = {"renamed": {"p": 0.01}, "calm": {"idle": 0}}
    assert planned(tmp_path, config | {"noise": noise})["synthesize"] == 1


@pytest.mark.slow
def test_a_new_edited_or_removed_code(clone, small_run):
    config = SMALL | {"codes": ["steane", {"code": "mine.txt", "methods": "greedy"}]}
    (clone / "mine.txt").write_text("XXXX\nZZZZ\n")
    assert computed(run(clone, config)) == {"synthesize": 1, "certify": 1, "sample": 1}
    (clone / "mine.txt").write_text("# a comment\nXXXX\n\nZZZZ\n")
    assert slow_work(planned(clone, config)) == {}
    (clone / "mine.txt").write_text("XXXXXX\nZZZZZZ\n")
    assert computed(planned(clone, config)) == {"synthesize": 1}
    assert computed(run(clone, SMALL)) == {}
    assert published(clone / "out") == published(small_run / "out")


@pytest.mark.slow
def test_other_names_repeat_no_search_and_no_shard(clone, small_run):
    (clone / "mine.txt").write_text(STEANE_GENERATORS)
    methods = [{"method": "greedy", "label": "quick"}]
    config = SMALL | {"codes": "mine.txt", "methods": methods, "noise": {"usual": SMALL["noise"]["paper"]}}
    assert computed(run(clone, config)) == {"certify": 1}
    assert [name for name in published(clone / "out") if "steane" in name] == []
    assert table(clone / "out", "rates")[0]["high"] == table(small_run / "out", "rates")[0]["high"]


@pytest.mark.slow
def test_more_shots_add_shards_that_count_each_shot_once(clone, small_run):
    assert computed(run(clone, SMALL | {"methods": "greedy", "shots": 60_000})) == {"sample": 2}
    for few, many in zip(table(small_run / "out", "rates")[:2], table(clone / "out", "rates"), strict=True):
        assert many["shots"] == "60000"
        before, after = ((float(row["high"]) - float(row["low"])) for row in (few, many))
        assert after < before
    shards = [json.loads(path.read_text())["counts"] for path in (clone / "out/store").rglob("shard-*")]
    assert len({tuple(lines) for lines in shards}) == len(shards) == 4


@pytest.mark.slow
def test_more_seeds_add_searches_and_keep_the_best(clone):
    before = table(clone / "out", "circuits")[1]
    ran = run(clone, SMALL | {"seeds": 3})
    after = table(clone / "out", "circuits")[1]
    changed = int(after["seed"] != before["seed"])
    assert (ran["synthesize"], ran["certify"], ran["sample"]) == (2, changed, changed)
    found = [json.loads(path.read_text())["found"][0] for path in (clone / "out/store").rglob("search.*/seed-*")]
    sizes = {result["seed"]: (result["cnots"], result["depth"]) for result in found}
    assert len(sizes) == 3
    assert (int(after["cnots"]), int(after["depth"])) == sizes[int(after["seed"])] == min(sizes.values())


@pytest.mark.slow
def test_edited_files_are_made_again(clone, small_run):
    fixed = ("tables/circuits.csv", "index.html", "circuits/*.stim", "codes/*", "figures/*.svg")
    for pattern in (*fixed, "store/shards/**/shard-*", "store/searches/**/seed-*", "store/certificates/**/*.json"):
        path = min((clone / "out").glob(pattern))
        path.write_text(path.read_text().replace("3", "2").replace("XX", "ZZ"))
    assert slow_work(run(clone, SMALL)) == {"synthesize": 1, "certify": 1, "sample": 1}
    assert published(clone / "out") == published(small_run / "out")


@pytest.mark.slow
def test_the_shots_are_those_that_were_asked_for(clone):
    config = SMALL | {"methods": "greedy", "shots": 20_001}
    assert computed(run(clone, config, "rates")) == {"sample": 1}
    rates = table(clone / "out", "rates")
    assert {row["shots"] for row in rates} == {"20001"}
    assert all(0 < float(row["low"]) < float(row["high"]) < 2 * float(row["low"]) for row in rates)


def test_a_rule_can_be_forced(clone):
    assert computed(planned(clone, SMALL, "--forcerun", "sample")) == {"sample": 2}
    assert planned(clone, SMALL, "--forceall")["synthesize"] == 2


def test_results_of_a_newer_format_are_left_alone(clone):
    write_record(clone / "out/store/ftsp.json", {"format_version": 99})
    before = every_file(clone / "out")
    done = start(clone, SMALL)
    assert (done.returncode, "newer ftsp" in done.stderr) == (2, True)
    assert every_file(clone / "out") == before
