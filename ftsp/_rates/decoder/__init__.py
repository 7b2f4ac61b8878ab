"""Decoding the data's syndrome, and judging whether a run has failed."""
