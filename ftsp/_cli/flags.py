"""The flags for the fields of a request."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, TypeAlias

import typer

from ftsp._request import FIELDS

Command: TypeAlias = Callable[..., None]


def flag(name: str) -> Any:
    about = FIELDS[name]
    metavar = name.upper() if about.kind is str else None
    return typer.Option(f"--{name.replace('_', '-')}", help=f"{about.help}.", metavar=metavar)


def taking(*names: str, open: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command these flags, after its first argument. It gets their values in its `**asked`.

    Those that are `open` default to None, so that a circuit's own spec can fill them in.
    """

    def parameter(name: str) -> inspect.Parameter:
        about = FIELDS[name]
        default = None if name in open else about.default
        kind = about.kind | None if default is None else about.kind
        return inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, flag(name)]
        )

    def decorate(command: Command) -> Command:
        own = inspect.signature(command, eval_str=True).parameters.values()
        first, *others = (each.replace(kind=each.KEYWORD_ONLY) for each in own if each.kind is not each.VAR_KEYWORD)
        vars(command)["__signature__"] = inspect.Signature([first, *map(parameter, names), *others])
        return command

    return decorate
