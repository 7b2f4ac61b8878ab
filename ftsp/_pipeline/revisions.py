"""A number for each stage, which is part of the key of its results.

When a stage gives other results, its number must rise, and then it runs again. tests/pipeline/test_revisions.py tells
when, and `make revisions` raises the numbers.
"""

REVISIONS = {
    # A synthesis depends on its method, and on each of these five that its request asks for.
    "search": 6,
    "greedy": 2,
    "sat": 1,
    "naive": 2,
    "frame": 2,
    "device": 2,
    "blocks": 2,
    "corrects": 2,
    "round": 1,
    "magic": 2,
    "certify": 5,
    # Rates depend on the first, on the second if their noise is a device's, and on the third for a round.
    "sample": 2,
    "calibration": 1,
    "memory": 1,
    "layer": 1,
    "baseline": 1,
    "figures": 6,
    "page": 7,
}


def revisions(*stages: str) -> dict[str, int]:
    return {stage: REVISIONS[stage] for stage in stages}
