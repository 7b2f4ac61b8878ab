"""One walk through the circuits: the Python side of the kernels."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.search.draft import NOWHERE
from ftsp._synthesis.search.gates import FIELD_MASK, MAX_GATES, NAME_SHIFT, TARGET_SHIFT
from ftsp._synthesis.search.moves import Move
from ftsp._synthesis.search.problem import SearchProblem
from ftsp._synthesis.search.settings import EpochSettings
from ftsp._synthesis.search.shape import BASE_PRICE
from ftsp._synthesis.search.snapshots import Snapshot

MOVE_WEIGHTS = {
    Move.SHIFT: 16,
    Move.DELETE_TWO: 18,
    Move.DELETE_ALIKE: 14,
    Move.SPLIT: 16,
    Move.CLEAR_ANCILLA: 4,
    Move.REVERSE: 5,
    Move.EXCHANGE: 4,
    Move.ADD_PARTNER: 3,
    Move.FLAG_ERROR: 3,
    Move.CHECK_ERROR: 3,
    Move.MOVE_QUBIT: 30,
    Move.HAND_OVER: 4,
    Move.PASS_THROUGH: 12,
    Move.SKIP_RESET: 4,
}
_ROLES_NEEDED = {Move.CLEAR_ANCILLA: 2, Move.FLAG_ERROR: 2, Move.CHECK_ERROR: 2, Move.ADD_PARTNER: 4}
_DEVICE_MOVES, _MOVES_AGAINST_PAUSES = (Move.MOVE_QUBIT, Move.HAND_OVER), (Move.PASS_THROUGH, Move.SKIP_RESET)
_STRICTNESS_FOR_A_NEW_FAULT = 0.3  # With more, each new violation would get a check of its own at once.
_LEAST_GAIN_OF_A_RECORD = 0.01
_HARD_STRICTNESS, _HARD_PRICE = 20.0, 40 * BASE_PRICE


class Walk:
    def __init__(self, problem: SearchProblem, seed: int) -> None:
        self._problem, self.memory = problem, problem.template.copy()
        self.state: Record = self.memory[0]
        self.state["draft"]["random"] = seed

    @property
    def steps_left(self) -> int:
        """The steps that remain of the present epoch."""
        return int(self.state["settings"]["steps"] - self.state["step"])

    @property
    def work(self) -> int:
        return int(self.state["work"])

    @property
    def faults(self) -> int:
        """The number of faults that the present epoch tolerates, or 0 before the first."""
        return int(self.state["settings"]["faults"])

    def begin(self, start: Snapshot, settings: EpochSettings) -> None:
        """Begin an epoch. What the walk has learnt about its constraints stays while they do."""
        state, problem, former = self.state, self._problem, EpochSettings(*self.state["settings"].item())
        if settings.faults != former.faults:
            strictness = _STRICTNESS_FOR_A_NEW_FAULT if 0 < former.faults < settings.faults else 1
            state["violations"]["sides"]["log_penalty"], state["violations"]["strictness"] = 0, strictness
            state["corrections"]["strictness"] = strictness
        if settings.caps != former.caps:
            state["shape"]["price"], state["shape"]["strictness"] = BASE_PRICE, 1
        state["settings"], state["step"], state["is_new"], state["least_estimate"] = settings, 0, True, math.inf
        order = int(state["rate"]["goals"]["order"].max()) if settings.rate_weight else 0
        state["violations"]["largest_set"] = max(settings.faults, order)
        weights = np.cumsum([MOVE_WEIGHTS[move] * self._can_use(move) for move in Move])
        state["move_shares"] = weights / weights[-1]

        start, draft = problem.numbering.tidied(start), state["draft"]
        size = draft["kept"]["size"] = len(start.gates)
        gates = np.array(start.gates, dtype=np.int64)
        draft["kept"]["gates"][:size] = gates | np.arange(size) << NAME_SHIFT
        draft["names"]["free_count"], draft["misses"] = MAX_GATES - size, 0
        draft["names"]["free"][: MAX_GATES - size] = np.arange(size, MAX_GATES)[::-1]
        plus = draft["ends"]["role"] > 0
        plus[gates & FIELD_MASK] = plus[gates >> TARGET_SHIFT] = False
        plus[start.plus] = True
        draft["kept"]["starts"], draft["kept"]["sites"] = problem.words * plus, NOWHERE
        draft["kept"]["sites"][: len(start.sites)] = start.sites
        draft["kept"]["entering"], inputs = 0, list(start.inputs)
        draft["kept"]["entering"][inputs], draft["kept"]["starts"][inputs] = (
            np.arange(len(inputs)) + 1,
            problem.input_forms,
        )

    def harden(self, strictness: float) -> None:
        """For this epoch, make the caps all but hard, and a violation about as costly as the check that prevents it."""
        self.state["violations"]["strictness"] = strictness
        self.state["shape"]["strictness"], self.state["shape"]["price"] = _HARD_STRICTNESS, _HARD_PRICE

    @property
    def violations(self) -> float:
        """The number of violations of the kept circuit. It is infinite if that breaks a cap."""
        state = self.state
        return math.inf if state["shape"]["kept_excess"] else int(state["violations"]["sides"]["count"].sum())

    def _can_use(self, move: Move) -> bool:
        draft = self.state["draft"]
        if move in _DEVICE_MOVES + _MOVES_AGAINST_PAUSES:
            return bool(draft["chip"]["sites"] and (move in _DEVICE_MOVES or draft["ends"]["minds_pauses"]))
        return len(self._problem.numbering.roles) >= _ROLES_NEEDED.get(move, 0)

    def advance(self, steps: int, most_work: int, fewest_cnots: NDArray[np.int16]) -> tuple[int, Snapshot | None]:
        """Stop after these steps, at that work, or at a record. Return the steps made, and the record."""
        state, before = self.state, int(self.state["step"])
        until = before + min(steps, self.steps_left)
        is_record = self._problem.anneal(self.memory, self._problem.tables, fewest_cnots, until, most_work)
        return int(state["step"]) - before, self._record() if is_record else None

    def _record(self) -> Snapshot:
        state = self.state
        estimate = float(state["rate"]["estimate"]) if state["settings"]["rate_weight"] else math.inf
        state["least_estimate"] = estimate - _LEAST_GAIN_OF_A_RECORD
        found, bridges, shape = self.circuit(), state["bridges"], state["shape"]
        ends = bridges["path_end"][: len(found.gates) + 1].tolist() if found.sites else []
        paths = [bridges["paths"][start:end].tolist() for start, end in pairwise(ends)]
        cnots = int(state["size"]["cnots"] + bridges["cnots"])
        figures: dict[str, Any] = {name: int(shape[name]) for name in ("depth", "width", "pauses")}
        return found._replace(paths=paths, cnots=cnots, estimate=estimate, **figures)

    def circuit(self) -> Snapshot:
        kept = self.state["draft"]["kept"]
        gates = kept["gates"][: kept["size"]] % (1 << NAME_SHIFT)
        used = np.arange(len(kept["starts"])) < self._problem.numbering.first_spare
        used[gates & FIELD_MASK] = used[gates >> TARGET_SHIFT] = True
        entering = kept["entering"]
        inputs = sorted(np.flatnonzero(entering).tolist(), key=entering.__getitem__)
        used[inputs] = True
        sites = kept["sites"][: np.flatnonzero(used)[-1] + 1].tolist() if self.state["draft"]["chip"]["sites"] else []
        return Snapshot(
            gates.tolist(), np.flatnonzero(used & (kept["starts"] != 0) & (entering == 0)).tolist(), sites, inputs
        )
