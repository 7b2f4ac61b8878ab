"""Each stage's output on a small input is pinned, so that it cannot change without a new revision number.

When one does change, raise its number in ftsp/_pipeline/revisions.py, and append the new digest to its list here.
"""

import base64
import gzip
import json
import re
import subprocess
import sys
from collections import Counter

import pytest

from ftsp._pipeline.revisions import REVISIONS
from ftsp._pipeline.store import digest
from tests.pipeline.helpers import BARE_ENCODER, computed, run

PINNED = {
    "search": ["5a240405f76f", "ee249840a47c"],
    "greedy": ["547b4af0430f"],
    "sat": ["0ccbe8560599"],
    "naive": ["3da99d18f5e4"],
    "certify": ["e9a9fb4c181a", "499aa3cf9272"],
    "sample": ["8e7b217c9169", "ad6d36ef6f71"],
    "tables": ["8bc4d9823fed", "4c80fbb1c4d5", "ff816d1adffd"],
    "figures": ["28af1b34cbc3", "ec1a51d17ab7"],
    "page": ["24e819142d14", "c98c20028750"],
}
SEARCHES = {
    "codes": [
        {"code": "color_488_5", "methods": ["search", "greedy", "naive"], "steps": 100_000},
        {"code": "carbon", "targets": "error", "front": True, "steps": 30_000},
        {"code": "steane", "methods": [{"method": "sat", "steps": 10_000}]},
    ]
}
# From outside, so that the later stages do not move with the searches.
REPORTS = {
    "codes": [],
    "circuits": [{"code": "steane", "file": "bare.stim"}],
    "noise": {"paper": {"p": [1e-3, 1e-2]}},
    "shots": 5000,
    "shard_shots": 5000,
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pinned")
    (folder / "bare.stim").write_text(BARE_ENCODER)
    run(folder, SEARCHES, ".work/searched/all")
    run(folder, REPORTS)

    def texts(*patterns):
        return sorted(
            path.read_text(encoding="utf-8") for pattern in patterns for path in folder.glob(f"out/{pattern}")
        )

    def circuits(method):
        results = map(json.loads, texts(f"store/searches/**/{method}.*/*.json"))
        return sorted([found["circuit"], found["status"]] for result in results for found in result["found"])

    def rough(text):
        """Without the last digits, which differ between processors."""
        return re.sub(r"(\d\.?\d{3})\d+", r"\1", text)

    def unpacked(page):
        return re.sub(r'H4sI[^"]*', lambda packed: gzip.decompress(base64.b64decode(packed[0])).decode(), page)

    return {method: circuits(method) for method in ("search", "greedy", "sat", "naive")} | {
        "certify": texts("circuits/*", "certificates/*"),
        "sample": [rough(re.sub(r"\w{64}", "", line)) for line in json.loads(*texts("**/shard-0.json"))["counts"]],
        "tables": [
            rough(re.sub(r"\w{64}", "", text)) for text in texts("tables/*", "codes/*", "counts/*", "experiment.yaml")
        ],
        "figures": [re.findall(r"<\w+|>[^<]+<", text) for text in texts("figures/*.svg")],
        "page": [re.sub(r'data:image[^"]*', "", unpacked(text)) for text in texts("index.html")],
    }


@pytest.mark.parametrize("stage", REVISIONS)
@pytest.mark.slow
def test_a_stage_changes_only_with_its_number(outputs, stage):
    assert outputs[stage]
    assert digest(outputs[stage])[:12] == PINNED[stage][-1]
    assert len(PINNED[stage]) == REVISIONS[stage]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "expected"),
    [("search", {"synthesize": 1}), ("certify", {"certify": 2}), ("sample", {"sample": 2}), ("figures", {})],
)
def test_a_new_number_repeats_its_stage(clone, stage, expected):
    program = f"import ftsp._pipeline.revisions as r, ftsp._cli.main as m; r.REVISIONS[{stage!r}] += 1; m.main()"
    command = [sys.executable, "-c", program, "run", "--config", clone / "my.yaml", "--out", clone / "out", "--", "-n"]
    ran = Counter(re.findall(r"^(?:local)?rule (\w+):", subprocess.check_output(command, text=True), re.M))
    assert (computed(ran), ran["page"]) == (expected, 1)
