"""The term for CNOTs. A virtual gate counts for a fraction of one."""

from __future__ import annotations

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search.draft import mark_virtual_gates
from ftsp._synthesis.search.term import Term


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    size, virtual = walk.size, mark_virtual_gates(walk.draft)
    size.cnots = walk.draft.size - virtual
    size.cost = size.cnots + walk.settings.virtual_price * virtual
    return float(size.cost - size.kept_cost)


@inner
def _keep(walk: Record) -> None:
    walk.size.kept_cost = walk.size.cost


@inner
def _begin(walk: Record, tables: Tables) -> None:
    _rise(walk, tables, 0.0)
    _keep(walk)


SIZE = Term("size", record(cnots="i8", cost="f8", kept_cost="f8"), _begin, _rise, _keep)
