"""The entries to the paper's methods."""

from __future__ import annotations

from pathlib import Path

from ftsp._choices import PartMethod
from ftsp._synthesis.bounds import too_few_qubits
from ftsp._synthesis.paper import heuristic
from ftsp._synthesis.task import Outcome, Task


def greedy(task: Task) -> Outcome:
    """Greedy elimination and set cover. A step is one encoder, with its verification in every combination."""
    return too_few_qubits(task) or heuristic.greedy(task)


def naive(task: Task) -> Outcome:
    """The baseline that measures every generator. A step is one encoder."""
    return too_few_qubits(task) or heuristic.naive(task)


def sat(task: Task, encoder: PartMethod, verification: PartMethod, proofs: Path | None) -> Outcome:
    """The exact methods. A step is one conflict of the solver."""
    from ftsp._synthesis.paper.exact.method import exact

    return too_few_qubits(task) or exact(task, encoder, verification, proofs)
