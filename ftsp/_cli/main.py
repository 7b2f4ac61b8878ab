"""The `ftsp` command."""

from __future__ import annotations

import atexit
import gc
import sys
from typing import Annotated

import typer

from ftsp import __version__
from ftsp._cli.advice import baseline, recommend
from ftsp._cli.best import add, best
from ftsp._cli.check import check
from ftsp._cli.code import code
from ftsp._cli.compare import compare
from ftsp._cli.decode import decode
from ftsp._cli.export import export
from ftsp._cli.flags import Command
from ftsp._cli.front import front
from ftsp._cli.help import GroupedCommands, GroupedFlags
from ftsp._cli.join import join
from ftsp._cli.rates import budget, rates
from ftsp._cli.release import release
from ftsp._cli.run import run
from ftsp._cli.spelling import as_a_command
from ftsp._cli.synth import synth
from ftsp._cli.verify import verify
from ftsp._errors import CertificationError, InputError

_COMMANDS: dict[str, tuple[Command, ...]] = {
    "Get a circuit": (recommend, code, best, synth, front, join, add),
    "Check, rate and run it": (check, rates, budget, baseline, export, decode),
    "Sweep and publish": (run, release, verify, compare),
}

app = typer.Typer(
    cls=GroupedCommands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for title, commands in _COMMANDS.items():
    for command in commands:
        app.command(cls=GroupedFlags, rich_help_panel=title)(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _ftsp(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Find, certify and rate fault-tolerant circuits for CSS codes: states, and rounds of error correction.

    Exit status: 0 for success, 1 for a negative answer, 2 for bad input.
    """
    context.with_resource(as_a_command())


def main() -> None:
    atexit.register(gc.freeze)  # collecting numba's objects would delay the exit by 0.4 s
    try:
        app(prog_name="ftsp")
    except (InputError, CertificationError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
