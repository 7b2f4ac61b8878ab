"""Choosing among the results for a request, and describing each as a row of the circuits table."""

from __future__ import annotations

from ftsp._choices import ROUND, Status
from ftsp._library.library import Holding
from ftsp._model.codes.code import Code
from ftsp._pipeline.store import Json
from ftsp._report import columns, layout
from ftsp._request import FIELDS, Request
from ftsp._synthesis import bounds, known
from ftsp._synthesis.task import Task

UNSUPPORTED = "unsupported"


def best_of(results: list[Json], whole_front: bool) -> list[Json]:
    """The best circuit of all seeds, or their joint front."""
    found = [circuit for result in results for circuit in result.get("found", ())]
    circuits = [result for result in found if result["circuit"] is not None]
    if not circuits:
        note = next((result["note"] for result in results if "note" in result), None)
        empty = {"circuit": None, "status": UNSUPPORTED if note else Status.TIMEOUT.value, "note": note}
        return [min(found, key=lambda result: result["status"] != Status.INFEASIBLE, default=empty)]
    if not whole_front:
        return [min(circuits, key=lambda result: (result["details"]["rank"], result["status"] != Status.OPTIMAL))]
    kept: list[Json] = []
    for result in sorted(circuits, key=lambda result: (result["depth"], result["cnots"], result["qubits"])):
        if not kept or result["cnots"] < kept[-1]["cnots"]:
            kept.append(result)
    return kept


def from_library(task: Task, held: list[Holding], whole_front: bool) -> list[Json]:
    """The library's best circuit or its front, in the form of a search's results."""
    found: list[Json] = []
    task = task.aiming(whole_front=whole_front)
    for circuit, _, stored in known.chosen(task, held):
        outcome = bounds.judged(task, circuit)
        result: Json = {size: getattr(circuit, size) for size in ("cnots", "depth", "qubits")}
        result |= {"circuit": circuit.with_spec(None).to_stim(), "status": outcome.status.value}
        result |= {"lower_bound": outcome.lower_bound, "scope": outcome.scope}
        result["origin"] = ", ".join(f"{key} {value}" for key, value in stored.details["origin"].items())
        found.append(
            result | {"details": {"rank": list(task.objective.rank(circuit)), "entry": stored.details["entry"]}}
        )
    missing = {"circuit": None, "status": Status.NOT_FOUND.value, "note": "The library has no circuit for this."}
    return found or [missing]


def request_row(request: Request, task: Task) -> Json:
    """The columns of a request, with what it left open filled in."""
    spec, device, placement = task.spec, task.objective.device, task.objective.placement
    row = {name: getattr(request, name) for name in FIELDS if name in columns.CIRCUITS}
    row |= {"code": spec.code.name, "blocks": spec.state.blocks, "faults": spec.faults}
    row |= {
        "state": ROUND if spec.round else request.state,
        "round": spec.round,
        "frame": task.objective.frame,
        "rule": spec.rule.value,
        "discard": spec.discard.value,
    }
    return row | {"device": device and device.name, "placement": placement and columns.listed(placement)}


def row_of(name: str, request: Json, code: Code, found: Json) -> Json:
    """The row for what was found. What the certifier finds is still to be filled in."""
    row: Json = dict.fromkeys(columns.CIRCUITS) | request | {"n": code.n, "k": code.k, "d": code.d}
    row |= {key: found.get(key) for key in ("status", "seed", "lower_bound", "scope", "cnots", "origin")}
    row |= {"id": name, "distance_exact": code.distance_exact, "certified": False}
    row["details"] = found.get("details", {})
    row["note"] = found.get("note") or row["details"].get("note") or row["details"].get("fallback")
    if found["circuit"] is not None:
        row["id"] += f"-depth{found['depth']}" if row["target"] == layout.FRONT else ""
        row |= {"file": layout.circuit_file(row["id"]), "certificate": layout.certificate_file(row["id"])}
    return row
