"""From a config to the circuits that it asks for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

from ftsp._certify.check import certify
from ftsp._certify.loading import load_for_state
from ftsp._choices import Discard, Method, Target
from ftsp._errors import InputError, suggestion
from ftsp._files import read_text
from ftsp._formats.codes.load import load_code
from ftsp._formats.devices.load import load_device
from ftsp._keywords import Spelling, spelled_by
from ftsp._library.index import INDEX
from ftsp._library.library import Holding, Library
from ftsp._model.codes.code import Code
from ftsp._model.device import Device
from ftsp._model.noise import Noise, Source
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._pipeline.codes import files_of, locate
from ftsp._pipeline.config import (
    FIRST_STRENGTHS,
    OF_METHOD,
    OF_OUTSIDE,
    OF_SUBJECT,
    CircuitEntry,
    CodeEntry,
    CodeSource,
    Experiment,
    MethodEntry,
    NoiseEntry,
    Settings,
    key_of,
)
from ftsp._pipeline.rows import from_library
from ftsp._pipeline.store import Json, digest
from ftsp._report import layout, tables
from ftsp._report.layout import FRONT, OUTSIDE, circuit_file, code_file, slug
from ftsp._request import FIELDS, Request
from ftsp._synthesis import known
from ftsp._synthesis.task import Task, task_of

MAX_JOBS = 200_000
_FIRST_NOISE = (*FIRST_STRENGTHS, "schedule")


class _ConfigKeys(Spelling):
    def option(self, name: str, value: object) -> str:
        return f"`{key_of(name) if name in FIELDS else name}:{'' if value is None else f' {value}'}`"


@dataclass(frozen=True)
class Planned:
    """One row of the circuits table to be, or all the rows of one front."""

    row: Json  # the columns that the config decides
    rates: list[Json]  # for each noise model, how to estimate
    options: Json = field(default_factory=dict)  # the keywords of its searches
    seeds: list[int] = field(default_factory=list)
    given: list[Json] = field(default_factory=list)  # its circuits, if it has no search
    files: list[Path] = field(default_factory=list, compare=False)  # where those come from
    noisy: Json = field(default_factory=dict)  # the `text` and `data` of a file that is rated with its own channels

    @property
    def id(self) -> str:
        """The name of its files. It stays the same when budgets, seeds or other entries change."""
        row = self.row
        parts = [slug(row["code"]), layout.state_slug(row), f"t{row['faults']}", slug(row["method"]), row["target"]]
        return "-".join(parts + ([slug(row["noise"])] if row.get("noise") else [])) + layout.tags(row)


class Plan:
    """Reads every file that the config names, so that bad input is refused before any job starts."""

    def __init__(self, experiment: Experiment, path: Path) -> None:
        self.experiment, self._path = experiment, path
        self.library = Library(experiment.library and locate(experiment.library, path.parent).resolve())
        self.codes: dict[str, Code] = {}
        self.files: dict[str, list[Path]] = {}  # of each code
        self.devices: dict[str, Device] = {}
        self.device_files: dict[str, list[Path]] = {}
        self.inputs = {path.resolve()}
        self.requests: dict[str, Planned] = {}
        self._loaded: dict[tuple[str, str | None, str | None], Code] = {}
        self._devices: dict[str, Device] = {}  # by what the config calls them
        self._holdings: dict[State, list[Holding]] = {}
        self._used_noise: dict[str, bool] = {}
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
        with self._reading("devices"):
            self._carry_devices()
        for name in (name for name, used in self._used_noise.items() if not used):
            raise InputError(
                f"{path}: the noise model {name!r} fits no circuit. The model device needs a calibration among "
                "`devices`, and the model file a noisy Stim file among `circuits`."
            )
        if not self.requests:
            raise InputError(f"{path} asks for no circuit. Give at least one entry in `codes` or `circuits`.")

    @contextmanager
    def _reading(self, section: str, index: int | None = None) -> Iterator[None]:
        try:
            with spelled_by(_ConfigKeys()):
                yield
        except InputError as error:
            where = section if index is None else f"{section}, entry {index + 1}"
            raise InputError(f"{self._path}: {where}: {error}") from None

    def _device(self, source: str | None) -> Device | None:
        if source is None:
            return None
        if source not in self._devices:
            path = locate(source, self._path.parent)
            paths = [path.resolve()] if path.is_file() or Path(source).is_file() else []
            device = load_device(path if paths else source)
            if self.devices.get(device.name, device) != device:  # such as one chip on two days
                device = replace(device, name=f"{device.name}_{device.digest}")
            self._devices[source] = self.devices.setdefault(device.name, device)
            self.device_files.setdefault(device.name, paths)
            self.inputs.update(paths)
        return self._devices[source]

    def _carry_devices(self) -> None:
        def carried(source: str | None) -> str | None:
            device = self._device(source)
            return layout.device_file(device.name) if device and device.name != source else source

        for section in (self.portable, *self.portable["codes"], *self.portable.get("circuits", ())):
            if "devices" in section:
                section["devices"] = list(map(carried, section["devices"]))
            if "device" in section:
                section["device"] = carried(section["device"])

    def _request(self, asked: Json) -> Request:
        return Request.among(asked | {"device": self._device(asked["device"])})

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
        before = self._jobs
        for subject in settings.fanned(*OF_SUBJECT):
            noise = self._noise_for(entry, self._device(subject["device"]))
            for method in settings.methods:
                for asked in settings.with_own(method, map(key_of, OF_METHOD)).fanned(*OF_METHOD):
                    if not Target(asked["target"]).is_rate:
                        self._add(self._synthesis(code, subject | asked, method, settings, noise))
                    elif method.method is Method.SEARCH:
                        for name, discard in product(_tuned_for(settings, noise), settings.fanned("discard")):
                            goal = discard | {"noise": name, "min_acceptance": settings.min_acceptance}
                            self._add(self._synthesis(code, subject | asked | goal, method, settings, noise))
            for asked in settings.fanned("rule") if settings.front else ():
                search = MethodEntry(method=Method.SEARCH)
                self._add(self._synthesis(code, subject | asked | {"target": FRONT}, search, settings, noise))
        if self._jobs == before:
            raise InputError("This asks for no circuit. List a method; the target error needs search and some noise.")

    def _noise_for(self, entry: CodeSource, device: Device | None, noisy: bool = False) -> dict[str, NoiseEntry]:
        """The entry's models, but for those that need a calibration or a file's own channels where there are none."""
        at_hand = {Source.P: True, Source.DEVICE: bool(device and device.calibration), Source.FILE: noisy}
        models = self.experiment.noise_of(entry)
        usable = {name: model for name, model in models.items() if at_hand[Source(model.noise().source)]}
        self._used_noise |= {name: name in usable or self._used_noise.get(name, False) for name in models}
        return usable

    def _synthesis(
        self, code: Code, asked: Json, method: MethodEntry, settings: Settings, noise: dict[str, NoiseEntry]
    ) -> Planned:
        front, request = asked["target"] == FRONT, self._request(asked)
        if front:
            request = replace(request, target=Target.CNOTS.value)
        if model := noise.get(asked.get("noise", "")):
            request = replace(request, noise=model.noise(), p=model.target_p)
            noise = noise if settings.tune_for else {asked["noise"]: model}
            settings = settings.model_copy(update={"discard": [request.discard]})
        request = replace(request, discard=None if request.discard == Discard.NONE else request.discard)
        task = task_of(code, request)
        # A step means something else to each method, so the shared `steps` and `seeds` are the search's.
        shared = {"seconds"} | ({"steps", "seeds"} if method.method is Method.SEARCH else set())
        own = settings.model_dump(mode="json", include=shared) | method.model_dump(mode="json", exclude_none=True)
        row = _row(request, task) | {key: asked[key] for key in ("target", "noise") if key in asked}
        row |= {"method": method.label or own["method"], "steps": None if settings.choose else own.get("steps")}
        planned = Planned(row, self._rates(settings, noise))
        if settings.choose:
            if method.method is not Method.SEARCH or request.reuse or settings.start:
                raise InputError("`choose` takes circuits as they are: drop other methods, `reuse` and `start`.")
            given = from_library(task, self._held(task.state), front)
            return replace(planned, given=given, files=[self.library.folder / INDEX])

        options = replace(request, blocks=None if task.state.blocks == 1 else task.state.blocks).given()
        options |= {key: row[key] for key in ("state", "faults", "rule", "placement", "steps")}
        options["device"] = task.objective.device and task.objective.device.digest
        options |= {key: own.get(key) for key in ("seconds", "encoder", "verification")}
        if not front:
            options |= {"target": request.target, "reuse": request.reuse, "method": own["method"]}
        if task.objective.goal:
            options |= {"noise": _noise_settings(task.objective.goal.noise), "p": task.objective.goal.p}
        if settings.start and method.method is Method.SEARCH and not front:
            start = known.start_among(task, self._held(task.state))
            options["start"] = start and {"file": start[0], "circuit": start[1].to_stim()}
        options = {key: value for key, value in options.items() if value is not None}
        return replace(planned, options=options, seeds=self._seeds(own.get("seeds", 1)))

    def _held(self, state: State) -> list[Holding]:
        if state not in self._holdings:
            self._holdings[state] = self.library.holdings(state)
        return self._holdings[state]

    def _seeds(self, seeds: int | list[int]) -> list[int]:
        """A larger count keeps the earlier seeds. The first is the config's own."""
        if isinstance(seeds, list):
            return seeds
        _require_few(seeds)
        seed = self.experiment.seed
        return [seed, *(int(digest([seed, index])[:8], 16) >> 1 for index in range(1, seeds))]

    def _add_outside(self, entry: CircuitEntry, portable: Json) -> None:
        code, path = self._code(entry, portable), locate(entry.file, self._path.parent)
        asked = self._request(entry.model_dump(mode="json", include=set(OF_OUTSIDE)))
        task = task_of(code, asked)
        circuit = load_for_state(path, task.state, entry.data)
        circuit = circuit.placed() if task.objective.device else circuit
        row = _row(asked, task) | {"method": entry.label or path.stem, "target": OUTSIDE}
        row |= {"reuse": None, "frame": bool(circuit.frame)}
        noise = self._noise_for(entry, task.objective.device, noisy=bool(circuit.source.is_noisy))
        rates = self._rates(self.experiment.settings_of(entry), noise)
        prepares = certify(circuit, spec_of(task.state, 0)).prepares
        given = {
            "circuit": circuit.with_spec(None).to_stim(),
            "cnots": circuit.cnots,
            "note": " ".join(circuit.notes) or None,
        }
        request = Planned(row, rates if prepares else [], given=[given], files=[path.resolve()])
        self.inputs.add(path.resolve())
        if any(model.noise().source == Source.FILE for model in noise.values()):
            request = replace(request, noisy={"text": read_text(path), "data": entry.data})
            portable.update(file=layout.noisy_file(request.id), label=row["method"])
        else:
            portable.pop("data", None)
            portable.update(file=circuit_file(request.id), label=row["method"])
        self._add(request)

    def _rates(self, settings: Settings, noise: dict[str, NoiseEntry]) -> list[Json]:
        shards = -(-settings.shots // settings.shard_shots)
        budget = {"estimator": settings.estimator.value, "seed": self.experiment.seed, "shards": shards}
        budget["shots"] = settings.shard_shots
        models = noise.items() if shards else ()
        return [
            {"noise": name, "model": _noise_settings(entry.noise()), "ps": entry.ps(), **budget}
            | ({} if discard in (None, Discard.NONE) else {"discard": str(discard)})
            for (name, entry), discard in product(models, dict.fromkeys(settings.discard))
        ]

    def _add(self, request: Planned) -> None:
        if self.requests.setdefault(request.id, request) != request:
            raise InputError(
                f"{request.id} is asked for twice, in different ways. Give one of them a `label` or a `name`."
            )
        self._jobs += 1 + len(request.seeds) + sum(wanted["shards"] for wanted in request.rates)
        _require_few(self._jobs)


def _tuned_for(settings: Settings, noise: dict[str, NoiseEntry]) -> list[str]:
    for name in settings.tune_for or ():
        if name not in noise:
            remedy = suggestion(name, noise) if noise else "Add it to `noise`."
            raise InputError(f"`tune_for` names {name!r}, which is no noise model of this circuit. {remedy}")
    return [name for name in noise if name in (settings.tune_for or noise)]


def _row(request: Request, task: Task) -> Json:
    """The columns of a request, with what it left open filled in."""
    row = {name: getattr(request, name) for name in FIELDS if name in tables.CIRCUITS}
    row |= {
        "device": task.objective.device and task.objective.device.name,
        "placement": task.objective.placement and tables.listed(task.objective.placement),
    }
    return row | {
        "code": task.state.code.name,
        "discard": request.discard or "none",
        "blocks": task.state.blocks,
        "faults": task.spec.faults,
    }


def _noise_settings(noise: Noise) -> Json:
    """Later fields only where they are set, so that the keys of earlier results hold."""
    usual = Noise().settings()
    return {name: value for name, value in noise.settings().items() if name in _FIRST_NOISE or value != usual[name]}


def _require_few(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise InputError(f"That makes over {MAX_JOBS} jobs, the limit. Use fewer `seeds` or larger `shard_shots`.")
