"""Independent random streams from one seed."""

from __future__ import annotations

import hashlib


def derived_seed(*parts: object) -> int:
    """64 bits that depend on the text of the parts alone, so they are the same in every process."""
    return int.from_bytes(hashlib.sha256(" ".join(map(str, parts)).encode()).digest()[:8], "little")
