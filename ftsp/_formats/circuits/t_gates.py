"""Where a file may have T gates: in one layer, on one block, and only if it is read as a magic state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from operator import or_

from ftsp._deadline import in_time
from ftsp._formats.circuits.facts import UnusableError
from ftsp._keywords import option
from ftsp._model.ops import Op


def only_in_magic_states() -> str:
    return f"T gates are read only with {option('state', 'T')} or {option('state', 'CCZ')}."


def require_one_layer(ops: Sequence[Op], lines: Sequence[int]) -> None:
    """No T gate may follow from another, and all must act on qubits that gates have joined. Each has its line."""
    if not lines:
        return
    pasts: dict[int, int] = defaultdict(int)  # For each qubit, the positions of the operations that it follows from.
    gates: dict[int, int] = {}
    for position, op in enumerate(in_time(ops)):
        past = reduce(or_, (pasts[qubit] for qubit in op.qubits if not op.resets), 1 << position)
        pasts |= dict.fromkeys(op.qubits, past)
        gates |= {position: past} if op.is_t else {}

    def misfits(gate: int) -> int:
        related = sum(bool(gates[gate] >> other & 1 or gates[other] >> gate & 1) for other in gates) - 1
        is_apart = not gates[gate] & block or (gate in kept and 2 * len(kept) < len(gates))
        return related + len(gates) * is_apart

    # A block that is read out has handed its state to another, so a gate on a qubit that is kept lies on that other.
    last_read = {op.qubits[0]: position for position, op in enumerate(ops) if op.measures}
    kept = {gate for gate in gates if last_read.get(ops[gate].qubits[0], 0) < gate}
    block = max(_blocks(list(gates.values())), key=lambda each: sum(each >> gate & 1 for gate in gates))
    run_length: dict[int, int] = {}
    for is_t, run in groupby(range(len(ops)), key=gates.__contains__):
        run_length |= dict.fromkeys(members := list(run), len(members)) if is_t else {}
    ranked = zip(in_time(gates), lines, strict=True)
    worst, _, line = max((misfits(gate), -run_length[gate], line) for gate, line in ranked)
    if worst:
        raise UnusableError(
            f"line {line}: this T gate lies outside the layer. A magic state may have one T or T† on each qubit of "
            "one block, and no others."
        )


def _blocks(pasts: Sequence[int]) -> list[int]:
    """The unions of the pasts that overlap."""
    blocks: list[int] = []
    for past in in_time(pasts):
        joined = reduce(or_, (block for block in blocks if block & past), past)
        blocks = [*(block for block in blocks if not block & past), joined]
    return blocks
