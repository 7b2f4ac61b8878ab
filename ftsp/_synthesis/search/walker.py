"""A walker through the circuits: it runs the phases of a plan, and keeps the circuits that set records."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ftsp._synthesis.search import layout
from ftsp._synthesis.search.anneal import anneal
from ftsp._synthesis.search.moves import shares
from ftsp._synthesis.search.problem import Problem, Snapshot
from ftsp._synthesis.search.shape import BASE_PRICE

_HARM_RECORDS_KEPT = 6
_HARM_RECORD_GAIN = 0.01


@dataclass(frozen=True)
class Phase:
    steps: int
    faults: int
    hot: float
    cold: float
    pressure: float
    start: Snapshot | None = None  # None goes on from where the last phase with `main` set ended
    main: bool = True
    depth_cap: int | None = None
    width_cap: int | None = None
    slope: float = 0.0
    harm_weight: float = 0.0
    restlessness: float = 0.0


Planner = Callable[[int, list[Snapshot]], Phase | None]


class Walker:
    def __init__(self, problem: Problem, plan: Planner, seed: int) -> None:
        self.problem, self._plan = problem, plan
        self.chains, self.sides = problem.chain.copy(), problem.sides.copy()
        self._chain: Any = self.chains[0]
        self._chain["random"], self._chain["fewest"], self._chain["faults"] = seed, layout.MAX_GATES, -1
        self.records: list[Snapshot] = []  # no one of them beats another in CNOTs, depth and width
        self.harm_records: list[Snapshot] = []  # the best of different phases, as the harm is only an estimate
        self.main = problem.start
        self.phases = 0
        self.phase_is_main = False
        self._begin_phase()

    @property
    def step(self) -> int:
        return int(self._chain["step"])

    def advance(self, until: int) -> None:
        while self.step < until:
            end = int(self._chain["phase_start"] + self._chain["phase_steps"])
            self._run(min(until, end), fresh=False)
            if self.step >= end:
                self._begin_phase()

    def _run(self, until: int, *, fresh: bool) -> None:
        """Run up to that step or to the next record."""
        if not anneal(self.chains, self.sides, self.problem.tables, until, fresh):
            return
        chain, found = self._chain, self._current()
        if chain["harm_weight"]:
            chain["least_harm"] = found.harm - _HARM_RECORD_GAIN
            earlier = [old for old in self.harm_records if old.step < chain["phase_start"]]
            self.harm_records = sorted([*earlier, found], key=lambda record: record.harm)[:_HARM_RECORDS_KEPT]
        else:
            beaten = chain["fewest"][
                min(found.width, layout.RECORD_WIDTHS - 1) :, min(found.depth, layout.RECORD_DEPTHS - 1) :
            ]
            np.minimum(beaten, found.cnots, out=beaten)
            self.records = [old for old in self.records if not _beats(found, old)] + [found]

    def _current(self) -> Snapshot:
        """The kept circuit. Its figures hold only at a record."""
        chain = self._chain
        gates = (chain["kept_gates"][: chain["kept_size"]] & 0xFFFFFFFF).tolist()
        plus = np.flatnonzero(chain["kept_inputs"]).tolist()
        return Snapshot(
            gates,
            plus,
            int(chain["kept_cnots"]),
            int(chain["depth"]),
            int(chain["width"]),
            float(chain["harm"]) if chain["harm_weight"] else math.inf,
            self.step,
        )

    def _begin_phase(self) -> None:
        chain = self._chain
        if self.phase_is_main:
            self.main = self._current()
        phase = None
        while phase is None:
            phase = self._plan(self.phases, self.records + self.harm_records)
            self.phases += 1
        self.phase_is_main = phase.main
        if phase.faults != chain["faults"] or phase.start is self.problem.start:
            self.sides["log_penalty"], chain["strictness"] = 0, 1
        caps = [layout.UNCAPPED if cap is None else cap for cap in (phase.depth_cap, phase.width_cap)]
        if caps != [chain["depth_cap"], chain["width_cap"]]:
            chain["excess_price"], chain["cap_strictness"] = BASE_PRICE, 1
        chain["depth_cap"], chain["width_cap"] = caps
        chain["phase_start"], chain["phase_steps"] = self.step, phase.steps
        chain["recording"], chain["least_harm"] = phase.faults == self.problem.faults, math.inf
        for name in ("faults", "hot", "cold", "pressure", "slope", "harm_weight", "restlessness"):
            chain[name] = getattr(phase, name)
        partners, reuse = chain["ancilla_kinds"] > 2, phase.width_cap is not None
        cumulative = np.cumsum(shares(ancillas=bool(self.problem.measured), partners=partners, reuse=reuse))
        chain["shares"] = cumulative / cumulative[-1]

        start = phase.start or self.main
        size = chain["kept_size"] = len(start.gates)
        chain["kept_gates"][:size] = np.array(start.gates, dtype=np.int64) | np.arange(size) << 32
        chain["free_count"] = layout.MAX_GATES - size
        chain["free_names"][: layout.MAX_GATES - size] = np.arange(size, layout.MAX_GATES)[::-1]
        chain["kept_inputs"] = 0
        chain["kept_inputs"][start.plus] = self.problem.words[start.plus]
        self._run(self.step, fresh=True)


def _beats(new: Snapshot, old: Snapshot) -> bool:
    return new.cnots <= old.cnots and new.depth <= old.depth and new.width <= old.width
