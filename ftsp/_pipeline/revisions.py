"""A number for each stage, which is part of the key of its results.

Raise one when the stage's output changes, and the stage runs again. tests/pipeline/test_revisions.py tells when.
"""

REVISIONS = {
    "search": 2,
    "greedy": 1,
    "sat": 1,
    "naive": 1,
    "certify": 2,
    "sample": 2,
    "tables": 3,
    "figures": 2,
    "page": 2,
}
