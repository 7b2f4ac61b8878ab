"""Options and output that the commands share."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Discard, Rule
from ftsp._cli.flags import flag
from ftsp._errors import InputError
from ftsp._files import exists, require_writable
from ftsp._progress import Progress, while_compiling

if TYPE_CHECKING:
    from ftsp._formats.circuits.load import CircuitText
    from ftsp._model.circuit import Circuit
    from ftsp._model.codes.code import Code

_CODE_HELP = "A catalogue name, a file, or HX_FILE,HZ_FILE."
_FORMAT_HELP = "How to read an ambiguous code file. The error message names the values that fit."
_DATA_HELP = "The circuit's data qubits in the code's order, such as 1-7 or a register. Default: the unmeasured ones."
_INPUTS_HELP = "The qubits on which the data enter a round. Default: as its file states, or those on which they leave."
_COMPILING = "Compiling for this machine. This happens once, and takes up to a minute."
SECONDS_BETWEEN_LOG_LINES = 60.0  # Lines in a log stay, so only a long run gets any.

CodeArgument = Annotated[str, typer.Argument(metavar="CODE", help=_CODE_HELP, show_default=False)]
CodeOption = Annotated[
    str | None, typer.Option("--code", metavar="CODE", help=f"{_CODE_HELP} Default: the one that the circuit states.")
]
CodeFormatOption = Annotated[str | None, typer.Option("--code-format", metavar="FORMAT", help=_FORMAT_HELP)]
DataOption = Annotated[str | None, typer.Option("--data", metavar="QUBITS", help=_DATA_HELP)]
CircuitArgument = Annotated[str, typer.Argument(metavar="CIRCUIT", help="A Stim or OpenQASM file.", show_default=False)]
StateOption = Annotated[str | None, flag("state")]
RoundOption = Annotated[bool, flag("round")]
InputsOption = Annotated[str | None, typer.Option("--inputs", metavar="QUBITS", help=_INPUTS_HELP)]
ViaOption = Annotated[str | None, flag("via")]
BlocksOption = Annotated[int | None, flag("blocks")]
FaultsOption = Annotated[int | None, flag("faults")]
RuleOption = Annotated[Rule | None, flag("rule")]
CorrectsOption = Annotated[int | None, flag("corrects")]
DiscardOption = Annotated[Discard | None, flag("discard")]
DeviceOption = Annotated[str | None, flag("device")]
SeedOption = Annotated[int, typer.Option("--seed", help="The seed of all random choices.")]
SecondsOption = Annotated[float | None, typer.Option("--seconds", help="A cap on wall time.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]


def code_for(source: str, format: str | None) -> Code:
    from ftsp._formats.codes.load import load_code

    return load_code(source, format=format)


def circuit_for(
    source: str | Circuit | CircuitText,
    code: str | None,
    code_format: str | None,
    data: str | None,
    *,
    with_table: bool = False,
    state: str | None = None,
    round: bool = False,
    inputs: str | None = None,
    **asked: Any,
) -> Circuit:
    """The circuit with its claim: the parts of the spec that are `asked` for by flags, and else its file's."""
    from ftsp._certify.loading import load_claimed
    from ftsp._model.spec import Claim
    from ftsp._model.state_names import state_or_round

    given = None if code is None else code_for(code, code_format)
    claim = Claim(state=state_or_round(state, round), **asked)
    return load_claimed(source, given, claim, data, inputs=inputs, with_table=with_table)


def require_new_output(path: Path, *inputs: str | None) -> None:
    """Refuse an output path that cannot be written, or that is one of the input files."""
    require_writable(path)
    for source in (Path(part) for text in filter(None, inputs) for part in (text, *text.split(","))):
        if exists(path) and exists(source) and path.samefile(source):
            raise InputError(f"{path} is an input and would be lost. Choose another output path.")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Progress on standard error: one live line on a terminal, and a line each minute in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Working") as status, _announcing(lambda: status.update(_COMPILING)):
            yield lambda message: status.update(Text(message))
        return

    next_line = time.monotonic() + SECONDS_BETWEEN_LOG_LINES

    def log(message: str) -> None:
        nonlocal next_line
        if time.monotonic() >= next_line:
            next_line = time.monotonic() + SECONDS_BETWEEN_LOG_LINES
            print(message, file=sys.stderr, flush=True)

    with _announcing(cache(lambda: print(_COMPILING, file=sys.stderr, flush=True))):
        yield log


@contextmanager
def _announcing(compiling: Callable[[], None]) -> Iterator[None]:
    while_compiling.append(compiling)
    try:
        yield
    finally:
        while_compiling.remove(compiling)
