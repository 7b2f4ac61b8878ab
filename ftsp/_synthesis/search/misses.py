"""How often each move has found no valid circuit at each gate, so that it is tried where it has a chance.

Most gates of a large circuit are rigid, and a try costs a pass through the whole list.
"""

from __future__ import annotations

from ftsp._kernels import inner
from ftsp._synthesis.kernels.stream import below
from ftsp._synthesis.search.draft import MOST_MOVES
from ftsp._synthesis.search.gates import MAX_GATES, Draft, name_of


@inner
def promising_gate(draft: Draft, move: int, draws: int) -> int:
    """Draw so many gates, and take the one at which the move has missed least."""
    index = below(draft, draft.size)
    for _ in range(1, draws):
        other = below(draft, draft.size)
        if draft.misses[name_of(draft.gates[other]), move] < draft.misses[name_of(draft.gates[index]), move]:
            index = other
    return index


@inner
def halve(draft: Draft) -> None:
    """Old misses fade, as the circuit around a gate changes."""
    for name in range(MAX_GATES):
        for move in range(MOST_MOVES):
            draft.misses[name, move] >>= 1
