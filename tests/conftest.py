import pytest

# Workers take whole files in this order. Were one of these last, the other worker would wait minutes for it.
LONGEST = [
    "test_lower_bounds",
    "test_pairs",
    "test_bookkeeping",
    "test_interruptions",
    "test_reruns",
    "test_snakemake",
    "test_search",
    "test_dataset",
    "test_page",
    "test_doc_examples",
]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def turn(item):
        stem = item.path.stem
        return LONGEST.index(stem) if stem in LONGEST else len(LONGEST) + (item.path.parent.name != "pipeline")

    items.sort(key=turn)
