"""From a plan to its steps, and which of their files are out of date.

The steps of a circuit follow from its text, so they join once the searches for it are done.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from ftsp._choices import Estimator, Method, Rule
from ftsp._errors import InputError
from ftsp._model.noise import Source
from ftsp._model.state import state_of
from ftsp._pipeline import resources
from ftsp._pipeline.codes import code_settings, logicals_digest
from ftsp._pipeline.config import Report
from ftsp._pipeline.plan import Plan, Planned
from ftsp._pipeline.revisions import REVISIONS
from ftsp._pipeline.rows import best_of, row_of
from ftsp._pipeline.steps import Step, Steps, is_result
from ftsp._pipeline.store import MANIFEST, STORE, Json, digest, file_digest, read_record, written_files
from ftsp._report import layout
from ftsp._report.figures import figures_for
from ftsp._report.layout import slug

EVERYTHING = "all"
_TABLES = [layout.CIRCUITS, layout.FRONTS, layout.RATES]
_CAPTIONS = "figures/captions.tex"
_REPORTS = {
    "circuits": [layout.CIRCUITS, layout.FRONTS, layout.CIRCUITS_INDEX],
    "rates": [layout.RATES, layout.RATES_INDEX],
    "record": [layout.CONFIG, layout.VERSIONS],
    "markup": [table.removesuffix("csv") + kind for table in _TABLES for kind in ("md", "tex")] + [_CAPTIONS],
    "paper": [layout.PAPER],
    "page": [layout.PAGE],
    "manifest": [MANIFEST],
}


def _device_files(row: Json) -> list[str]:
    return [layout.device_file(row["device"])] if row["device"] else []


class Graph(Steps):
    def __init__(self, plan: Plan, folder: Path, forced: list[str]) -> None:
        inside = [path.relative_to(folder).as_posix() for path in plan.inputs if path.is_relative_to(folder)]
        super().__init__(folder, forced, inside)
        self.plan = plan
        self.searches: dict[str, list[str]] = {}  # for each request, the result of each seed
        self.rows: dict[str, list[Json]] = {}  # for each request whose searches are done
        self.curves: dict[str, list[Json]] = defaultdict(list)
        self.stale: set[str] = set()
        self._written = written_files(folder)
        # A result keeps its place when its code, method or noise model gets another name.
        self._places = {
            path.suffix[1:]: path.relative_to(folder).as_posix() for path in folder.glob(f"{STORE}/s*/*/*/*/*")
        }
        self._codes = {name: code_settings(code) for name, code in plan.codes.items()}
        for name, code in plan.codes.items():
            self._add(Step("code", [layout.code_file(name)], {"text": code.as_text()}, self._given(plan.files[name])))
        for name, device in plan.devices.items():
            given = self._given(plan.device_files[name])
            self._add(Step("device", [layout.device_file(name)], {"text": device.as_text()}, given))
        for request in plan.requests.values():
            self._add_searches(request)
            if request.noisy:
                self._add(Step("noisy", [layout.noisy_file(request.id)], request.noisy, self._given(request.files)))
        for path in (path for rule, paths in _REPORTS.items() if rule != "paper" for path in paths):
            self._claim(path)
        self.resolve(name for name, paths in self.searches.items() if self.stale.isdisjoint(paths))

    def awaited(self, output: str) -> str | None:
        """The request whose searches must end before the step for this file is known, or else all of them."""
        if self.find(output) or not (waiting := self.searches.keys() - self.rows.keys()):
            return None
        name = output.rpartition("/")[2].partition(".")[0]
        return next((request for request in (name, name.rpartition("-depth")[0]) if request in waiting), EVERYTHING)

    def requests_in(self, scope: str) -> list[str]:
        return list(self.searches) if scope == EVERYTHING else [scope]

    def resolve(self, names: Iterable[str]) -> None:
        """Add the steps of requests whose searches have ended."""
        for request in [self.plan.requests[name] for name in names if name not in self.rows]:
            results = [read_record(self.folder / path) or {} for path in self.searches[request.id]]
            found = best_of(results, request.row["target"] == layout.FRONT) if results else request.given
            rows = [row_of(request.id, request.row, self.plan.codes[request.row["code"]], circuit) for circuit in found]
            for row, circuit in zip(rows, found, strict=True):
                if row["file"]:
                    self._add_circuit(request, row, circuit["circuit"])
            self.rows[request.id] = rows
        if len(self.rows) == len(self.searches) and MANIFEST not in self.by_output:
            self._add_reports()
        self.save()

    def _add_searches(self, request: Planned) -> None:
        row, self.searches[request.id] = request.row, []
        if not request.seeds:
            return
        for name in (layout.circuit_file(request.id), layout.certificate_file(request.id)):
            self._claim(name)  # before the hours that a search may take
        method, code = (
            request.options.get("method", Method.SEARCH),
            [layout.code_file(row["code"]), *_device_files(row)],
        )
        revisions = [REVISIONS[method]] + [REVISIONS["sample"]] * ("noise" in request.options)
        settings = {"code": self._code_for(row), "options": request.options, "revisions": revisions}
        rule = "front" if row["target"] == layout.FRONT else "synthesize"
        place = self._place("searches", row, slug(row["method"]), settings)
        needs = resources.for_synthesis(self.plan.codes[row["code"]].n * row["blocks"], request.options)
        paths = self.searches[request.id] = [f"{place}/seed-{seed}.json" for seed in request.seeds]
        self._add(Step(rule, [place], settings, code, **needs), paths)
        if self.plan.experiment.add_to_library:
            settings = settings | {"name": row["code"], "target": row["target"]}
            path = f"{STORE}/added/{request.id}.{digest([settings, paths, self.plan.experiment.library])[:12]}.json"
            self._add(Step("add", [path], settings | {"library": str(self.plan.library.folder)}, code + paths, **needs))

    def _add_circuit(self, request: Planned, row: Json, text: str) -> None:
        code = layout.code_file(row["code"])
        subject = {"code": self._code_for(row), "state": row["state"], "faults": row["faults"]}
        subject |= {"blocks": row["blocks"]} if row["blocks"] > 1 else {}
        subject |= {"corrects": row["corrects"], "rule": row["rule"]} if row["corrects"] else {}
        settings = subject | {"circuit": text, "name": row["code"], "rule": row["rule"], "target": row["target"]}
        if row["corrects"]:
            settings["corrections"] = layout.corrections_file(row["id"])
            self._claim(settings["corrections"])
        device = {"device": self.plan.devices[row["device"]].digest} if row["device"] else {}
        settings |= device
        inputs = [code, *_device_files(row), *self.searches[request.id], *self._given(request.files)]
        needs = resources.for_certification(row["n"] * row["blocks"], row["faults"])
        outputs = [row["file"], row["certificate"]]
        self._add(Step("certify", outputs, settings | {"revision": REVISIONS["certify"]}, inputs, **needs))
        subject["circuit"] = digest(text)
        subject |= {"blockwise": True} if row["rule"] == Rule.BLOCKWISE else {}
        for wanted in request.rates:
            rated, inputs = subject, [code, row["file"]]
            if wanted["model"].get("_source") == Source.DEVICE:
                rated, inputs = subject | device, inputs + _device_files(row)
            elif wanted["model"].get("_source") == Source.FILE:
                noisy = {"text": digest(request.noisy["text"]), "data": request.noisy["data"]}
                rated, inputs = subject | {"noisy": noisy}, [*inputs, layout.noisy_file(request.id)]
            settings = rated | {key: value for key, value in wanted.items() if key not in ("noise", "shards")}
            settings["revision"] = REVISIONS["sample"]
            place = self._place("shards", row, slug(wanted["noise"]), settings)
            shots = wanted["shots"] * (len(wanted["ps"]) if wanted["estimator"] == Estimator.SAMPLE else 1)
            needs = resources.for_sampling(row["n"] * row["blocks"], row["faults"], row["cnots"], shots)
            shards = [f"{place}/shard-{number}.json" for number in range(wanted["shards"])]
            self._add(Step("sample", [place], settings, inputs, **needs), shards)
            curve = {"id": row["id"], **wanted, "counts": layout.counts_file(row["id"], wanted)}
            labels = {key: row[key] for key in ("id", "code", "state", "faults")}
            labels |= {key: wanted[key] for key in ("noise", "discard") if key in wanted}
            self._publish("counts", {"labels": labels, "subject": [rated, wanted["model"]]}, shards, [curve["counts"]])
            self.curves[request.id].append(curve)

    def _code_for(self, row: Json) -> Json:
        """With the logical operators, where the state depends on them."""
        name = row["code"]
        mixed = state_of(self.plan.codes[name], row["state"], row["blocks"]).is_mixed
        return self._codes[name] | ({"logicals": logicals_digest(self.plan.codes[name])} if mixed else {})

    def _add_reports(self) -> None:
        experiment = self.plan.experiment
        rows = [row for name in self.searches for row in self.rows[name]]
        curves = [curve for name in self.searches for curve in self.curves[name]]
        codes = {name: {"file": layout.code_file(name), "cited": code["cited"]} for name, code in self._codes.items()}
        certificates = [row["certificate"] for row in rows if row["file"]]
        searches = [path for paths in self.searches.values() for path in paths]
        devices = {name: layout.device_file(name) for name in self.plan.devices}
        sources = [*map(layout.code_file, codes), *devices.values(), *certificates, *searches]
        self._publish("circuits", {"codes": codes, "devices": devices, "rows": rows}, sources)
        first_shards = {curve["counts"]: self[curve["counts"]].inputs[0] for curve in curves}
        sources = [layout.CIRCUITS_INDEX, *first_shards, *first_shards.values()]
        self._publish("rates", {"curves": curves, "first_shards": first_shards}, sources)
        self._publish("record", {"config": self.plan.portable}, [layout.RATES_INDEX])
        figures = figures_for(rows, curves)
        self._publish("markup", {"captions": {name: figures[name]["caption"] for name in sorted(figures)}}, _TABLES)
        for name, about in figures.items():
            self._publish("figure", about, _TABLES, [f"figures/{name}.svg", f"figures/{name}.pdf"], "figures")
            if experiment.png:
                self._publish("png", about, _TABLES, [f"figures/{name}.png"], "figures")
        kinds = ["svg", "pdf"] + ["png"] * experiment.png
        if Report.PAPER in experiment.reports:
            self._publish("paper", {"formats": kinds}, [*_TABLES, layout.CIRCUITS_INDEX], stage="figures")
        shown = [row["file"] for row in rows if row["file"]] + [f"figures/{name}.svg" for name in sorted(figures)]
        shown += [*_TABLES, layout.CIRCUITS_INDEX, layout.CONFIG, *map(layout.code_file, codes), *devices.values()]
        self._publish("page", {"own_library": bool(experiment.library)}, [*shown, *certificates], stage="page")
        self._publish("manifest", {}, [path for path in sorted(self.by_output) if not is_result(path)])

    def _publish(
        self, rule: str, settings: Json, sources: list[str], outputs: list[str] | None = None, stage: str = "tables"
    ) -> None:
        sources = list(dict.fromkeys(sources))
        self._add(Step(rule, outputs or _REPORTS[rule], settings | {"revision": REVISIONS[stage]}, sources, sources))

    def _add(self, step: Step, numbered: Iterable[str] = ()) -> None:
        for path in step.outputs:
            self._claim(path)
            self.by_output.setdefault(path, step)
        for path in numbered or step.outputs[:1]:
            if not self.stale.isdisjoint(step.sources) or not self.is_done(path):
                self.stale.update([path] if numbered else step.outputs)

    def _claim(self, name: str) -> None:
        """Refuse to write over a file that ftsp did not write, or over an input that was edited since."""
        path = self.folder / name
        if is_result(name) or not (path.exists() or path.is_symlink()):
            return
        if name not in self._written:
            self._written = written_files(self.folder)  # a job of a killed run may have ended since
        if name not in self._written:
            raise InputError(
                f"ftsp did not write {path.resolve()}, and a run would overwrite it. Move it, or choose another --out."
            )
        if path.resolve() in self.plan.inputs and file_digest(path) != self._written[name]:
            raise InputError(
                f"{path.resolve()} is an input, and a run would overwrite it. Move it, or choose another --out."
            )

    def _place(self, kind: str, row: Json, label: str, settings: Json) -> str:
        key = digest(settings)[:16]
        subject = f"{slug(row['code'])}/{layout.state_slug(row)}-t{row['faults']}"
        return self._places.setdefault(key, f"{STORE}/{kind}/{subject}/{row['target']}/{label}.{key}")

    def _given(self, paths: list[Path]) -> list[str]:
        """The user's files as inputs, but for those that the run itself keeps, which would make a circle."""
        names = {path: f"{path.parent.name}/{path.name}" for path in paths}
        own = {(self.folder / name).resolve() for name in names.values() if name in self._written}
        # In a name with a brace, Snakemake would see a wildcard.
        return [str(path) for path in paths if path not in own and "{" not in str(path)]
