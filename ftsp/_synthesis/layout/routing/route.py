"""The answer that exists whenever a device has room: spread a circuit out, make way, and bridge its CNOTs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ftsp._choices import Method, Status, Target
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.spec import pauses_in_words
from ftsp._seeds import derived_seed
from ftsp._synthesis.bounds import split
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.layout.reuse import with_reuse
from ftsp._synthesis.layout.routing.bridges import bridged, with_bridges
from ftsp._synthesis.layout.routing.embedding import embedded
from ftsp._synthesis.layout.routing.moves import with_way_made
from ftsp._synthesis.layout.routing.placed import Placed, circuit_of, spans
from ftsp._synthesis.layout.routing.regions import from_the_middle, restricted
from ftsp._synthesis.layout.routing.spread import spread_out, width
from ftsp._synthesis.network import Network
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

_ROOM_PER_QUBIT = 3  # sites that a circuit is expected to take
_MOST_TRIES = 12
_CNOTS_TRIED = 220  # in all tries together, unless they get stuck


def routed(task: Task) -> Iterator[Outcome]:
    """The pass that puts the pool's smallest circuit on the device, unless one is there already."""
    objective, pool = task.objective, task.pool
    if pool.smallest(objective):
        return
    anywhere = replace(objective, device=None, placement=None, max_depth=None, max_qubits=None, frame=True)
    if task.recipe.method == Method.SEARCH:
        anywhere = replace(anywhere, target=Target.CNOTS)
    if circuit := pool.smallest(anywhere):
        task.record.details["unrouted"] = {"cnots": circuit.cnots, "depth": circuit.depth}
        outcome = on_device(task, circuit)
        is_capped = objective.max_depth is not None or objective.max_pauses is not None
        if outcome.circuit or not is_capped or task.recipe.method != Method.SEARCH:
            yield outcome  # Under such a cap, the search has simply not found a circuit yet.
        pool.smallest(objective)  # It is certified now, so that it is there whenever time runs out.


def no_room(task: Task, network: Network) -> Outcome:
    """The answer if `place` has none, with the cause."""
    device = task.objective.device
    assert device
    sites = 0 if split(task) else len(from_the_middle(device, task.objective.placement or (), 1))
    needed = min(map(width, _orders(network)))
    if not sites:
        note = f"{split(task)}. Choose a connected device."
    elif task.objective.max_qubits is not None and task.objective.max_qubits < sites:
        note = (
            f"No circuit was found on {task.objective.max_qubits} sites of {device.name}. Raise {option('max_qubits')}."
        )
    elif sites < needed:
        note = f"{device.name} is too small: it has {sites} connected sites, and the circuit at hand needs {needed}."
    else:
        note = (
            f"{device.name} is too small or too narrow: no way was found for the qubits to pass each other, and a SWAP "
            "would break fault tolerance. Choose a device with more sites or more branches."
        )
    return Outcome(None, Status.NOT_FOUND, details={"note": note})


def on_device(task: Task, circuit: Circuit) -> Outcome:
    """A circuit on the task's device that is as fault tolerant as this one."""
    device, state = task.objective.device, task.state
    assert device
    found = [same] if (same := embedded(circuit, state.n, device, task.objective.placement)) else []
    if not (same and task.objective.fits(same)):
        if (network := network_of(circuit, state.n)) is None:
            raise InputError("Only a circuit of CNOTs, with resets and measurements in Z or X, can be routed.")
        if placed := place(task, network):
            found.append(bridged(placed, device, task.objective, state))
        if not found:
            return no_room(task, network)
    best = min(found, key=task.objective.rank)
    if task.objective.fits(best):
        return Outcome(best)
    size = f"depth {best.depth}{pauses_in_words(best.pauses)} and {best.qubits} qubits"
    note = f"On {device.name} the circuit has {size}, which breaks a cap."
    return Outcome(None, Status.NOT_FOUND, details={"note": note})


def place(task: Task, network: Network) -> Placed | None:
    """The network reordered and with any steps aside that it needs, so that each CNOT has a free path."""
    device, homes = task.objective.device, task.objective.placement or ()
    assert device
    if split(task):
        return None
    orders = _orders(network)
    least = min(map(width, orders))
    nearest = from_the_middle(device, homes, _ROOM_PER_QUBIT * least)[: task.objective.max_qubits]
    narrow = task.objective.minds_width
    for size in _growing(least, len(nearest)) if narrow else [len(nearest)]:
        fitting = [order for order in orders if width(order) <= size]
        if fitting and set(homes) <= set(nearest[:size]) and (placed := _best_on(task, fitting, nearest[:size])):
            return placed
    return None


def _orders(network: Network) -> list[Network]:
    """The one that needs the fewest qubits at a time, and the shallowest."""
    circuits = (with_reuse(network), network.circuit())
    return [order for circuit in circuits if (order := network_of(circuit, network.n))]


def _growing(least: int, most: int) -> Iterator[int]:
    yield from (size for power in range(most.bit_length()) if (size := least + (1 << power) - 1) < most)
    yield most


def _best_on(task: Task, orders: list[Network], sites: list[int]) -> Placed | None:
    assert task.objective.device
    if (region := restricted(task.objective.device, sites)) is None:
        return None
    homes = task.objective.placement or ()
    found: list[tuple[tuple[int, ...], int, Placed]] = []
    enough = _CNOTS_TRIED // max(len(orders[0].cnots), 1)
    for attempt in in_time(range(_MOST_TRIES)):
        if found and (attempt >= enough or task.budget.out_of_time()):
            break
        seed, order = derived_seed(task.budget.seed, attempt), orders[attempt % len(orders)]
        apart = task.objective.minds_pauses and attempt % 4 < 2 and 2 * len(spans(order)) <= len(sites)
        wishes = spread_out(order, region, sites, homes, np.random.default_rng(seed), task.budget.out_of_time, apart)
        if placed := with_way_made(Placed(order, wishes), region, homes, task.objective.frame, seed):
            whole = with_bridges(placed, region, task.objective)
            size = circuit_of(whole)
            # Outside the region a bridge could find a shorter path, and so pass the cap on qubits.
            capped = len(sites) < len(task.objective.device.parts[0])
            found.append(
                (
                    task.objective.rank_of(size.cnots, size.depth, size.qubits, size.pauses),
                    attempt,
                    whole if capped else placed,
                )
            )
    return min(found)[2] if found else None
