"""What a walker does when. It works in rounds that start short and grow, so that a run of any length is well spent.

A round anneals freely, then presses a copy toward the caps, if any, and polishes a copy of the best circuit. Once
the rounds are long enough for a circuit to settle, the walker takes turns between a fresh start and its best circuit.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ftsp._choices import Target
from ftsp._synthesis.search.layout import MAX_FAULTS, RECORD_WIDTHS
from ftsp._synthesis.search.problem import Snapshot
from ftsp._synthesis.search.walker import Phase

_SHORT_ROUNDS = 6
_ROUNDS_PER_LINE = 3
_LOWEST_RUNG = 2
_RUNGS = MAX_FAULTS - _LOWEST_RUNG
_GENTLE_SLOPE, _PRESSING_SLOPE = 0.003, 0.012
_FREE_SLOPES = (0.005, 0.005, 0.02, 0.005, 0.06)
_HARM_WEIGHTS = (30.0, 20.0, 45.0)
_FIGURES = {Target.DEPTH: ("depth", "cnots"), Target.QUBITS: ("width", "cnots", "depth"), Target.ERROR: ("harm",)}


@dataclass(frozen=True)
class Plan:
    """A phase depends on its number and the records so far, and never on the budget.

    So a run is the beginning of every longer run with the same seed.
    """

    n: int
    faults: int
    target: Target
    whole_front: bool
    depth_cap: int | None
    width_cap: int | None
    least_depth: int
    encoder: Snapshot | None  # where fresh starts begin; None keeps to the circuit that the user gave

    def __call__(self, number: int, records: list[Snapshot]) -> Phase | None:
        """None skips the phase."""
        turn, part = divmod(number, _RUNGS + 3)
        line, place = divmod(turn - _SHORT_ROUNDS, _ROUNDS_PER_LINE)
        fresh = self.encoder is not None and (turn == 0 or (line > 0 and line % 2 == 1 and place == 0))
        usual = self.usual(turn)
        if part < _RUNGS:
            # Raising the number of faults one at a time settles far sooner than asking for all at once.
            faults, start = _LOWEST_RUNG + part, None if part else self.encoder
            climbing = replace(usual, steps=300 * self.n * faults**3, faults=faults, start=start)
            return climbing if fresh and faults < self.faults else None
        best = self.best(records, self.depth_cap, *_FIGURES.get(self.target, ("cnots", "depth")))
        if part == _RUNGS:
            smallest = best if self.target is Target.ERROR else self.best(records, None, "cnots", "depth")
            start = smallest if line > 0 and place == 0 and not fresh else None
            return self._free(
                turn, replace(usual, start=self.encoder if fresh and self.faults <= _LOWEST_RUNG else start)
            )
        if part == _RUNGS + 1:
            return self._press(turn, usual, records, best)
        return self._polish(turn, usual, records, best)

    @property
    def minds_depth(self) -> bool:
        return self.whole_front or self.target is Target.DEPTH or self.depth_cap is not None

    def _minds_harm(self, turn: int) -> bool:
        """With three faults the estimate makes a step so dear that the circuit had better settle first."""
        return self.target is Target.ERROR and turn >= (1 if self.faults < 3 else _SHORT_ROUNDS)

    def usual(self, turn: int) -> Phase:
        settling = 500 * (self.n * (self.faults or 2)) ** 2
        growth = 1.6 ** (turn - _SHORT_ROUNDS) if turn < _SHORT_ROUNDS else 1 + (turn - _SHORT_ROUNDS) / 12
        # No one setting suits all codes: strong penalties in the cold alternate with mild ones in the warm.
        pressure, hot, cold = (0.06, 0.36, 0.27) if turn % 3 == 2 else (0.11, 0.32, 0.24)
        widest = RECORD_WIDTHS - 1 if self.target is Target.QUBITS else None
        width = widest if self.width_cap is None else self.width_cap
        usual = Phase(
            int(settling * growth) + 1, self.faults, hot, cold, pressure, width_cap=width, slope=_GENTLE_SLOPE
        )
        if self.faults:
            return usual
        # A bare encoder has no violations to drive it on. So single faults count as such, at almost no cost.
        pressure, restlessness = (0.02, 0.2) if turn % 2 else (0.03, 0.06)
        return replace(usual, faults=1, hot=0.23, cold=0.19, pressure=pressure, restlessness=restlessness)

    def _free(self, turn: int, usual: Phase) -> Phase:
        if self._minds_harm(turn):
            weight = _HARM_WEIGHTS[turn % len(_HARM_WEIGHTS)]
            return replace(usual, depth_cap=self.depth_cap, harm_weight=weight, slope=0.0, hot=0.6, cold=0.25)
        if self.minds_depth:
            return replace(usual, steps=usual.steps * 2 // 3 + 1, slope=_FREE_SLOPES[turn % len(_FREE_SLOPES)])
        return replace(usual, steps=usual.steps // 2 + 1) if self.target is Target.QUBITS else usual

    def _press(self, turn: int, usual: Phase, records: list[Snapshot], best: Snapshot | None) -> Phase | None:
        pressed = replace(usual, steps=usual.steps // 2 + 1, depth_cap=self.depth_cap, main=False)
        shallowest = self.best(records, None, "depth", "cnots")
        if self.target is Target.QUBITS and best:
            return replace(pressed, width_cap=max(best.width - 1, 0), start=best if turn % 2 else None)
        if shallowest and (self.whole_front or (self.target is Target.DEPTH and best)):
            pressed = replace(pressed, depth_cap=max(shallowest.depth - 1, self.least_depth), slope=_PRESSING_SLOPE)
            if turn >= _SHORT_ROUNDS and turn % _ROUNDS_PER_LINE:  # late in a line, it can spare itself
                return replace(pressed, steps=usual.steps, main=True)
            return replace(pressed, start=shallowest if turn % 2 else None)
        if self.depth_cap is None or self._minds_harm(turn):
            return None
        if best is None:  # a cap that is hard to meet takes the whole line
            return replace(pressed, steps=2 * usual.steps, main=True, slope=_PRESSING_SLOPE)
        return replace(pressed, slope=_PRESSING_SLOPE)

    def _polish(self, turn: int, usual: Phase, records: list[Snapshot], best: Snapshot | None) -> Phase | None:
        aside = replace(usual, steps=usual.steps // 3 + 1, main=False, slope=_PRESSING_SLOPE, start=best)
        if self.target is Target.ERROR or not records:
            return None
        cap: int | None
        if self.whole_front:
            fewest = self.best(records, None, "cnots", "depth")
            cap = min(record.depth for record in records) + turn % 4
            start = self.best(records, cap + turn // 4 % 2, "cnots", "depth")
            if turn % 3 == 2 or start is None:
                return self._tilt(turn, replace(aside, steps=usual.steps // 2 + 1, start=fewest))
            return replace(aside, steps=usual.steps // 2 + 1, start=start, depth_cap=cap)
        if self.target is Target.QUBITS and best:
            return replace(aside, depth_cap=self.depth_cap, width_cap=best.width, slope=_GENTLE_SLOPE)
        if self.minds_depth:
            cap = best.depth if best and self.target is Target.DEPTH else self.depth_cap
            # A circuit just over the cap is often a better start than one within it.
            near = self.best(records, cap + turn % 2, "cnots", "depth") if cap is not None else None
            start = near or self.best(records, None, "depth", "cnots")
            return replace(aside, depth_cap=cap, start=start) if start else None
        return self._tilt(turn, replace(aside, steps=usual.steps // 8 + 1))

    def _tilt(self, turn: int, aside: Phase) -> Phase | None:
        """By the slope alone, and every other time by a cap just under the start's depth."""
        if aside.start is None:
            return None
        return replace(aside, depth_cap=aside.start.depth - 1) if turn % 2 else aside

    def best(self, records: list[Snapshot], depth_cap: int | None, *figures: str) -> Snapshot | None:
        fitting = [
            record
            for record in records
            if (depth_cap is None or record.depth <= depth_cap)
            and (self.width_cap is None or record.width <= self.width_cap)
        ]
        return min(fitting, key=lambda record: [getattr(record, name) for name in figures], default=None)
