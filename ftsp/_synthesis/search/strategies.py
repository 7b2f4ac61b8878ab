"""The strategies, as one table. Each plans epochs for a walk of its own: where to start, how long, at what costs.

`benchmarks/ablation.py` measures the search without each of them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ftsp._choices import Target
from ftsp._synthesis.search.archive import RECORD_WIDTHS, Archive
from ftsp._synthesis.search.gates import UNCAPPED
from ftsp._synthesis.search.settings import Caps, EpochSettings
from ftsp._synthesis.search.snapshots import Numbering, Snapshot

Item = TypeVar("Item")

_FIRST_FAULTS = 2
_SHORT_EPOCHS = 6
_SPARE_ANCILLAS = (0, 1)  # With reuse, every other epoch of tuning may widen the circuit.
_EPOCHS_PER_RESTART = 3
_HASTY_EPOCHS = 2  # On a device, these are only to find a circuit.
# A bare encoder has no violations to drive it on. So single faults count as such, at almost no cost.
_BARE: Sequence[Mapping[str, Any]] = (
    {"penalty_growth": 0.03, "soft_strictness": 0.06},
    {"penalty_growth": 0.02, "soft_strictness": 0.2},
)
# Small circuits do best with no bridges at all. The way there leads through gates that are blocked.
_BRIDGELESS = {"hot": 0.7, "cold": 0.5, "bridge_price": 1.5, "blocked_price": 0.01, "conflict_growth": 0.0}
_TIGHT: Sequence[Mapping[str, Any]] = ({}, _BRIDGELESS, _BRIDGELESS, _BRIDGELESS)
# The penalties must outlast a sweep over all the places that a violation can move to.
_FOR_STATES: Mapping[str, Any] = {"penalty_fading": 0.001, "gate_draws": 7, "most_focus": 100.0}
# At the full price, the first checks that come along are all taken, and few of them can be removed later.
_GENTLE = {
    **_FOR_STATES,
    "hot": 0.23,
    "cold": 0.2,
    "violation_price": 0.1,
    "penalty_growth": 0.2,
    "penalty_fading": 0.0001,
    "crowd": 70.0,
    "layer_price": 0.001,
}
# A third fault brings violations by the thousand. At those prices the walk would spend long waiting for them to rise.
_BRISKER = {
    **_GENTLE,
    "violation_price": 0.17,
    "size_ratio": 12.0,
    "penalty_growth": 0.15,
    "penalty_fading": 0.0002,
    "crowd": 150.0,
    "gate_draws": 4,
    "grows_anywhere": False,
}
_FOR_LARGE_STATES = {2: _GENTLE, 3: _BRISKER}  # by t
_LEAST_LARGE_CODE = 70
_STEPS_PER_QUBIT_TO_RISE = 3800  # on a large state, before the last fault is added
_WORTH_MENDING = 0.93  # Mending adds gates, so the explored circuit must be this much smaller than the best.
# From bare checks, a round for one fault is found anew each time. A larger one keeps the shape of Steane's scheme.
_FOR_SMALL_ROUNDS: Mapping[str, Any] = {"hot": 0.45, "cold": 0.3, "penalty_growth": 0.05, "least_strictness": 0.5}
_FOR_LARGE_ROUNDS: Sequence[Mapping[str, Any]] = [
    {"hot": heat, "cold": heat, "virtual_price": 0.7, "size_ratio": 3.0, "violation_price": 0.7, "penalty_growth": 0.25}
    for heat in (0.24, 0.28)
]


def is_large(n: int, faults: int) -> bool:
    """With more faults, the gentle start that suits a large code would take too long to reach fault tolerance."""
    return n >= _LEAST_LARGE_CODE and faults in _FOR_LARGE_STATES


class SearchRequest(NamedTuple):
    """The request, as far as strategies depend on it."""

    n: int
    is_round: bool
    faults: int  # t + C
    corrects: int
    target: Target
    minds_depth: bool
    whole_front: bool
    on_device: bool
    reuses: bool  # whether the answer will reuse its ancillas as far as it can, under no cap of the search
    minds_pauses: bool  # whether they can arise and matter
    avoids_pauses: bool  # whether fewer are better even within their cap
    caps: Caps
    least_depth: int
    start: Snapshot  # an encoder, or the user's circuit
    start_is_bare: bool
    origin: Snapshot | None  # flag at origin
    blocks: Snapshot | None  # four blocks that check each other, within the cap on depth
    fallback: Snapshot | None  # what an error target tunes until the search has a circuit of its own

    @property
    def is_large_round(self) -> bool:
        return self.is_round and self.corrects > 1

    @property
    def is_plain_state(self) -> bool:
        """Whether violations are the only hard constraint. At five faults, lasting penalties were no gain."""
        return 2 <= self.faults <= 4 and not (self.is_round or self.corrects or self.on_device or self.minds_depth)

    @property
    def is_large_state(self) -> bool:
        return self.is_plain_state and is_large(self.n, self.faults)


class Situation(NamedTuple):
    request: SearchRequest
    archive: Archive
    epoch: int  # how many epochs this strategy has had
    own: Snapshot  # where the last of them ended
    explored: Callable[[], Snapshot | None]  # where the walk of "explore" is, if it is nearly fault tolerant
    numbering: Numbering

    def in_turn(self, choices: Sequence[Item]) -> Item:
        return choices[self.epoch % len(choices)]

    def best(self, *figures: str, depth_cap: int = UNCAPPED) -> Snapshot | None:
        return self.archive.best(*figures, within=self.request.caps._replace(depth=depth_cap))

    def fewest_pauses(self) -> Snapshot | None:
        return self.archive.best("pauses", "cnots", within=Caps(width=self.request.caps.width))


# Caps.


def _asked(now: Situation) -> Caps:
    """With the target `qubits`, the widest cap only turns reuse on."""
    reuse = RECORD_WIDTHS - 1 if now.request.target is Target.QUBITS else UNCAPPED
    return now.request.caps._replace(width=min(now.request.caps.width, reuse))


def _any_depth(now: Situation) -> Caps:
    return _asked(now)._replace(depth=UNCAPPED)


def _only_width(now: Situation) -> Caps:
    """On a chip, a walk that may not pause from the start finds nothing."""
    return Caps(width=_asked(now).width) if now.request.on_device else _any_depth(now)


def _fewer_pauses(now: Situation) -> Caps:
    """The cap is just under the fewest pauses so far and level with them in turn, but no lower than is of use."""
    asked, fewest = _asked(now), now.fewest_pauses()
    least = 0 if now.request.avoids_pauses else asked.pauses
    return asked._replace(pauses=max((fewest.pauses if fewest else 0) - now.in_turn((1, 1, 0)), least))


def _next_caps(now: Situation) -> Caps:
    """The caps are just under the best circuit and level with it in turn. For a front they go through its depths."""
    request, caps = now.request, _asked(now)
    under = now.in_turn((1, 0))
    if request.target is Target.QUBITS and (narrowest := now.best("width", depth_cap=caps.depth)):
        return caps._replace(width=max(narrowest.width - under, 0))
    if (request.target is Target.DEPTH or request.whole_front) and (shallowest := now.best("depth")):
        depth = shallowest.depth + now.in_turn((2, 0, 3, 1, -1, 4)) if request.whole_front else shallowest.depth - under
        return caps._replace(depth=min(max(depth, request.least_depth), caps.depth))
    return caps


# Starts. None skips the strategy's turn.


def _with_restarts(now: Situation) -> Snapshot:
    """A walk keeps much of the structure that it finds early. So once it has settled, it starts afresh at times."""
    restarts, place = divmod(now.epoch - _SHORT_EPOCHS, _EPOCHS_PER_RESTART)
    if now.epoch == 0 or (restarts > 0 and place == 0 and restarts % 2 and not now.request.is_large_round):
        return now.request.start
    return (_smallest(now) if restarts > 0 and place == 0 else None) or now.own


def _from_origin(now: Situation) -> Snapshot | None:
    return now.own if now.epoch else now.request.origin


def _from_blocks(now: Situation) -> Snapshot | None:
    return now.own if now.epoch else now.request.blocks


def _smallest(now: Situation) -> Snapshot | None:
    return now.best("cnots", "depth")


def _worth_mending(now: Situation) -> Snapshot | None:
    """The explored circuit of a large state would keep its last violations for long."""
    best, explored = _smallest(now), now.explored()
    return explored if explored and (not best or len(explored.gates) < _WORTH_MENDING * best.cnots) else None


def _worth_flattening(now: Situation) -> Snapshot | None:
    """Every other epoch takes the most promising circuit. The rest take each that fewer layers could make an answer.

    While the search has no circuit, it takes flag at origin, except on a large state, where `mend` soon has one.
    """
    if now.request.is_large_state and not now.archive.front:
        return None
    if now.request.target is Target.QUBITS:
        return now.best("width", "cnots", "depth")
    front: list[Snapshot] = []
    while point := now.best("cnots", "depth", depth_cap=front[-1].depth - 1 if front else UNCAPPED):
        front.append(point)
    too_deep = sum(point.depth > now.request.caps.depth for point in front)
    if now.request.target is Target.DEPTH or too_deep == len(front):
        front = front[::-1][:2]
    elif not now.request.whole_front:
        front = front[: too_deep + 1]
    return front[now.epoch // 2 % len(front) if now.epoch % 2 else 0] if front else _from_origin(now)


def _lowest_estimate(now: Situation) -> Snapshot | None:
    """Every third epoch sets out from the smallest circuit, which may have changed much since."""
    smallest = now.best("cnots", "depth", depth_cap=now.request.caps.depth) or _smallest(now) or now.request.fallback
    if now.request.minds_pauses and now.epoch % 2 == 0:
        smallest = now.fewest_pauses() or smallest
    start = now.archive.tuned[0] if now.epoch % 3 and now.archive.tuned else smallest
    is_capped = now.request.caps.width < UNCAPPED and not now.request.on_device
    if start and (now.request.reuses or (is_capped and start is now.request.fallback)):
        return now.numbering.narrowed(start)
    return start


# Lengths.


def _growing(share: float) -> Callable[[Situation, Snapshot], float]:
    """Epochs start short, so that a run of any length is well spent. They grow to a share of the time to settle."""

    def steps(now: Situation, start: Snapshot) -> float:
        settling = 500 * (now.request.n * (now.request.faults or 2)) ** 2
        settling = max(8 * settling, 500_000) if now.request.on_device else settling
        late = now.epoch - _SHORT_EPOCHS
        return share * settling * (1.6**late if late < 0 else 1 + late / 12)

    return steps


def _per_gate(now: Situation, start: Snapshot) -> float:
    """The first epochs are short, as their starts are soon outdone."""
    return min(100 * (now.epoch + 1), 1500) * len(start.gates)


def _brief(now: Situation, start: Snapshot) -> float:
    return 50 * len(start.gates)


def _steps_to_rise(request: SearchRequest, faults: int) -> int:
    """The length of an epoch that counts fewer faults than were asked for."""
    if request.is_large_state:
        return _STEPS_PER_QUBIT_TO_RISE * request.n
    return 6 * request.n * max(request.n, 50) * faults**3


class Strategy(NamedTuple):
    name: str
    share: Callable[[SearchRequest], int]  # its share of the work, or 0 where it has nothing to offer
    start: Callable[[Situation], Snapshot | None]
    steps: Callable[[Situation, Snapshot], float]
    caps: Callable[[Situation], Caps]
    costs: Sequence[Mapping[str, Any]] = ({},)  # what differs from the default settings, for each epoch in turn
    lowers_depth: Sequence[bool] = (False,)  # in turn, whether to cap the depth just under the start's
    strict: bool = False  # It keeps to the caps, and takes back an epoch that ends far from fault tolerant.
    # It lowers the rate, and its steps come on top of the budget, so that the others run as they would without it.
    tunes: bool = False

    def plan(self, now: Situation, former_faults: int) -> tuple[Snapshot, EpochSettings] | None:
        """Plan the next epoch. From a bare start, the faults rise one at a time, which settles far sooner."""
        request = now.request
        if 0 < former_faults < request.faults:
            start, faults = now.own, former_faults + 1
        elif chosen := self.start(now):
            is_bare = chosen is request.start and request.start_is_bare and not self.tunes
            start, faults = chosen, min(_FIRST_FAULTS, request.faults) if is_bare else request.faults
        else:
            return None
        steps, (depth_cap, width_cap, pause_cap) = int(self.steps(now, start)) + 1, self.caps(now)
        if self.tunes and request.reuses:  # The rate depends on the waiting that reuse will cause.
            width_cap = min(width_cap, start.width + now.in_turn(_SPARE_ANCILLAS))
        if faults < request.faults:
            steps, depth_cap = _steps_to_rise(request, faults), UNCAPPED
        elif now.in_turn(self.lowers_depth) and start.depth:
            depth_cap = start.depth - 1
        corrects = max(request.corrects - (request.faults - faults), 0)
        costs = now.in_turn(self.costs)
        settings, has_usual_heat = EpochSettings(steps, faults, corrects, **costs), "hot" not in costs
        settings = settings._replace(depth_cap=depth_cap, width_cap=width_cap, pause_cap=pause_cap)
        if not faults:
            settings = settings._replace(faults=1, hot=1.15 * settings.hot, **now.in_turn(_BARE))
        if request.is_round and corrects and not request.on_device and has_usual_heat:
            return start, _for_rounds(settings, now)
        if request.is_plain_state and not self.tunes:
            is_gentle = has_usual_heat and request.is_large_state
            return start, settings._replace(**_FOR_LARGE_STATES[request.faults] if is_gentle else _FOR_STATES)
        settings = _for_device(settings, now) if request.on_device else settings
        return start, _for_corrections(settings, now) if corrects else settings


def _for_corrections(settings: EpochSettings, now: Situation) -> EpochSettings:
    """A walk that may keep a few miscorrected sets at little cost never loses the last of them."""
    warmer = 1.0 if now.request.on_device else 1.3
    settings = settings._replace(hot=warmer * settings.hot, cold=warmer * settings.cold)
    return settings._replace(
        least_table_strictness=now.in_turn((3.0, 2.0, 4.0)), penalty_growth=2.7 * settings.penalty_growth
    )


def _for_rounds(settings: EpochSettings, now: Situation) -> EpochSettings:
    """Every error on the input goes to the table, so a strict price on that would freeze the walk."""
    settings = settings._replace(least_table_strictness=0.5)
    if not now.request.is_large_round:
        return settings._replace(**_FOR_SMALL_ROUNDS)
    layer_price = settings.layer_price * now.request.minds_depth
    return settings._replace(layer_price=layer_price, **now.in_turn(_FOR_LARGE_ROUNDS))


def _for_device(settings: EpochSettings, now: Situation) -> EpochSettings:
    """Few moves fit a chip, so the walk can bear more heat. A check that it drops is far harder to bring back."""
    settings = settings._replace(hot=1.8 * settings.hot, cold=1.4 * settings.cold)
    if now.epoch < _HASTY_EPOCHS or not now.archive.front:
        return settings._replace(least_strictness=3.0, blocked_price=8.0, conflict_growth=0.1)
    settings = settings._replace(least_strictness=1.0, penalty_growth=0.4 * settings.penalty_growth)
    if settings.layer_price != EpochSettings(0, 0).layer_price:  # The epoch is there for depth.
        return settings
    return settings._replace(layer_price=0.0, **(now.in_turn(_TIGHT) if now.request.faults < 2 else {}))


def _share(plain: int, depth: int, qubits: int) -> Callable[[SearchRequest], int]:
    """The shares are for requests where only CNOTs matter, where depth does, and for the target `qubits`."""
    return lambda request: depth if request.minds_depth else qubits if request.target is Target.QUBITS else plain


def _share_without_width_cap(request: SearchRequest) -> int:
    return 2 * (request.minds_depth and request.caps.width == UNCAPPED)


def _share_for_flattening(request: SearchRequest) -> int:
    return 5 if request.minds_depth else 2 if request.is_large_state else 4


def _share_for_pauses(request: SearchRequest) -> int:
    return 28 * request.minds_pauses


def _share_for_error(request: SearchRequest) -> int:
    """From three faults on, the estimate is so costly that the search for CNOTs had better keep more of the time."""
    return (48 if request.faults - request.corrects < 3 else 18) * request.target.is_rate


_STEEP = [{"layer_price": 0.012}]
_COLD = [
    {"hot": hot, "cold": 0.75 * hot, "layer_price": layer_price}
    for hot, layer_price in ((0.16, 0.04), (0.16, 0.02), (0.08, 0.02), (0.26, 0.04), (0.16, 0.02))
]
_HASTY = [{"hot": 0.2, "cold": 0.15, "layer_price": 0.001, "penalty_growth": 0.3}]
_AT_TIMES = (False, True, False, True, True)
_WARM = [{"hot": 0.31, "cold": 0.27, "layer_price": 0.001, "penalty_growth": 0.2, "virtual_price": 0.15}]
_FOR_RATES = [{"rate_weight": weight, "hot": 0.6, "cold": 0.25, "layer_price": 0.0} for weight in (30.0, 20.0, 45.0)]

_FOR_PAUSES = [{"reuse_price": price} for price in (1.0, 0.5, 2.0, 0.0)]

STRATEGIES = (
    # It has the first turn, so that it tunes the fallback however few the steps are.
    Strategy("protect", _share_for_error, _lowest_estimate, _growing(1 / 2), _asked, _FOR_RATES, tunes=True),
    Strategy("explore", _share(14, 4, 4), _with_restarts, _growing(1), _only_width),
    Strategy("mend", lambda request: 4 * request.is_large_state, _worth_mending, _brief, _only_width, _HASTY),
    Strategy("unpause", _share_for_pauses, Situation.fewest_pauses, _growing(1 / 2), _fewer_pauses, _FOR_PAUSES),
    Strategy("press", _share(0, 4, 4), _with_restarts, _growing(1), _next_caps, _STEEP),
    Strategy("origin", _share_without_width_cap, _from_origin, _growing(1 / 2), _next_caps, _STEEP),
    Strategy(
        "blocks", lambda request: 16 * bool(request.blocks), _from_blocks, lambda *_: 15_000, _asked, _WARM, strict=True
    ),
    Strategy("flatten", _share_for_flattening, _worth_flattening, _per_gate, _any_depth, _COLD, _AT_TIMES),
)
