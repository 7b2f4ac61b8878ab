"""The jobs that follow certification: shards of counts, and the rules that write what users read."""

from __future__ import annotations

from dataclasses import replace

from ftsp._choices import Estimator
from ftsp._pipeline import resources
from ftsp._pipeline.codes import content_of
from ftsp._pipeline.config import Report
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.sources import stage_source
from ftsp._pipeline.store import Job, Json, new_job


def publishers(plan: Plan) -> dict[str, Job]:
    """Each after its inputs. `rates` lacks its shards, which `with_shards` adds once the circuits are known."""
    jobs: dict[str, Job] = {}
    requests = list(plan.requests.values())

    def add(rule: str, args: Json, inputs: list[Job]) -> Job:
        jobs[rule] = new_job(rule, stage_source(rule), args, inputs, **resources.for_publishing(len(requests)))
        return jobs[rule]

    codes = {
        name: {"content": content_of(code), "n": code.n, "k": code.k, "d": code.d, "exact": code.distance_exact}
        for name, code in plan.codes.items()
    }
    wanted = [{"id": request.id, "row": request.row, "job": request.certify.name} for request in requests]
    circuits = add("circuits", {"codes": codes, "requests": wanted}, [request.certify for request in requests])
    rates = add("rates", {"of": [request.rates for request in requests], "source": stage_source("sample")}, [circuits])
    add("record", {"config": plan.portable}, [circuits, rates])
    add("markup", {}, [circuits, rates])
    drawn = {"formats": ["svg", "png"] if plan.experiment.png else ["svg"]}
    add("page", {}, [circuits, rates, add("figures", drawn, [circuits, rates])])
    if Report.PAPER in plan.experiment.reports:
        add("paper", drawn, [circuits, rates])
    return jobs


def with_shards(plan: Plan, rates: Job, circuits: list[Json]) -> tuple[list[Job], Job]:
    """Shards are keyed on the circuit itself, so they outlive any change that leaves it as it was."""
    shards: dict[str, Job] = {}
    curves = []
    for entry in circuits:
        row = entry["row"]
        if not entry["prepares"]:
            continue
        code = plan.codes[row["code"]]
        for wanted in plan.requests[entry["request"]].rates:
            args = {key: value for key, value in wanted.items() if key not in ("noise", "shards")}
            args |= {"faults": row["faults"], "state": row["state"]}
            args |= {"code": content_of(code), "circuit": entry["circuit"]}
            shots = wanted["shots"] * (len(wanted["ps"]) if wanted["estimator"] == Estimator.SAMPLE else 1)
            needs = resources.for_sampling(code.n, row["faults"], row["cnots"], shots)
            label = f"{row['id']}, {wanted['noise']} noise, shard"
            jobs = [
                new_job("sample", stage_source("sample"), args | {"shard": i}, label=f"{label} {i + 1}", **needs)
                for i in range(wanted["shards"])
            ]
            shards |= {job.name: job for job in jobs}
            curves.append({"id": row["id"], **wanted, "jobs": [job.name for job in jobs]})
    return list(shards.values()), replace(rates, args={"curves": curves}, inputs=[*rates.inputs, *shards])
