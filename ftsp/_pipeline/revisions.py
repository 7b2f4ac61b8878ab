"""A number for each stage, which is part of the key of its results.

Raise one when the stage's output changes, and the stage runs again. tests/pipeline/test_revisions.py tells when.
"""

REVISIONS = {
    "search": 1,
    "greedy": 1,
    "sat": 1,
    "naive": 1,
    "certify": 1,
    "sample": 1,
    "tables": 1,
    "figures": 1,
    "page": 1,
}
