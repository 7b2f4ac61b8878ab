"""From a config to the jobs that find and certify its circuits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from itertools import product
from pathlib import Path

from ftsp._choices import Method, Rule, StateName, Target
from ftsp._circuits.load import load_for_code
from ftsp._codes.catalogue import from_catalogue
from ftsp._codes.code import Code
from ftsp._codes.state import tolerance_of
from ftsp._errors import InputError
from ftsp._pipeline import resources
from ftsp._pipeline.codes import content_of, load_entry, locate
from ftsp._pipeline.config import CircuitEntry, CodeEntry, CodeSource, Experiment, MethodEntry, NoiseEntry, Settings
from ftsp._pipeline.sources import stage_source, synthesis_source
from ftsp._pipeline.store import Job, Json, digest, new_job
from ftsp._report.layout import FRONT, OUTSIDE, circuit_file, code_file, slug

MAX_JOBS = 200_000


@dataclass(frozen=True)
class Request:
    """One row of the circuits table to be, or all the rows of one front."""

    id: str
    row: Json  # the columns that the config decides
    certify: Job
    rates: list[Json]  # for each noise model, how to estimate


def derived_seeds(seed: int, seeds: int | list[int]) -> list[int]:
    """A larger count keeps the earlier seeds. The first is the config's own."""
    if isinstance(seeds, list):
        return seeds
    require_few(seeds)
    return [seed, *(int(digest([seed, index])[:8], 16) >> 1 for index in range(1, seeds))]


def require_few(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise InputError(f"That makes over {MAX_JOBS} jobs, the limit. Use fewer `seeds` or larger `shard_shots`.")


class Plan:
    """Reads every file that the config names, so that bad input is refused before any job starts."""

    def __init__(self, experiment: Experiment, path: Path) -> None:
        self.experiment, self._path = experiment, path
        self.codes: dict[str, Code] = {}
        self.jobs: dict[str, Job] = {}  # each after its inputs
        self.requests: dict[str, Request] = {}
        self._loaded: dict[tuple[str, str | None, str | None], Code] = {}
        self._shards = 0
        # The config with its paths pointing into the output folder.
        self.portable: Json = experiment.model_dump(mode="json", exclude_unset=True) | {"seed": experiment.seed}
        for index, entry in enumerate(experiment.codes):
            with self._reading("codes", index):
                self._add_code(entry, self.portable["codes"][index])
        for index, outside in enumerate(experiment.circuits):
            with self._reading("circuits", index):
                self._add_outside(outside, self.portable["circuits"][index])
        if not self.requests:
            raise InputError(f"{path} asks for no circuit. Give at least one entry in `codes` or `circuits`.")

    @contextmanager
    def _reading(self, section: str, index: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            message = str(error).replace("--faults", "`faults:`").replace("--rule", "`rule:`")
            message = message.replace("--code-format", "`format:`").replace("--data", "`data:`")
            raise InputError(f"{self._path}: {section}, entry {index + 1}: {message}") from None

    def _code(self, entry: CodeSource, portable: Json) -> Code:
        source = (entry.code, entry.format, entry.name)
        if source not in self._loaded:
            loaded = load_entry(entry.code, entry.format, self._path.parent)
            self._loaded[source] = replace(loaded, name=entry.name or loaded.name)
        code = self._loaded[source]
        if self.codes.setdefault(code.name, code) != code:
            raise InputError(f"Another code is already called {code.name!r}. Give this one a `name` of its own.")
        if not from_catalogue(entry.code):
            portable.pop("format", None)
            portable.update(code=code_file(code.name), name=code.name)
        return self.codes[code.name]

    def _add_code(self, entry: CodeEntry, portable: Json) -> None:
        code, settings = self._code(entry, portable), self.experiment.settings_of(entry)
        noise, wanted = self.experiment.noise_of(entry), 0
        for state, faults in product(settings.states, settings.faults):
            for method, max_depth in product(settings.methods, settings.max_depth):
                for target in method.targets or settings.targets:
                    if target is not Target.ERROR:
                        variants = [(None, noise)]
                    elif method.method is Method.SEARCH:
                        variants = [(name, {name: model}) for name, model in noise.items()]  # type: ignore[misc]
                    else:
                        variants = []
                    for name, models in variants:
                        asked = {"target": target.value, "max_depth": max_depth, "noise": name}
                        self._add_synthesis(code, state, faults, method, asked, settings, models)
                        wanted += 1
            if settings.front:
                search = MethodEntry(method=Method.SEARCH)
                self._add_synthesis(code, state, faults, search, {"target": FRONT}, settings, noise)
                wanted += 1
        if not wanted:
            raise InputError("This asks for no circuit. List a method; the target error needs search and some noise.")

    def _add_synthesis(
        self,
        code: Code,
        state: StateName,
        faults: int | None,
        method: MethodEntry,
        asked: Json,
        settings: Settings,
        noise: dict[str, NoiseEntry],
    ) -> None:
        # A step means something else to each method, so the shared `steps` and `seeds` are the search's.
        shared = {"rule", "reuse", "seconds"} | ({"steps", "seeds"} if method.method is Method.SEARCH else set())
        chosen = settings.model_dump(mode="json", include=shared) | method.model_dump(mode="json", exclude_none=True)
        front = asked["target"] == FRONT
        row = {
            "code": code.name,
            "state": state.value,
            "method": method.label or method.method.value,
            "faults": tolerance_of(code, faults, chosen["rule"]).faults,
            "rule": chosen["rule"],
            "max_qubits": settings.max_qubits,
            "reuse": chosen["reuse"] and not front,
            "steps": chosen.get("steps"),
            **asked,
        }
        options = {key: row[key] for key in ("state", "faults", "rule", "max_qubits", "steps")}
        options |= {key: chosen.get(key) for key in ("seconds", "encoder", "verification")}
        if not front:
            options |= {key: row[key] for key in ("target", "max_depth", "reuse")} | {"method": chosen["method"]}
        if asked.get("noise"):
            model = noise[asked["noise"]]
            options |= {"noise": asdict(model.model()), "p": model.target_p, "min_acceptance": settings.min_acceptance}
        options = {key: value for key, value in options.items() if value is not None}
        source = synthesis_source(method.method, front=front, noisy="noise" in options)
        candidates = [
            new_job(
                "front" if front else "synthesize",
                source,
                {"code": content_of(code), "options": options | {"seed": seed}},
                label=f"{_identify(row)}, seed {seed}",
                **resources.for_synthesis(code.n, options),
            )
            for seed in derived_seeds(self.experiment.seed, chosen.get("seeds", 1))
        ]
        self._request(code, row, {"front": front}, candidates, settings, noise)

    def _add_outside(self, entry: CircuitEntry, portable: Json) -> None:
        code, path = self._code(entry, portable), locate(entry.file, self._path.parent)
        row = {
            "code": code.name,
            "state": entry.state.value,
            "method": entry.label or path.stem,
            "target": OUTSIDE,
            "faults": tolerance_of(code, entry.faults, entry.rule).faults,
            "rule": entry.rule.value,
        }
        given = {"circuit": load_for_code(path, code.n, entry.data).to_stim()}
        name = self._request(code, row, given, [], self.experiment.settings_of(entry), self.experiment.noise_of(entry))
        portable.pop("data", None)
        portable.update(file=circuit_file(name), label=row["method"])

    def _request(
        self, code: Code, row: Json, args: Json, inputs: list[Job], settings: Settings, noise: dict[str, NoiseEntry]
    ) -> str:
        name = _identify(row)
        args = args | {"code": content_of(code)} | {key: row[key] for key in ("state", "faults", "rule")}
        needs = resources.for_certification(code.n, row["faults"])
        certify = new_job("certify", stage_source("certify"), args, inputs, label=name, **needs)
        shards = -(-settings.shots // settings.shard_shots) if code.k else 0
        rates = [
            {
                "noise": label,
                "model": asdict(model.model()),
                "ps": sorted(set(model.p)),
                "estimator": settings.estimator.value,
                "seed": self.experiment.seed,
                "shards": shards,
                "shots": settings.shard_shots,
            }
            for label, model in noise.items()
            if shards
        ]
        request = Request(name, row, certify, rates)
        if self.requests.setdefault(name, request) != request:
            raise InputError(f"{name} is asked for twice, in different ways. Give one of them a `label` or a `name`.")
        self.jobs |= {job.name: job for job in (*inputs, certify)}
        self._shards += shards * len(rates)
        require_few(len(self.jobs) + self._shards)
        return name


def _identify(row: Json) -> str:
    """The name of a circuit's files. It stays the same when budgets, seeds or other entries change."""
    parts = [slug(row["code"]), row["state"], f"t{row['faults']}", slug(row["method"]), row["target"]]
    parts += [slug(row["noise"])] if row.get("noise") else []
    parts += [row["rule"]] if row["rule"] != Rule.STRICT else []
    parts += [f"{key[4]}{row[key]}" for key in ("max_depth", "max_qubits") if row.get(key) is not None]
    return "-".join(parts + (["reuse"] if row.get("reuse") else []))
