"""From a config to the circuits that it asks for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

from pydantic import BaseModel

from ftsp._certify.check import check
from ftsp._certify.loading import load_claimed
from ftsp._choices import ROUND, Method, Target
from ftsp._errors import InputError, suggestion
from ftsp._formats.circuits.load import CircuitText, opened
from ftsp._keywords import Spelling, option, spelled_by
from ftsp._library.library import Holding, Library
from ftsp._model.codes.code import Code
from ftsp._model.device import Device
from ftsp._model.noise import Noise, Source
from ftsp._model.spec import Claim, Spec
from ftsp._model.state import State
from ftsp._model.state_names import state_or_round
from ftsp._notes import warn_of
from ftsp._pipeline.codes import locate
from ftsp._pipeline.config import (
    OF_METHOD,
    OF_SPEC,
    OF_SUBJECT,
    CircuitEntry,
    CodeEntry,
    MethodEntry,
    NoiseEntry,
    Settings,
    key_of,
)
from ftsp._pipeline.config_file import read_config
from ftsp._pipeline.earlier.configs import is_earlier_config, with_earlier_defaults
from ftsp._pipeline.idle_keys import NOTED, REFUSED, honoured_keys, idle_keys
from ftsp._pipeline.inputs import Inputs
from ftsp._pipeline.planned import Planned, search_keywords
from ftsp._pipeline.rows import from_library, request_row
from ftsp._pipeline.store import Json, digest
from ftsp._rates.setup import require_no_decoder
from ftsp._report import layout
from ftsp._report.layout import FRONT, OUTSIDE
from ftsp._request import FIELDS, Request
from ftsp._synthesis import known
from ftsp._synthesis.task import task_of

MAX_JOBS = 200_000


class _ConfigKeys(Spelling):
    def option(self, name: str, value: object) -> str:
        return f"`{key_of(name) if name in FIELDS else name}:{'' if value is None else f' {value}'}`"


class Plan:
    """Reads every file that the config names, so that bad input is refused before any job starts."""

    def __init__(self, path: Path, overrides: Json | None = None) -> None:
        self._path, self._is_earlier = path, is_earlier_config(path)
        self.experiment = experiment = read_config(path, overrides, with_earlier_defaults if self._is_earlier else None)
        self.library = Library(experiment.library and locate(experiment.library, path.parent).resolve())
        self.inputs = Inputs(path)
        self.requests: dict[str, Planned] = {}
        self._holdings: dict[State, list[Holding]] = {}
        self._used_noise: dict[str, bool] = {}
        self._jobs = 0
        # This is the config with its paths pointing into the output folder.
        self.portable = experiment.model_dump(mode="json", exclude_unset=True, exclude={"library", "add_to_library"})
        self.portable["seed"] = experiment.seed
        honoured: set[str] = set()
        for index, entry in enumerate(experiment.codes):
            with self._reading(f"codes, entry {index + 1}"):
                honoured |= self._add_code(entry, self.portable["codes"][index])
        for index, outside in enumerate(experiment.circuits):
            with self._reading(f"circuits, entry {index + 1}"):
                self._add_outside(outside, self.portable["circuits"][index])
        with self._reading("devices"):
            self.inputs.carry_devices(self.portable)
        self._require_all_used(honoured)

    def _require_all_used(self, honoured: set[str]) -> None:
        for name in (name for name, used in self._used_noise.items() if not used):
            raise InputError(
                f"{self._path}: the noise model {name!r} fits no circuit. The model device needs a calibration among "
                "`devices`, and the model file a noisy Stim file among `circuits`."
            )
        if not self.requests:
            raise InputError(f"{self._path} asks for no circuit. Give at least one entry in `codes` or `circuits`.")
        for name, entry in self.experiment.noise.items():
            with suppress(InputError):
                if Noise.named(name).name != entry.model.lower():
                    warn_of([f"{self._path}: the noise {name} is not that model, as it gives `model: {entry.model}`."])
        tuned_for = {request.row.get("noise") for request in self.requests.values()}
        for name in (name for name in self.experiment.noise if name not in tuned_for):
            with self._reading(f"noise, {name}"):
                self._require_honoured(self.experiment.noise[name], set(), self.portable["noise"][name])
        with self._reading():
            honoured |= {"library"} if self.experiment.add_to_library else set()
            self._require_honoured(self.experiment, honoured, self.portable)

    def _require_honoured(self, section: BaseModel, honoured: set[str], portable: Json) -> None:
        for key in idle_keys(section, honoured):
            if key in NOTED:
                warn_of([f"{self._path}: `{key}` has no effect here. {NOTED[key]}"])
            elif self._is_earlier:  # It had none then either.
                portable.pop(key, None)
            else:
                raise InputError(f"`{key}` would have no effect. {REFUSED[key]} Change that, or leave it out.")

    @contextmanager
    def _reading(self, where: str = "") -> Iterator[None]:
        try:
            with spelled_by(_ConfigKeys()):
                yield
        except InputError as error:
            raise InputError(": ".join(filter(None, [str(self._path), where, str(error)]))) from None

    def _add_code(self, entry: CodeEntry, portable: Json) -> set[str]:
        """Returns the keys that its requests act on."""
        code = self.inputs.code(entry.code, entry.format, entry.name, portable)
        settings, made = self.experiment.settings_of(entry), []
        for subject in settings.fanned(*OF_SUBJECT):
            noise = self._noise_for(entry, self.inputs.device(subject["device"]))
            subject |= {"state": ROUND} if subject["round"] else {}
            discards = list(settings.fanned("discard")) if layout.has_own_discard(subject) else [{}]
            for discard, (method, asked) in product(discards, _asked(settings, noise)):
                own = subject | discard
                made.append(self._add(self._synthesis(code, own | asked, method, settings, noise)))
        if not made:
            raise InputError("This asks for no circuit. List a method; the target error needs search and some noise.")
        honoured = honoured_keys(settings, made)
        self._require_honoured(entry, honoured, portable)
        return honoured

    def _noise_for(
        self, entry: CodeEntry | CircuitEntry, device: Device | None, noisy: bool = False
    ) -> dict[str, NoiseEntry]:
        """The entry's models, but for those that need a calibration or a file's own channels where there are none."""
        at_hand = {Source.DEVICE: bool(device and device.calibration), Source.FILE: noisy, Source.P: True}
        default = Source.DEVICE.value if at_hand[Source.DEVICE] else Source.FILE.value if noisy else "paper"
        models = self.experiment.noise_of(entry, default)
        usable = {name: model for name, model in models.items() if at_hand[model.noise().source]}
        self._used_noise |= {name: name in usable or self._used_noise.get(name, False) for name in models}
        return usable

    def _synthesis(
        self, code: Code, asked: Json, method: MethodEntry, settings: Settings, noise: dict[str, NoiseEntry]
    ) -> Planned:
        front, discards = asked["target"] == FRONT, [asked["discard"]] if "discard" in asked else settings.discard
        request = Request.among(asked | {"device": self.inputs.device(asked["device"]), "discard": _stated(discards)})
        if front:
            request = replace(request, target=Target.CNOTS.value)
        if model := noise.get(asked.get("noise", "")):
            request = replace(request, noise=model.noise(), p=model.target_p)
            noise = noise if settings.tune_for else {asked["noise"]: model}
        task = task_of(code, request)
        # A step means something else to each method, so the shared `steps` and `seeds` are the search's.
        shared = {"seconds"} | ({"steps", "seeds"} if method.method is Method.SEARCH else set())
        own = settings.model_dump(mode="json", include=shared) | method.model_dump(mode="json", exclude_none=True)
        row = request_row(request, task) | {key: asked[key] for key in ("target", "noise") if key in asked}
        row |= {"method": method.label or own["method"], "steps": None if settings.choose else own.get("steps")}
        planned = Planned(task.spec, row, self._rates(task.spec, settings, noise, discards))
        if settings.start and task.state.is_magic:
            raise InputError(f"{option('state', task.state.name)} takes no `start`. Use `choose`, or leave it out.")
        if settings.choose:
            if method.method is not Method.SEARCH or request.reuse or settings.start:
                raise InputError("`choose` takes circuits as they are: drop other methods, `reuse` and `start`.")
            return replace(planned, given=from_library(task, self._held(task.state), front))
        options = search_keywords(task, row, own, front)
        if settings.start and front:
            planned = replace(
                planned, given=[c for c in from_library(task, self._held(task.state), front) if c["circuit"]]
            )
        elif (
            settings.start
            and method.method is Method.SEARCH
            and (start := known.start_among(task, self._held(task.state)))
        ):
            options["start"] = {"file": start[0], "circuit": start[1].with_spec(None).to_stim()}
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
        """What the entry leaves open of the spec is taken from the file."""
        path, settings = self.inputs.file(entry.file), self.experiment.settings_of(entry)
        source = opened(path)
        assert isinstance(source, CircuitText)
        if entry.code is not None:
            code = self.inputs.code(entry.code, entry.format, entry.name, portable)
        elif source.claim.code:
            code = self.inputs.named(source.claim.code, entry.name)
        else:
            raise InputError(f"{path} does not state its code. Give it with {option('code')}.")
        given = entry.model_dump(mode="json", include=set(OF_SPEC), exclude_unset=True)
        given["state"] = state_or_round(given.get("state"), entry.round)
        asked = Claim(**given, discard=_stated(settings.discard))
        circuit = load_claimed(source, code, asked, entry.data, inputs=entry.inputs)
        if circuit.claim.via:
            raise InputError(f"{path} is a switch, which has no rates. Join it to a state, and list that.")
        device = self.inputs.device(entry.device)
        request = Request.among(vars(circuit.claim) | {"device": device})
        task = task_of(code, request)
        row = request_row(request, task) | {"method": entry.label or path.stem, "target": OUTSIDE}
        row |= {"reuse": None, "frame": bool(circuit.frame)}
        noise = self._noise_for(entry, device, noisy=bool(circuit.source.is_noisy))
        # The job certifies the circuit alone. So a program's own table and gates are held to the certifier here.
        verdict = (
            check(circuit, device=device)
            if circuit.source.table
            else check(circuit, faults=0, rule="strict", corrects=0, device=device)
        )
        if circuit.source.table and not verdict:
            raise InputError(f"{path} applies a table of corrections, and is not certified with it. {verdict}")
        text = (circuit.placed() if device else circuit).with_spec(None).to_stim()
        note = " ".join(note for note in (*circuit.notes, verdict.misfit) if note and note not in code.notes) or None
        discards = settings.discard if task.state.is_css else [None]
        rates = self._rates(task.spec, settings, noise, discards) if verdict.prepares else []
        planned = Planned(task.spec, row, rates, given=[{"circuit": text, "cnots": circuit.cnots, "note": note}])
        if rates:
            require_no_decoder(circuit)
        if circuit.source.delays or any(model.noise().source == Source.FILE for model in noise.values()):
            inputs = {"inputs": entry.inputs} if entry.inputs else {}
            planned = replace(
                planned,
                noisy={"text": source.text, "data": entry.data} | inputs,
                has_delays=bool(circuit.source.delays),
            )
            kept = layout.noisy_file(planned.id, "qasm" if planned.has_delays else "stim")
            self.inputs.texts[kept] = source.text
            portable.update(file=kept, label=row["method"])
        else:
            portable.pop("data", None)
            portable.pop("inputs", None)
            portable.update(file=layout.circuit_file(planned.id), label=row["method"])
        self._add(planned)

    def _rates(
        self, spec: Spec, settings: Settings, noise: dict[str, NoiseEntry], discards: list[str | None]
    ) -> list[Json]:
        budget = settings.model_dump(mode="json", include={"estimator", "shots", "shard_shots"})
        rules = dict.fromkeys(str(discard or spec.discard) for discard in discards)
        return [
            {"noise": name, "model": entry.noise().settings(), "ps": entry.ps(), "discard": discard}
            | {"seed": self.experiment.seed, **budget}
            for (name, entry), discard in product(noise.items() if settings.shots else (), rules)
        ]

    def _add(self, request: Planned) -> Planned:
        if self.requests.setdefault(request.id, request) != request:
            raise InputError(
                f"{request.id} is asked for twice, in different ways. Give one of them a `label` or a `name`."
            )
        self._jobs += 1 + len(request.seeds) + sum(-(-own["shots"] // own["shard_shots"]) for own in request.rates)
        _require_few(self._jobs)
        return request


def _asked(settings: Settings, noise: dict[str, NoiseEntry]) -> Iterator[tuple[MethodEntry, Json]]:
    """Each method with what it is asked for one subject, and then the fronts."""
    for method in settings.methods:
        for asked in settings.with_own(method, map(key_of, OF_METHOD)).fanned(*OF_METHOD):
            if not Target(asked["target"]).is_rate:
                yield method, asked
            elif method.method is Method.SEARCH:
                for name, discard in product(_tuned_for(settings, noise), settings.fanned("discard")):
                    yield method, asked | discard | {"noise": name, "min_acceptance": settings.min_acceptance}
    for asked in settings.fanned("rule") if settings.front else ():
        yield MethodEntry(method=Method.SEARCH), asked | {"target": FRONT}


def _tuned_for(settings: Settings, noise: dict[str, NoiseEntry]) -> list[str]:
    for name in settings.tune_for or ():
        if name not in noise:
            remedy = suggestion(name, noise) if noise else "Add it to `noise`."
            raise InputError(f"`tune_for` names {name!r}, which is no noise model of this circuit. {remedy}")
    return [name for name in noise if name in (settings.tune_for or noise)]


def _stated(discards: list[str | None]) -> str | None:
    """Of the rules for discarding that a circuit is rated with, its file states the default, or else the first."""
    return None if None in discards else discards[0]


def _require_few(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise InputError(f"That makes over {MAX_JOBS} jobs, the limit. Use fewer `seeds` or larger `shard_shots`.")
