"""The keys of an experiment's config, with their defaults."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from functools import partial
from itertools import product
from types import GenericAlias
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    create_model,
    field_validator,
    model_validator,
)

from ftsp._choices import SWITCH, Estimator, Method, PartMethod
from ftsp._errors import InputError, parse_choice, suggestion
from ftsp._model.codes.catalogue import NAMES, from_catalogue
from ftsp._model.noise import KINDS, Noise, p_or_default
from ftsp._model.state_names import plain_name
from ftsp._rates.goal import USUAL_P
from ftsp._request import FIELDS

MAX_NAME_LENGTH = 200
USUAL_PS = (1e-4, 3e-4, 1e-3, 3e-3, 1e-2)


class Report(StrEnum):
    PAPER = "paper"
    MACHINES = "machines"


def _whole(value: Any) -> int:
    """Budgets are often written as 2e7 or 20_000_000."""
    try:
        number = Decimal(str(value))
        # 10.000 is ten to some and ten thousand to others.
        if not re.fullmatch(r"\d+\.\d{3}", str(value)) and abs(number) < 2**63 and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    given = "An empty value" if value is None else repr(value)
    raise InputError(f"{given} is not a whole number below 2^63. Write it like 1000000 or 1e6.")


def _name(text: str) -> str:
    if not text.strip() or len(text) > MAX_NAME_LENGTH or not text.isprintable():
        raise InputError(f"A name must be one line of 1 to {MAX_NAME_LENGTH} printable characters, not {text!r}.")
    return text


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _joined(value: Any) -> str:
    return ",".join(map(str, _listed(value)))


def _placements(value: Any) -> Any:
    """A list of numbers is one placement."""
    return [value] if not isinstance(value, list) or all(str(site).isdecimal() for site in value) else value


def _short_for(key: str) -> Callable[[Any], Any]:
    return lambda value: {key: value} if isinstance(value, str) else value


def _seeds(value: Any) -> int | list[int]:
    seeds = [_whole(seed) for seed in _listed(value)]
    if isinstance(value, list) and seeds and min(seeds) >= 0:
        return list(dict.fromkeys(seeds))
    if not isinstance(value, list) and seeds[0] >= 1:
        return seeds[0]
    raise InputError(f"Give a count of 1 or more, or a list of seeds that are 0 or more, not {value!r}.")


def _choice(choices: type[StrEnum], what: str) -> BeforeValidator:
    return BeforeValidator(partial(parse_choice, choices, what=what))


_ONE_OR_MORE = BeforeValidator(_listed)
_NOT_EMPTY = Field(min_length=1)
Whole = Annotated[int, BeforeValidator(_whole), Field(ge=0)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Name = Annotated[str, AfterValidator(_name)]
Seeds = Annotated[int | list[int], BeforeValidator(_seeds)]
PartChoice = Annotated[PartMethod, _choice(PartMethod, "part method")]
Qubits = Annotated[str, BeforeValidator(_joined)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise InputError(f"Unknown key {key!r}. {suggestion(str(key), cls.model_fields)}")
        return given


def key_of(name: str) -> str:
    """The key under which a config lists the values of a request's field."""
    return FIELDS[name].plural or name


def _state(text: str) -> str:
    if (name := plain_name(text)) == SWITCH:
        raise InputError("A switch has no rates, so a run makes none. Join it to a state, and list that in `circuits`.")
    return name


def _catalogued(name: str) -> str:
    if not from_catalogue(name):
        raise InputError(f"`via` takes a name of the catalogue. {suggestion(name, NAMES)}")
    return name


def _one(name: str) -> Any:
    about = FIELDS[name]
    special = {
        "state": Annotated[str, AfterValidator(_state)],
        "via": Annotated[str, AfterValidator(_catalogued)],
        "placement": Qubits,
    }
    kind: Any = special.get(name) or (Whole if about.kind is int else about.kind)
    if issubclass(about.kind, StrEnum):
        kind = Annotated[kind, _choice(about.kind, name)]
    return kind | None if about.default is None else kind


def _asking(*names: str) -> Any:
    """A section with one value for each of these fields of a request."""
    keys: dict[str, Any] = {name: (_one(name), Field(FIELDS[name].default, validate_default=True)) for name in names}
    return create_model("Asking", __base__=_Section, **keys)


def _fanning(*names: str) -> Any:
    """A section with a list of values for each."""
    keys: dict[str, Any] = {}
    for name in names:
        listing = BeforeValidator(_placements) if name == "placement" else _ONE_OR_MORE
        values = Annotated[GenericAlias(list, _one(name)), listing, _NOT_EMPTY]  # type: ignore[valid-type]
        keys[key_of(name)] = (values, Field([FIELDS[name].default], validate_default=True))
    return create_model("Fanning", __base__=_Section, **keys)


# The fields of a request that jobs fan out over: those of the subject, and those that a method may set for itself.
OF_SUBJECT = (
    "state",
    "round",
    "via",
    "blocks",
    "faults",
    "corrects",
    "device",
    "placement",
    "frame",
    "max_qubits",
    "max_pauses",
)
OF_METHOD = ("max_depth", "target", "rule", "reuse")
OF_SPEC = ("state", "blocks", "faults", "rule", "corrects")


def _noise_keys() -> Any:
    """A section with the fields of `Noise`, which checks those that are not numbers."""
    keys: dict[str, Any] = {
        own.name: (float if own.name in KINDS else Any, own.default) for own in fields(Noise) if own.name[0] != "_"
    }
    return create_model("NoiseKeys", __base__=_Section, **keys)


class NoiseEntry(_noise_keys(), _Section):  # type: ignore[misc]
    model: str = "paper"
    p: Annotated[list[Positive], _ONE_OR_MORE, _NOT_EMPTY] | None = None
    target_p: Positive | None = None

    def noise(self) -> Noise:
        return Noise.named(self.model, **self.model_dump(exclude={"model", "p", "target_p"}, exclude_unset=True))

    def ps(self) -> list[float]:
        own = self.noise().own_p
        return sorted(set(self.p or ([own] if own else USUAL_PS)))

    @model_validator(mode="after")
    def _p_in_range(self) -> Self:
        noise = self.noise()
        if not noise.needs_p and {"p", "target_p"} & self.model_fields_set:
            raise InputError(f"The model {self.model} has its own probabilities. Leave out `p` and `target_p`.")
        for p in (*self.ps(), self.target_p):
            p_or_default(noise, p, USUAL_P)
        return self


def _noise_entry(name: Any, given: Any) -> Any:
    """Without a `model`, an entry changes the model that it is called after, or else the paper's."""
    entry, model = {} if given is None else _short_for("model")(given), "paper"
    with suppress(InputError):
        model = Noise.named(name).name
    return {"model": model} | entry if isinstance(entry, dict) else entry


class MethodEntry(_fanning(*OF_METHOD), _Section):  # type: ignore[misc]
    """A method, with options that hold for it alone."""

    method: Annotated[Method, _choice(Method, "method")]
    label: Name | None = None
    encoder: PartChoice | None = None
    verification: PartChoice | None = None
    seeds: Seeds | None = None
    steps: Whole | None = None
    seconds: Positive | None = None

    @model_validator(mode="after")
    def _options_fit_the_method(self) -> Self:
        if self.method is not Method.SAT and (self.encoder or self.verification):
            raise InputError("`encoder` and `verification` are options of the method sat. Use `method: sat`.")
        if self.method is not Method.SEARCH and any(target.is_rate for target in self.targets):
            raise InputError("Only the method search has the targets error and total_error. Use `method: search`.")
        return self


class RateSettings(_fanning("discard"), _Section):  # type: ignore[misc]
    estimator: Annotated[Estimator, _choice(Estimator, "estimator")] = Estimator.RARE
    shots: Whole = 1_000_000
    shard_shots: Annotated[Whole, Field(ge=1)] = 1_000_000


class Settings(RateSettings, _fanning(*OF_SUBJECT, *OF_METHOD)):  # type: ignore[misc]
    """What the top level sets for all codes, and an entry of `codes` for itself."""

    methods: Annotated[list[Annotated[MethodEntry, BeforeValidator(_short_for("method"))]], _ONE_OR_MORE] = [
        MethodEntry(method=Method.SEARCH)
    ]
    min_acceptance: Annotated[float, Field(gt=0, lt=1)] | None = None
    tune_for: Annotated[list[str], _ONE_OR_MORE, _NOT_EMPTY] | None = None
    front: bool = False
    start: Literal["best"] | None = None
    choose: bool = False
    seeds: Seeds = 1
    steps: Whole | None = None
    seconds: Positive | None = None

    def with_own(self, section: _Section, keys: Iterable[str]) -> Self:
        """Overridden by those of these keys that the section gives."""
        given = {key: getattr(section, key) for key in keys if key in section.model_fields_set}
        own: Self = self.model_copy(update=given)
        return own

    def fanned(self, *names: str) -> Iterator[dict[str, Any]]:
        """Each choice of values for these fields of a request."""
        lists = self.model_dump(mode="json", include=set(map(key_of, names)))
        return (dict(zip(names, values, strict=True)) for values in product(*(lists[key_of(name)] for name in names)))


class _OfCode(_Section):
    name: Name | None = None
    format: str | None = None
    noise: Annotated[list[str], _ONE_OR_MORE] | None = None


class CodeEntry(_OfCode, Settings):
    code: str


class CircuitEntry(_OfCode, RateSettings, _asking(*OF_SPEC, "round", "device")):  # type: ignore[misc]
    """A circuit from outside. Its file may state its code and the rest of its spec."""

    file: str
    code: str | None = None
    label: Name | None = None
    data: Qubits | None = None
    inputs: Qubits | None = None


class Author(_Section):
    name: Name
    affiliation: str | None = None
    orcid: Annotated[str, Field(pattern=r"^\d{4}-\d{4}-\d{4}-\d{3}[\dX]$")] | None = None


class Release(_Section):
    title: Name | None = None
    authors: Annotated[list[Annotated[Author, BeforeValidator(_short_for("name"))]], _ONE_OR_MORE] = []
    license: Annotated[str, Field(pattern=r"^[-a-zA-Z0-9._]+$")] | None = None
    version: Name | None = None
    description: str | None = None


class Experiment(Settings):
    codes: Annotated[list[Annotated[CodeEntry, BeforeValidator(_short_for("code"))]], _ONE_OR_MORE] = []
    circuits: Annotated[list[Annotated[CircuitEntry, BeforeValidator(_short_for("file"))]], _ONE_OR_MORE] = []
    seed: Whole = 0
    noise: dict[Name, NoiseEntry] = {}
    reports: Annotated[list[Annotated[Report, _choice(Report, "report")]], _ONE_OR_MORE] = []
    png: bool = True
    library: str | None = None
    add_to_library: bool = False
    release: Release = Release()

    @field_validator("noise", mode="before")
    @classmethod
    def _models_have_names(cls, given: Any) -> Any:
        if isinstance(given, dict) and not isinstance(given.get("p", {}), dict):
            raise InputError("Each noise model needs a name, as in `noise: {paper: {p: [1e-3]}}`.")
        if all(isinstance(name, str) for name in _listed(given)):
            return {name: {"model": name} for name in _listed(given)}
        return {name: _noise_entry(name, entry) for name, entry in given.items()} if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _adds_to_a_library_of_its_own(self) -> Self:
        if self.add_to_library and not self.library:
            raise InputError("`add_to_library` needs a folder to add to. Name one, as in `library: my_library`.")
        return self

    def settings_of(self, entry: CodeEntry | CircuitEntry) -> Settings:
        """The top level's settings, overridden by those that the entry gives."""
        shared = Settings.model_fields if isinstance(entry, CodeEntry) else RateSettings.model_fields
        return self.with_own(entry, shared)

    def noise_of(self, entry: CodeEntry | CircuitEntry, default: str) -> dict[str, NoiseEntry]:
        """The entry's models. If the config lists none, the entry may name any, and else it has the `default`."""
        if "noise" not in self.model_fields_set:
            names = [default] if entry.noise is None else entry.noise
            return {name: NoiseEntry(model=Noise.named(name).name) for name in names}
        for name in entry.noise or ():
            if name not in self.noise:
                raise InputError(f"Unknown noise model {name!r}. {suggestion(name, self.noise)}")
        return {name: model for name, model in self.noise.items() if entry.noise is None or name in entry.noise}
