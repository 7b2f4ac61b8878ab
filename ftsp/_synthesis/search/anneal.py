"""The Metropolis loop, and the list of the terms of its energy."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from ftsp._kernels import inner, kernel
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.stream import uniform
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search import bridges, corrections, misses, violations
from ftsp._synthesis.search.draft import DRAFT, fit_ancillas, keep_trial, reset_trial
from ftsp._synthesis.search.gates import MAX_GATES, name_of
from ftsp._synthesis.search.moves import Move, propose, propose_on_device
from ftsp._synthesis.search.rate import RATE
from ftsp._synthesis.search.settings import EpochSettings
from ftsp._synthesis.search.shape import PLAIN_SHAPE, SHAPE
from ftsp._synthesis.search.size import SIZE
from ftsp._synthesis.search.term import Term, energy_of

_TERMS = (SIZE, bridges.BRIDGES, SHAPE, violations.VIOLATIONS, corrections.CORRECTIONS, RATE)
_PLAIN_TERMS = (SIZE, PLAIN_SHAPE, violations.VIOLATIONS)
Annealer = Callable[[Any, Tables, Any, int, int], bool]

_PERIOD = 2048  # steps between adaptations
_PERIODS_TO_HALVE_MISSES = 12
_TIGHTENING, _EASING = 1.004, 0.98
_EVERY_TERM = -1  # as a bit mask
_SPARE_GATES = 40  # A move may hold so many gates more than it ends with.

WALK = record(
    step="i8",  # within the epoch
    passed="i8",  # the gates and qubits that all steps have gone through
    work="i8",  # that plus all lookups: a measure of time that repeats exactly, in units of about 7 ns
    is_new="?",  # whether the circuit or the settings were replaced
    settings=record(**{name: type(value) for name, value in EpochSettings(0, 0)._asdict().items()}),
    move_shares=("f8", len(Move)),  # the cumulative chances of the moves
    temperature="f8",
    never_met="i8",  # the terms that no circuit of this period has met, as bits
    all_met="?",  # whether some circuit of this period has met them all
    least_estimate="f8",  # the estimate of the rate that a record of this epoch must beat
    draft=DRAFT,
    **{term.name: term.state for term in _TERMS},
)


def _annealer(
    terms: Sequence[Term], pick_gate: Callable[[Record, int], int], propose: Callable[[Record, int, int], bool]
) -> Annealer:
    begin, accepts, most_gain, unmet_terms, adapt_terms = energy_of(terms)

    @inner
    def step(walk: Record, tables: Tables) -> bool:
        """Try one move. The Metropolis threshold is drawn first, so that work stops as soon as it is passed."""
        draft = walk.draft
        max_rise = -walk.temperature * math.log(uniform(draft))
        reset_trial(draft)
        draw, move = uniform(draft), 0
        for share in walk.move_shares:
            move += draw > share
        adds_check = move == Move.FLAG_ERROR or move == Move.CHECK_ERROR
        if adds_check:
            violations.choose_faults_to_catch(walk)
        index = pick_gate(walk, move)
        gain = most_gain(walk) - (0.0 if adds_check else violations.unlikely_gain(walk))
        draft.most_gates = int(min(draft.size + max_rise + gain, MAX_GATES - _SPARE_GATES))
        if not propose(draft, move, index):
            draft.misses[name_of(draft.kept.gates[index]), move] += 1
            return False
        if not accepts(walk, tables, max_rise):
            return False
        keep_trial(draft)
        return True

    @inner
    def adapt(walk: Record) -> None:
        """Stay at the edge of what is allowed: lower all costs after a success, and else raise the unmet ones."""
        settings = walk.settings
        walk.temperature = settings.hot * (settings.cold / settings.hot) ** (walk.step / settings.steps)
        if walk.step % (_PERIODS_TO_HALVE_MISSES * _PERIOD) == 0:
            misses.halve(walk.draft)
        fit_ancillas(walk.draft)
        if walk.all_met:
            adapt_terms(walk, 0, 1.0, _EASING)
        else:
            adapt_terms(walk, walk.never_met or _EVERY_TERM, _TIGHTENING, 1 / _TIGHTENING)
        walk.never_met, walk.all_met = _EVERY_TERM, False

    @inner
    def is_record(walk: Record, fewest_cnots: Any) -> bool:
        """Whether the circuit that has just been kept belongs in the archive."""
        unmet = unmet_terms(walk)
        walk.never_met &= unmet
        walk.all_met |= not unmet
        if not (violations.is_met(walk) and corrections.is_met(walk) and bridges.is_met(walk)):
            return False
        if walk.settings.rate_weight:
            return bool(
                not unmet and walk.rate.estimate < walk.least_estimate and walk.rate.detected <= walk.rate.most_detected
            )
        (pauses, widths, depths), shape = fewest_cnots.shape, walk.shape
        fewest = fewest_cnots[min(shape.pauses, pauses - 1), min(shape.width, widths - 1), min(shape.depth, depths - 1)]
        return bool(walk.size.cnots + walk.bridges.cnots < fewest)

    @inner
    def run(walks: Any, tables: Tables, fewest_cnots: Any, until: int, most_work: int) -> bool:
        walk = walks[0]
        if walk.is_new:
            walk.is_new = False
            fit_ancillas(walk.draft)
            begin(walk, tables)
        while walk.step < until and walk.work < most_work:
            walk.passed += 2 * (walk.draft.size + walk.draft.qubits)
            if violations.is_counting(walk):
                violations.count_on(walk, tables)
                is_kept = not violations.is_counting(walk)
            else:
                if walk.step % _PERIOD == 0:
                    adapt(walk)
                walk.step += 1
                is_kept = violations.is_counted(walk) and walk.draft.kept.size > 0 and step(walk, tables)
            sides = walk.violations.sides
            walk.work = walk.passed + sides[0].path.effort.spent + sides[1].path.effort.spent
            walk.work += walk.corrections.patterns.effort.spent + walk.rate.path.effort.spent
            if is_kept and is_record(walk, fewest_cnots):
                return True
        return False

    return run


@inner
def _pick_any_gate(walk: Record, move: int) -> int:
    return corrections.refocus(walk, violations.pick_gate(walk, move))


_run = _annealer(_TERMS, _pick_any_gate, propose_on_device)
_run_plainly = _annealer(_PLAIN_TERMS, violations.pick_gate, propose)


@kernel
def anneal(walks: Any, tables: Tables, fewest_cnots: Any, until: int, most_work: int) -> bool:
    """Run until that step or that much work is done, or return True at a fault-tolerant record.

    How the steps are divided among calls has no influence.
    """
    return _run(walks, tables, fewest_cnots, until, most_work)


@kernel
def anneal_plainly(walks: Any, tables: Tables, fewest_cnots: Any, until: int, most_work: int) -> bool:
    """The same walk, where there is no device, reuse, table or rate. It takes half of the time to compile."""
    return _run_plainly(walks, tables, fewest_cnots, until, most_work)
