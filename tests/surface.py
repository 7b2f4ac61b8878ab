"""The public surface, one promise a line.

At a release, run it to add that version's promises to tests/released.txt: python -m tests.surface
"""

import contextlib
import csv
import dataclasses
import enum
import inspect
import io
import json
import re
import tempfile
import typing
from pathlib import Path

from pydantic import BaseModel
from typer import Context
from typer.main import get_command

import ftsp
from ftsp._cli.main import app
from ftsp._pipeline.config import Experiment

RELEASED = Path(__file__).with_name("released.txt")
TABLES = Path(ftsp.__file__).parents[1] / "results/tables"
JSON_COMMANDS = [
    "code steane",
    "synth steane --method greedy --steps 1",
    "synth steane --method greedy --steps 1 --faults 0 -o bare.stim",
    "check bare.stim --code steane",
    "rates bare.stim --code steane --p 1e-2 --shots 1000",
    "budget bare.stim --code steane",
]


def _plain(value):
    return value.value if isinstance(value, enum.Enum) else value


def _parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        yield f"{name}({parameter.name})"
        if parameter.default is not parameter.empty and not callable(parameter.default):
            yield f"{name}({parameter.name}={_plain(parameter.default)!r})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}({parameter.name}) at {position}"


def python_names():
    for name in ftsp.__all__:
        value = getattr(ftsp, name)
        yield f"ftsp.{name}"
        if inspect.isfunction(value) or value is ftsp.Noise:
            yield from _parameters(f"ftsp.{name}", value)
        if inspect.isclass(value) and not issubclass(value, Exception):
            fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            for member in {*dir(value), *fields}:
                if not member.startswith("_"):
                    yield f"ftsp.{name}.{member}"
                    if inspect.isfunction(method := getattr(value, member, None)):
                        yield from _parameters(f"ftsp.{name}.{member}", method)


def _choices(parameter, command):
    listed = re.search(r"[\w-]+(\|[\w-]+)+", parameter.get_help_record(Context(command))[0])
    return listed[0].split("|") if listed else []


def flags():
    for name, command in get_command(app).commands.items():
        for parameter in command.params:
            for flag in parameter.opts if parameter.param_type_name == "option" else []:
                yield f"ftsp {name} {flag}"
                yield from (f"ftsp {name} {flag} {choice}" for choice in _choices(parameter, command))
                if parameter.default:
                    yield f"ftsp {name} {flag}, by default {_plain(parameter.default)}"


def _keys(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            if key != "details":
                yield from _keys(item, f"{prefix}{key}.")


def json_keys():
    for line in JSON_COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            app([*line.split(), "--json"], standalone_mode=False)
        yield from (f"ftsp {line.split()[0]} --json: {key}" for key in _keys(json.loads(output.getvalue())))


def _models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def config_keys(model=Experiment, prefix="config: "):
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        yield key
        for inner in _models_in(field.annotation):
            yield from config_keys(inner, f"{key}.")


def columns():
    for name in ("circuits.csv", "fronts.csv", "rates.csv"):
        with (TABLES / name).open(encoding="utf-8") as file:
            yield from (f"{name}: {column}" for column in next(csv.reader(file)))


def surface():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return {*python_names(), *flags(), *json_keys(), *config_keys(), *columns()}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(released() | surface())), encoding="utf-8")
