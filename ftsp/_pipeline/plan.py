"""From a config to the circuits that it asks for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from pathlib import Path

from ftsp._certify.check import certify
from ftsp._choices import Method, Rule, Target
from ftsp._circuits.load import load_for_code
from ftsp._codes.code import Code
from ftsp._codes.load import load_code
from ftsp._codes.state import State, state_of, tolerance_of
from ftsp._errors import InputError
from ftsp._library.index import INDEX
from ftsp._library.library import Holding, Library
from ftsp._library.rates import noise_name
from ftsp._pipeline.codes import files_of, locate
from ftsp._pipeline.config import CircuitEntry, CodeEntry, CodeSource, Experiment, MethodEntry, NoiseEntry, Settings
from ftsp._pipeline.rows import from_library
from ftsp._pipeline.store import Json, digest
from ftsp._report.layout import FRONT, OUTSIDE, circuit_file, code_file, slug
from ftsp._synthesis import known
from ftsp._synthesis.task import Task

MAX_JOBS = 200_000


@dataclass(frozen=True)
class Request:
    """One row of the circuits table to be, or all the rows of one front."""

    row: Json  # the columns that the config decides
    rates: list[Json]  # for each noise model, how to estimate
    options: Json = field(default_factory=dict)  # the keywords of its searches
    seeds: list[int] = field(default_factory=list)
    given: list[Json] = field(default_factory=list)  # its circuits, if it has no search
    files: list[Path] = field(default_factory=list, compare=False)  # where those come from

    @property
    def id(self) -> str:
        """The name of its files. It stays the same when budgets, seeds or other entries change."""
        row = self.row
        parts = [slug(row["code"]), row["state"], f"t{row['faults']}", slug(row["method"]), row["target"]]
        parts += [slug(row["noise"])] if row.get("noise") else []
        parts += [row["rule"]] if row["rule"] != Rule.STRICT else []
        parts += [f"{key[4]}{row[key]}" for key in ("max_depth", "max_qubits") if row.get(key) is not None]
        return "-".join(parts + (["reuse"] if row.get("reuse") else []))


class Plan:
    """Reads every file that the config names, so that bad input is refused before any job starts."""

    def __init__(self, experiment: Experiment, path: Path) -> None:
        self.experiment, self._path = experiment, path
        self.library = Library(experiment.library and locate(experiment.library, path.parent).resolve())
        self.codes: dict[str, Code] = {}
        self.files: dict[str, list[Path]] = {}  # of each code
        self.inputs = {path.resolve()}
        self.requests: dict[str, Request] = {}
        self._loaded: dict[tuple[str, str | None, str | None], Code] = {}
        self._holdings: dict[tuple[str, str], list[Holding]] = {}
        self._jobs = 0
        # The config with its paths pointing into the output folder.
        local = {"library", "add_to_library"}
        self.portable: Json = experiment.model_dump(mode="json", exclude_unset=True, exclude=local) | {
            "seed": experiment.seed
        }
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
        source, paths = (entry.code, entry.format, entry.name), files_of(entry.code, self._path.parent)
        if source not in self._loaded:
            given = paths[0] if len(paths) == 1 else ",".join(map(str, paths)) or entry.code
            loaded = load_code(given, format=entry.format)
            self._loaded[source] = replace(loaded, name=entry.name or loaded.name)
        code = self._loaded[source]
        if self.codes.setdefault(code.name, code) != code:
            raise InputError(f"Another code is already called {code.name!r}. Give this one a `name` of its own.")
        self.files.setdefault(code.name, [path.resolve() for path in paths])
        self.inputs.update(path.resolve() for path in paths)
        if paths:
            portable.pop("format", None)
            portable.update(code=code_file(code.name), name=code.name)
        return self.codes[code.name]

    def _add_code(self, entry: CodeEntry, portable: Json) -> None:
        code, settings = self._code(entry, portable), self.experiment.settings_of(entry)
        noise = self.experiment.noise_of(entry)
        wanted: list[tuple[MethodEntry, Json, dict[str, NoiseEntry]]] = []
        for method, max_depth in product(settings.methods, settings.max_depth):
            for target in method.targets or settings.targets:
                asked = {"target": target.value, "max_depth": max_depth}
                if target is not Target.ERROR:
                    wanted.append((method, asked, noise))
                elif method.method is Method.SEARCH:
                    wanted += [(method, asked | {"noise": name}, {name: noise[name]}) for name in noise]
        if settings.front:
            wanted.append((MethodEntry(method=Method.SEARCH), {"target": FRONT}, noise))
        if not wanted:
            raise InputError("This asks for no circuit. List a method; the target error needs search and some noise.")
        for state, faults, (method, asked, models) in product(settings.states, settings.faults, wanted):
            self._add(self._synthesis(state_of(code, state), faults, method, asked, settings, models))

    def _synthesis(
        self,
        state: State,
        faults: int | None,
        method: MethodEntry,
        asked: Json,
        settings: Settings,
        noise: dict[str, NoiseEntry],
    ) -> Request:
        # A step means something else to each method, so the shared `steps` and `seeds` are the search's.
        shared = {"rule", "reuse", "seconds"} | ({"steps", "seeds"} if method.method is Method.SEARCH else set())
        chosen = settings.model_dump(mode="json", include=shared) | method.model_dump(mode="json", exclude_none=True)
        front, tolerance = asked["target"] == FRONT, tolerance_of(state.code, faults, chosen["rule"])
        row: Json = {"code": state.code.name, "state": state.name, "method": method.label or method.method.value}
        row |= {"faults": tolerance.faults, "rule": chosen["rule"], "max_qubits": settings.max_qubits, **asked}
        row |= {"reuse": chosen["reuse"] and not front, "steps": None if settings.choose else chosen.get("steps")}
        options = {key: row[key] for key in ("state", "faults", "rule", "max_qubits", "steps")}
        options |= {key: chosen.get(key) for key in ("seconds", "encoder", "verification")}
        if not front:
            options |= {key: row[key] for key in ("target", "max_depth", "reuse")} | {"method": chosen["method"]}
        goal = None
        if model := noise.get(asked.get("noise", "")):
            options |= {"noise": asdict(model.model()), "p": model.target_p, "min_acceptance": settings.min_acceptance}
            goal = noise_name(model.model(), model.target_p)
        request = Request(row, self._rates(settings, noise))
        target = Target.CNOTS if front else Target(row["target"])
        task = Task(state, tolerance, target, row.get("max_depth"), row["max_qubits"])
        if settings.choose:
            if method.method is not Method.SEARCH or row["reuse"] or settings.start:
                raise InputError("`choose` takes circuits as they are: drop other methods, `reuse` and `start`.")
            given = from_library(task, self._held(state), front, goal, settings.min_acceptance)
            return replace(request, given=given, files=[self.library.folder / INDEX])
        if settings.start and method.method is Method.SEARCH and not front:
            start = known.choose_start(task, self._held(state), goal, settings.min_acceptance)
            options["start"] = start and {"file": start.entry.file, "circuit": start.circuit().to_stim()}
        options = {key: value for key, value in options.items() if value is not None}
        return replace(request, options=options, seeds=self._seeds(chosen.get("seeds", 1)))

    def _held(self, state: State) -> list[Holding]:
        key = (state.code.name, state.name)
        if key not in self._holdings:
            self._holdings[key] = self.library.holdings(state)
        return self._holdings[key]

    def _seeds(self, seeds: int | list[int]) -> list[int]:
        """A larger count keeps the earlier seeds. The first is the config's own."""
        if isinstance(seeds, list):
            return seeds
        _require_few(seeds)
        seed = self.experiment.seed
        return [seed, *(int(digest([seed, index])[:8], 16) >> 1 for index in range(1, seeds))]

    def _add_outside(self, entry: CircuitEntry, portable: Json) -> None:
        code, path = self._code(entry, portable), locate(entry.file, self._path.parent)
        faults, circuit = tolerance_of(code, entry.faults, entry.rule).faults, load_for_code(path, code.n, entry.data)
        row: Json = {"code": code.name, "state": entry.state.value, "method": entry.label or path.stem}
        row |= {"target": OUTSIDE, "faults": faults, "rule": entry.rule.value}
        rates = self._rates(self.experiment.settings_of(entry), self.experiment.noise_of(entry))
        prepares = certify(circuit, state_of(code, entry.state), tolerance_of(code, 0)).prepares
        given = {"circuit": circuit.to_stim(), "cnots": circuit.cnots, "note": " ".join(circuit._notes) or None}
        request = Request(row, rates if prepares else [], given=[given], files=[path.resolve()])
        self._add(request)
        self.inputs.add(path.resolve())
        portable.pop("data", None)
        portable.update(file=circuit_file(request.id), label=row["method"])

    def _rates(self, settings: Settings, noise: dict[str, NoiseEntry]) -> list[Json]:
        shards = -(-settings.shots // settings.shard_shots)
        budget = {"estimator": settings.estimator.value, "seed": self.experiment.seed, "shards": shards}
        budget["shots"] = settings.shard_shots
        models = noise.items() if shards else ()
        return [{"noise": name, "model": asdict(m.model()), "ps": sorted(set(m.p)), **budget} for name, m in models]

    def _add(self, request: Request) -> None:
        if self.requests.setdefault(request.id, request) != request:
            raise InputError(
                f"{request.id} is asked for twice, in different ways. Give one of them a `label` or a `name`."
            )
        self._jobs += 1 + len(request.seeds) + sum(wanted["shards"] for wanted in request.rates)
        _require_few(self._jobs)


def _require_few(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise InputError(f"That makes over {MAX_JOBS} jobs, the limit. Use fewer `seeds` or larger `shard_shots`.")
