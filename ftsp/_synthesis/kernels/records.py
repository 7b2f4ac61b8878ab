"""A kernel's state is one NumPy record of smaller records, each declared by the module that works on it.

So a kernel passes one pointer, and a checkpoint is a copy of the bytes.
"""

from __future__ import annotations

from typing import Any

import numpy as np

Record = Any  # Numba gives the fields of records as attributes, which type checkers cannot follow.


def record(**fields: Any) -> np.dtype[np.void]:
    """The type of a record with these fields. Each is a type, or a type and a shape."""
    return np.dtype(list(fields.items()), align=True)


def zeroed(dtype: np.dtype[np.void]) -> Record:
    """A new record, which a kernel can change in place."""
    return np.zeros(1, dtype)[0]
