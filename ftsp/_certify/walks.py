"""Going through ever larger sets of faults, until a witness turns up or the spec is proven."""

from __future__ import annotations

import math
from itertools import product

from ftsp._certify.certificate import Witness
from ftsp._certify.choice import OutOfReachError
from ftsp._certify.corrections import Corrections
from ftsp._certify.propagation import Propagation
from ftsp._certify.rounds import RoundTable, postselected
from ftsp._certify.side import Side
from ftsp._certify.table import CorrectionSearch
from ftsp._certify.through_layer import LayerProof
from ftsp._choices import Pauli
from ftsp._deadline import OutOfTimeError, time_limit
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.spec import Spec
from ftsp._progress import Progress

# About an hour. A walk that is estimated to be longer starts only if the caller gives a time limit.
_MOST_STEPS = 3e11


def walk_state(
    circuit: Circuit,
    spec: Spec,
    propagation: Propagation,
    deadline: float,
    progress: Progress,
    witnesses: dict[Pauli, Witness],
) -> Corrections | None:
    """Give `witnesses` a smallest failing set for each type that has one. If none has, return any table."""
    state, count = spec.state, 1

    def require_affordable(steps: float) -> None:
        if deadline == math.inf and steps > _MOST_STEPS:
            raise OutOfReachError(
                f"The sets of {count} faults would take about {steps:.0e} steps, which is hours; all smaller "
                f"sets pass. Use {option('faults', count - 1)}, or give {option('seconds')} to try anyway."
            )

    try:
        sides = [Side(circuit, state, propagation, kind, spec.rule) for kind in Pauli] if spec.faults else []
        tables = {side.kind: CorrectionSearch(side, spec) for side in sides if spec.corrects}
        # No error weighs more than n, so larger sets cannot fail.
        for count in range(1, max(min(spec.faults, state.n), spec.corrects) + 1):
            for side in (side for side in sides if side.kind not in witnesses):
                slack, table = spec.slack[side.kind], tables.get(side.kind)
                if count <= state.n:
                    require_affordable(side.sets.estimated_steps(count, slack))
                    with time_limit(deadline):
                        chosen = side.sets.violation(count, slack, progress)
                    if chosen:
                        witnesses[side.kind] = side.witness(chosen, count + slack)
                        continue
                if table:
                    require_affordable(table.estimated_steps(count))
                    with time_limit(deadline):
                        if conflict := table.extend(count, progress):
                            witnesses[side.kind] = conflict
        if witnesses or not tables:
            return None
        detectors = {side.kind: side.detectors for side in sides}
    except OutOfTimeError:
        raise _late(count) from None
    entries = {kind: table.entries for kind, table in tables.items()}
    return Corrections(spec.corrects, detectors, entries, circuit.detector_results, state.n)


def walk_round(
    circuit: Circuit,
    spec: Spec,
    propagation: Propagation,
    deadline: float,
    progress: Progress,
    witnesses: dict[Pauli, Witness],
) -> Corrections | None:
    """As `walk_state`, for sets of faults and errors on the input."""
    offline, count = postselected(circuit, spec), 1
    try:
        with time_limit(deadline):
            tables = {kind: RoundTable(Side(circuit, spec.state, propagation, kind), spec, offline) for kind in Pauli}
            for count, kind in product(range(1, spec.faults + 1), Pauli):
                progress(f"Finding the {kind} corrections for t = {count}")
                if kind not in witnesses and (witness := tables[kind].extend(count)):
                    witnesses[kind] = witness
            if witnesses or not spec.has_table:
                return None
            entries = {kind: table.entries() for kind, table in tables.items()}
    except OutOfTimeError:
        raise _late(count) from None
    detectors = {kind: table.detectors for kind, table in tables.items()}
    return Corrections(spec.corrects, detectors, entries, circuit.detector_results, spec.state.n, offline)


def walk_layer(
    circuit: Circuit,
    spec: Spec,
    propagation: Propagation,
    deadline: float,
    progress: Progress,
    witnesses: dict[Pauli, Witness],
) -> Corrections | None:
    """As `walk_state`, through a layer of T gates. It ends with the first witness of either type."""
    count = 1
    try:
        with time_limit(deadline):
            proof = LayerProof(circuit, spec, propagation)
            for count in range(1, min(spec.faults, spec.state.n) + 1):
                if count > 1:
                    progress(f"Following sets of {count} faults through the T gates")
                if witness := proof.extend(count):
                    witnesses[Pauli(witness.kind)] = witness
                    break
    except OutOfTimeError:
        raise _late(count) from None
    return None


def _late(count: int) -> OutOfReachError:
    passed = f"among the sets of {count} faults; all smaller sets pass" if count > 1 else "among the single faults"
    return OutOfReachError(f"Time ran out {passed}. Raise {option('seconds')}.")
