"""A config that searches and adds to a library, and one that only chooses from it."""

import pytest

import ftsp
from ftsp._library.index import read_index
from tests.pipeline.helpers import computed, planned, run, table

SEARCHING = {"codes": "carbon", "methods": "greedy", "shots": 0, "library": "mine", "add_to_library": True}
CHOOSING = {"codes": "carbon", "choose": True, "max_depth": [None, 2], "shots": 0, "library": "mine"}


@pytest.mark.slow
def test_searching_improves_the_library_and_the_dataset_follows(tmp_path):
    library = tmp_path / "mine"
    assert computed(run(tmp_path, SEARCHING, "additions")) == {"synthesize": 1, "add": 1}
    assert computed(planned(tmp_path, SEARCHING, "additions")) == {}
    (first,) = read_index(library).entries
    assert (first.origin["method"], first.origin["version"]) == ("greedy", ftsp.__version__)

    assert computed(run(tmp_path, CHOOSING, "circuits")) == {"certify": 1}
    chosen, capped = table(tmp_path / "out", "circuits")
    assert (chosen["cnots"], chosen["certified"], capped["status"]) == (str(first.cnots), "True", "not_found")
    assert "method greedy" in chosen["origin"]

    run(tmp_path, SEARCHING | {"methods": "search", "start": "best", "steps": 200_000, "seeds": 2}, "additions")
    better = min(read_index(library).entries, key=lambda entry: entry.cnots)
    assert better.cnots < first.cnots
    assert (better.origin["start"], better.origin["steps"]) == (first.file, 200_000)
    assert computed(run(tmp_path, CHOOSING, "circuits")) == {"certify": 1}
    assert table(tmp_path / "out", "circuits")[0]["cnots"] == str(better.cnots)
