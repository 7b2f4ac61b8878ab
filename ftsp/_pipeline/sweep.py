"""From a plan to the results that it needs in the store. Each has the hash of its settings in its path.

The results for a circuit follow from its text, so they are known only once its searches have ended.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ftsp._choices import MAGIC, Estimator, Method
from ftsp._model.noise import Source
from ftsp._pipeline import resources
from ftsp._pipeline.codes import cited_distances, code_settings
from ftsp._pipeline.config import OF_SPEC
from ftsp._pipeline.earlier.keys import EarlierResults
from ftsp._pipeline.jobs import Jobs
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.planned import Planned
from ftsp._pipeline.revisions import revisions
from ftsp._pipeline.rows import best_of, row_of
from ftsp._pipeline.store import MARKER, STORE, Json, places_in, read_record, remove_stored, require_record, store_key
from ftsp._report import layout
from ftsp._report.layout import slug

EVERY_REQUEST = "all"
_BASELINE_SHOTS = 200_000  # for each p, at most


class Curve(NamedTuple):
    """The rates of one circuit under one noise model and one rule for discarding."""

    about: Json  # its entry in tables/rates.json
    shards: list[str]
    subject: Json  # what was rated, for sinter to tell it from others


class Answer(NamedTuple):
    """One row of the circuits table. Without a circuit it has nothing else."""

    request: Planned
    row: Json
    circuit: str = ""  # its text, without the spec
    certificate: str = ""
    curves: tuple[Curve, ...] = ()


class Sweep:
    def __init__(
        self, plan: Plan, folder: Path, earlier: EarlierResults | None = None, *, in_batches: bool = True
    ) -> None:
        self.plan, self.folder, self.jobs = plan, folder, Jobs(folder, in_batches=in_batches)
        self._earlier = earlier
        self._places = places_in(folder)
        self._answers: dict[str, list[Answer]] = {}
        self.seeds = {name: self._add_searches(request) for name, request in plan.requests.items()}

    def scope_of(self, file: str) -> str:
        """The request that a file is named after, or "". The rows of a front have their depth in their id."""
        row = Path(file).name.partition(".")[0]
        return next((name for name in (row, row.rpartition("-depth")[0]) if name in self.plan.requests), "")

    def searches(self, scope: str = EVERY_REQUEST) -> list[str]:
        return [path for name in self._requests_in(scope) for path in self.seeds[name]]

    def answers(self, scope: str = EVERY_REQUEST) -> list[Answer]:
        """The searches of the scope must have ended."""
        for name in self._requests_in(scope):
            if name not in self._answers:
                request = self.plan.requests[name]
                results = [require_record(self.folder / path) for path in self.seeds[name]]
                is_front = request.row["target"] == layout.FRONT
                found = best_of([*results, {"found": request.given}], is_front) if results else request.given
                self._answers[name] = [self._answer(request, each) for each in found]
        return [answer for name in self._requests_in(scope) for answer in self._answers[name]]

    def certificates(self) -> list[str]:
        return [answer.certificate for answer in self.answers() if answer.circuit]

    def shards(self) -> list[str]:
        return [path for answer in self.answers() for curve in answer.curves for path in curve.shards]

    @cached_property
    def baselines(self) -> dict[str, list[Json]]:
        """For each textbook circuit that stands beside a circuit on a device, the names of the rows that it gives."""
        found: dict[str, list[Json]] = {}
        for request in self.plan.requests.values():
            for wanted in request.rates if request.row["device"] and request.spec.state.has_baseline else ():
                if wanted["model"]["_source"] != Source.FILE:
                    names = {name: request.row[name] for name in ("code", "state", "device")} | {
                        "noise": wanted["noise"]
                    }
                    own = found.setdefault(self._add_baseline(request, wanted), [])
                    own += [names] * (names not in own)
        return found

    def sampled(self) -> list[str]:
        return [*self.shards(), *self.baselines]

    @cached_property
    def additions(self) -> list[str]:
        """Each offers the seeds of one request to the library."""
        if not self.plan.experiment.add_to_library:
            return []
        self.jobs.batched(self.searches())  # All at once, they need fewer batches.
        return [self._add_addition(request) for request in self.plan.requests.values() if request.seeds]

    def prune(self) -> None:
        """Delete the stored results that this config does not use."""
        used = [MARKER, *self.searches(), *self.certificates(), *self.sampled(), *self.additions]
        for path in set((self.folder / STORE).rglob("*.json")) - {self.folder / name for name in used}:
            if read_record(path):
                remove_stored(path)

    def _requests_in(self, scope: str) -> Iterable[str]:
        return self.plan.requests if scope == EVERY_REQUEST else [scope]

    def _add_searches(self, request: Planned) -> list[str]:
        if not request.seeds:
            return []
        row, options, spec = request.row, request.options, request.spec
        stages = [
            options.get("method", Method.SEARCH),
            *(name for name in ("frame", "device", "corrects", "round") if row[name]),
        ]
        stages += (
            ["magic"] * (row["state"] in MAGIC)
            + ["blocks"] * (row["blocks"] > 1)
            + _rating_stages(options.get("noise"), row)
        )
        settings = {"code": code_settings(spec.state), "options": options, "revisions": revisions(*stages)}
        place = self._place("searches", row, row["method"], settings)
        if self._earlier:
            self._earlier.move_searches(settings, place)
        job = {"rule": "front" if row["target"] == layout.FRONT else "synthesize", "options": options}
        job |= self._given(row) | resources.for_synthesis(spec, options)._asdict()
        return self.jobs.add(job, [f"{place}/seed-{seed}.json" for seed in request.seeds])

    def _add_addition(self, request: Planned) -> str:
        row, searches = request.row, self.seeds[request.id]
        job = {"rule": "add", "options": request.options, "target": row["target"], "searches": searches}
        result = f"{STORE}/added/{request.id}.{store_key([searches, row['code'], self.plan.experiment.library])}.json"
        job |= {"library": str(self.plan.library.folder), "after": self.jobs.batched(searches)}
        job |= self._given(row) | resources.for_synthesis(request.spec, request.options)._asdict()
        return self.jobs.add(job, [result])[0]

    def _add_baseline(self, request: Planned, wanted: Json) -> str:
        row, drawn = request.row, {name: wanted[name] for name in ("model", "ps", "seed")} | {"shots": _BASELINE_SHOTS}
        settings = [code_settings(request.spec.state), row["state"], self.plan.inputs.devices[row["device"]].digest]
        result = f"{STORE}/baselines/baseline.{store_key([*settings, drawn, revisions('baseline')])}.json"
        job = {"rule": "baseline", "state": row["state"], "wanted": drawn} | self._given(row)
        return self.jobs.add(job | resources.for_baseline(request.spec, len(wanted["ps"]))._asdict(), [result])[0]

    def _answer(self, request: Planned, found: Json) -> Answer:
        row, text = row_of(request.id, request.row, request.spec.code, found), found["circuit"]
        if text is None:
            return Answer(request, row)
        spec = {name: row[name] for name in (*OF_SPEC, *["discard"] * layout.has_own_discard(row))}
        job = {"rule": "certify", "circuit": text, "spec": spec, "may_fail": row["target"] == layout.OUTSIDE}
        job |= self._given(row)
        key = store_key(job | {"code": code_settings(request.spec.state), "revisions": revisions("certify")})
        job |= resources.for_certification(request.spec, row["cnots"])._asdict()
        (certificate,) = self.jobs.add(job, [f"{STORE}/certificates/{_subject(row)}/certificate.{key}.json"])
        curves = tuple(self._curve(request, row, text, wanted) for wanted in request.rates)
        return Answer(request, row, text, certificate, curves)

    def _curve(self, request: Planned, row: Json, text: str, wanted: Json) -> Curve:
        """Its last shard has the shots that are left over."""
        source, spec = (
            wanted["model"]["_source"],
            {name: row[name] for name in OF_SPEC} | {"discard": wanted["discard"]},
        )
        subject: Json = {"code": code_settings(request.spec.state), "spec": spec, "circuit": text}
        job = {"rule": "sample", "spec": spec, "circuit": text, "noisy": None} | self._given(row)
        if source == Source.DEVICE:
            device = self.plan.inputs.devices[row["device"]]
            subject["device"] = [device.digest, device.dt] if request.has_delays else device.digest
        else:
            job["device"] = None
        if source == Source.FILE or request.has_delays:
            subject["noisy"] = request.noisy
            kept = self.jobs.keep(request.noisy["text"], ".qasm" if request.has_delays else ".stim")
            job["noisy"] = {"file": kept, "data": request.noisy["data"], "inputs": request.noisy.get("inputs")}
        whole, rest = divmod(wanted["shots"], wanted["shard_shots"])
        shards: list[str] = []
        stages = revisions(*_rating_stages(wanted["model"], row))
        for shots, numbers in ((wanted["shard_shots"], range(whole)), (rest, range(whole, whole + bool(rest)))):
            if numbers:
                drawn = {name: wanted[name] for name in ("model", "ps", "estimator", "seed")} | {"shots": shots}
                settings = subject | drawn | {"revisions": stages}
                place = self._place("shards", row, wanted["noise"], settings)
                if self._earlier:
                    self._earlier.move_shards(settings, place)
                runs = shots * (len(wanted["ps"]) if wanted["estimator"] == Estimator.SAMPLE else 1)
                needs = resources.for_sampling(request.spec, runs)._asdict()
                shards += self.jobs.add(job | needs | {"wanted": drawn}, [f"{place}/shard-{n}.json" for n in numbers])
        about = {"id": row["id"], **wanted, "revisions": stages, "counts": layout.counts_file(row["id"], wanted)}
        return Curve(about, shards, subject | {"model": wanted["model"]})

    def _given(self, row: Json) -> Json:
        """Where a job finds the row's code and device."""
        code, device = self.plan.inputs.codes[row["code"]], self.plan.inputs.devices.get(row["device"])
        return {
            "name": code.name,
            "code": self.jobs.keep(self.plan.inputs.texts[layout.code_file(code.name)], ".txt"),
            "cited": cited_distances(code),
            "device": device and self.jobs.keep(self.plan.inputs.texts[layout.device_file(device.name)], ".json"),
        }

    def _place(self, kind: str, row: Json, label: str, settings: Json) -> str:
        """A result keeps its place when its code, method or noise model gets another name."""
        key = store_key(settings)
        return self._places.setdefault(key, f"{STORE}/{kind}/{_subject(row)}/{row['target']}/{slug(label)}.{key}")


def _subject(row: Json) -> str:
    return f"{slug(row['code'])}/{layout.state_slug(row)}-t{row['faults']}"


def _rating_stages(model: Json | None, row: Json) -> list[str]:
    if model is None:
        return []
    stages = {"calibration": model["_source"] == Source.DEVICE, "memory": row["round"], "layer": row["state"] in MAGIC}
    return ["sample", *(name for name, applies in stages.items() if applies)]
