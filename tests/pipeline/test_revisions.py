"""Each stage's output on a small input is pinned, so that it cannot change without a new revision number.

When one does change, `make revisions` raises its number in ftsp/_pipeline/revisions.py and pins it again.
"""

import base64
import gzip
import json
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from ftsp._pipeline import revisions
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.revisions import REVISIONS
from ftsp._pipeline.store import digest
from ftsp._pipeline.sweep import Sweep
from tests.chips import ibm_file
from tests.pipeline.helpers import BARE_ENCODER, jobs_in, run, slow_work, write_config
from tests.round_oracle import STEANE_ROUND

PINS = Path(__file__).with_name("pinned.json")
FIXED = Path(__file__).with_name("fixed_circuits")
# The label of each method is the stage that it pins.
SEARCHES = {
    "codes": [
        {"code": "color_488_5", "methods": ["search", "greedy", "naive"], "steps": 100_000},
        {"code": "carbon", "targets": "error", "front": True, "steps": 30_000},
        {"code": "steane", "methods": [{"method": "sat", "steps": 10_000}]},
        *(
            {"code": "steane", "methods": [{"method": method, "label": f"{stage}_{method}", "steps": steps}], **own}
            for method, steps in (("search", 30_000), ("greedy", 1))
            for stage, own in (
                ("frame", {"frame": True, "max_depth": 3}),
                ("frame", {"frame": True, "devices": "grid_4x4"}),
                ("device", {"devices": "grid_4x4"}),
                ("blocks", {"states": "bell", "rule": "blockwise"}),
            )
        ),
        {
            "code": "steane",
            "methods": [{"method": "search", "label": "corrects_search"}],
            "corrects": 1,
            "steps": 30_000,
        },
        {"code": "steane", "methods": [{"method": "search", "label": "round_search"}], "round": True, "steps": 30_000},
        {"code": "steane", "methods": [{"method": "search", "label": "magic_search"}], "states": "T", "steps": 30_000},
    ]
}
# These come from outside, so that the later stages do not move with the searches or the library.
REPORTS = {
    "circuits": [
        {"code": "steane", "file": "bare.stim", "noise": "paper"},
        *({"file": f"{FIXED}/{name}.stim", "noise": "si1000"} for name in ("frame", "blocks", "corrects")),
        {"file": f"{FIXED}/device.stim", "device": str(ibm_file("cairo")), "noise": "device"},
        {"code": "steane", "file": "noisy.stim", "noise": "file"},
        {"code": "steane", "file": "round.stim", "round": True, "noise": "h2"},
        {"file": f"{FIXED}/magic.stim", "noise": "gemini"},
    ],
    "noise": {"paper": {"p": [1e-3, 1e-2]}, "si1000": {"p": 1e-3}, "h2": {}, "gemini": {}, "device": {}, "file": {}},
    "shots": 5000,
    "png": False,
}


def outputs_in(folder):
    """What each stage gives."""
    (folder / "bare.stim").write_text(BARE_ENCODER)
    (folder / "noisy.stim").write_text(f"{BARE_ENCODER}DEPOLARIZE1(0.01) 0 1 2\n")
    (folder / "round.stim").write_text(STEANE_ROUND)
    run(folder, SEARCHES, ".work/run/searched/all")
    run(folder, REPORTS)

    def texts(*patterns):
        return sorted(path.read_text("utf-8") for pattern in patterns for path in folder.glob(f"out/{pattern}"))

    def circuits(stage):
        results = map(json.loads, texts(*(f"store/searches/**/{stage}{more}.*/*.json" for more in ("", "_*"))))
        return sorted([found["circuit"], found["status"]] for result in results for found in result["found"])

    def counts(*models):
        """They lack their ids and their last digits, which differ between processors."""
        shards = map(json.loads, texts(*(f"store/shards/**/{model}.*/*.json" for model in models)))
        lines = (re.sub(r"\w{64}", "", line) for shard in shards for line in shard["counts"])
        return sorted(re.sub(r"(\d\.?\d{3})\d+", r"\1", line) for line in lines)

    def unpacked(page):
        return re.sub(r'H4sI[^"]*', lambda packed: gzip.decompress(base64.b64decode(packed[0])).decode(), page)

    searching = ("search", "greedy", "sat", "naive", "frame", "device", "blocks", "corrects", "round", "magic")
    return {stage: circuits(stage) for stage in searching} | {
        "certify": texts("certificates/*", "corrections/*"),
        "sample": counts("paper", "si1000", "file"),
        "calibration": counts("device"),
        "memory": counts("h2"),
        "layer": counts("gemini"),
        "baseline": [re.sub(r"(\d\.?\d{3})\d+", r"\1", text) for text in texts("tables/baselines.csv")],
        "figures": [re.findall(r"<\w+|>[^<]+<", text) for text in texts("figures/*-paper.svg", "figures/*-c1.svg")],
        "page": [re.sub(r'data:image[^"]*', "", unpacked(text)) for text in texts("index.html")],
    }


def pin_of(stage, output):
    return {"revision": REVISIONS[stage], "digest": digest(output)[:12]}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    return outputs_in(tmp_path_factory.mktemp("pinned"))


@pytest.mark.parametrize("stage", REVISIONS)
@pytest.mark.slow
def test_a_stage_changes_only_with_its_number(outputs, stage):
    assert outputs[stage]
    assert pin_of(stage, outputs[stage]) == json.loads(PINS.read_text())[stage], "Run `make revisions`."


def test_a_key_holds_the_numbers_of_just_the_stages_that_had_a_part(tmp_path, monkeypatch):
    kinds = {"frame": True, "devices": "grid_4x4", "blocks": 2, "corrects": 1, "methods": "greedy", "targets": "error"}
    plan = Plan(write_config(tmp_path, {"codes": [{"code": "steane", key: value} for key, value in kinds.items()]}))
    before = Sweep(plan, tmp_path).searches()
    for index, stage in enumerate(("frame", "device", "blocks", "corrects", "greedy", "sample")):
        with monkeypatch.context() as patched:
            patched.setitem(REVISIONS, stage, REVISIONS[stage] + 1)
            assert set(before) - set(Sweep(plan, tmp_path).searches()) == {before[index]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stages", "expected"),
    [
        (["search"], {"synthesize": 1}),
        (["certify", "sample"], {"certify": 2, "sample": 2}),
        (["figures"], {"figure": 1, "png": 1, "render_page": 1}),
    ],
)
def test_a_new_number_repeats_its_stage(clone, stages, expected):
    raised = {stage: REVISIONS[stage] + 1 for stage in stages}
    program = f"import ftsp._pipeline.revisions as r, ftsp._cli.main as m; r.REVISIONS.update({raised}); m.main()"
    command = [sys.executable, "-c", program, "run", "--config", clone / "my.yaml", "--out", clone / "out", "--", "-n"]
    assert slow_work(jobs_in(subprocess.check_output(command, text=True))) == expected


def pin_again():
    """Raise the number of each stage whose output is not the pinned one, unless that was done by hand."""
    with TemporaryDirectory() as folder:
        found = outputs_in(Path(folder))
    pins, source = json.loads(PINS.read_text()), Path(revisions.__file__)
    for stage, number in REVISIONS.items():
        pinned, pin = pins.get(stage), pin_of(stage, found[stage])
        if pinned and pinned != pin and pinned["revision"] == number:
            pin["revision"] += 1
            source.write_text(source.read_text().replace(f'"{stage}": {number},', f'"{stage}": {number + 1},'))
            print(f"The stage {stage} has changed, and is now at revision {number + 1}.")
        pins[stage] = pin
    PINS.write_text(json.dumps(pins, indent=1) + "\n")


if __name__ == "__main__":
    pin_again()
