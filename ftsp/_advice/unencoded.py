"""How often one bare qubit fails, which a code has to beat."""

from __future__ import annotations

from ftsp._model.circuit import Circuit
from ftsp._rates.channels.places import typical_paulis
from ftsp._rates.channels.timetable import timetable
from ftsp._rates.goal import ErrorGoal


def unencoded_error_rate(goal: ErrorGoal, one_round: Circuit | None = None) -> float:
    """After its reset and readout, on the best site of a calibrated chip. Or else while it waits for that round."""
    noise, calibration = goal.noise, goal.device and goal.device.calibration
    chances = {kind: goal.p * sum(own.values()) for kind, own in typical_paulis(noise, goal.device).items()}
    if one_round:
        steps = timetable(one_round, noise.most_cnots, pauses=noise.measure_idle > 0)
        return min(sum(chances["idle" if step.kind == "gate" else "measure_idle"] for step in steps), 0.75)
    flips = [(chances["reset"], chances["readout"])]
    if calibration:
        flips = [(noise.reset * site.reset, noise.readout * site.measure) for site in calibration.sites.values()]
    return min(reset * (1 - readout) + readout * (1 - reset) for reset, readout in flips)
