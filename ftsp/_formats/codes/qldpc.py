"""The code objects of the qLDPC package, known by their members so that it need not be installed."""

from __future__ import annotations

from typing import Any, Protocol, runtime_checkable

import numpy as np

from ftsp._errors import InputError
from ftsp._formats.codes.content import Content
from ftsp._formats.codes.documents import read_document


@runtime_checkable
class QldpcCode(Protocol):
    @property
    def name(self) -> str: ...

    def get_logical_ops(self) -> Any: ...

    def get_stabilizer_ops(self) -> Any: ...


def read_qldpc(code: Any) -> Content:
    """Its checks and its logical operators, both as [X | Z]."""
    if code.field.order != 2:
        raise InputError(f"{code.name} is a code over GF({code.field.order}). Only qubit codes are supported.")
    if code.is_subsystem_code:
        raise InputError(f"{code.name} is a subsystem code. Fix its gauge, and give the stabilizer code that results.")
    if not hasattr(code, "matrix_x"):  # its logical operators may mix X and Z, even if its checks do not
        raise InputError(f"{code.name} is not of qLDPC's class CSSCode. If it is a CSS code, give its to_css().")
    operators = {"h": code.matrix} | ({"logical": code.get_logical_ops(symplectic=True)} if code.dimension else {})
    return read_document({key: np.array(rows, dtype=np.uint8) for key, rows in operators.items()}, code.name)
