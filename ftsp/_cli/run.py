"""`ftsp run`"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ftsp._cli.common import SECONDS_BETWEEN_LOG_LINES
from ftsp._errors import InputError
from ftsp._report import layout


def run(
    snakemake: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- SNAKEMAKE ARGS]", help="Such as --dry-run, or a file to make.", show_default=False),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(help="The experiment. Default: config/config.yaml, or else a built-in example.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The output folder. Default: runs/ and the config's name.")] = None,
    profile: Annotated[str | None, typer.Option(help="default (this computer), slurm, or a profile's folder.")] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="The most cores to use. Default: all.")] = None,
) -> None:
    """Run an experiment: circuits, certificates, rates, tables and figures. Only what changed is done again."""
    from ftsp._pipeline.launch import LOG, launch
    from ftsp._pipeline.session import default_config, default_folder

    config = config or default_config()
    out = out or default_folder(config)
    try:
        with _counting_jobs() as show:
            ending = launch(config, out, profile, cores, snakemake or [], show)
    except OSError as error:
        raise InputError(f"{error}. Free space, or check the permissions; the same command then continues.") from None
    if not ending.finished:
        if ending.ran:
            where = f"The run did not finish. Its log is {out / LOG}; the same command continues it."
            print(*dict.fromkeys(ending.errors), where, sep="\n", file=sys.stderr)
        raise typer.Exit(1)
    if layout.CIRCUITS in ending.current:
        _print_summary(out, ending.current)
    elif ending.ran:
        print(f"Done. The results are in {out}.")


def _print_summary(out: Path, current: set[str]) -> None:
    """Of the files in the folder, only the `current` ones count."""
    from ftsp._pipeline.results import load_results
    from ftsp._report.summary import closing_table, remarks

    circuits, rates = load_results(out)
    rates = rates if layout.RATES in current else rates[:0]
    for remark in remarks(circuits, rates):
        print(remark, file=sys.stderr)
    print(closing_table(circuits, rates))
    where = f"Open {out / layout.PAGE}" if layout.PAGE in current else f"The results are in {out}."
    print(f"{circuits.certified.sum()} of {len(circuits)} circuits certified, {len(rates)} rates. {where}")


@contextmanager
def _counting_jobs() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    stream = sys.stderr  # Snakemake's lines go elsewhere meanwhile
    if stream.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

        columns = ("Jobs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        bar = Progress(
            *columns, console=Console(file=stream), transient=True, redirect_stdout=False, redirect_stderr=False
        )
        task = bar.add_task("")

        def move(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            bar.start()

        try:
            yield move
        finally:
            bar.stop()
        return

    next_line = time.monotonic() + SECONDS_BETWEEN_LOG_LINES

    def log(done: int, total: int) -> None:
        nonlocal next_line
        if time.monotonic() >= next_line:
            next_line = time.monotonic() + SECONDS_BETWEEN_LOG_LINES
            print(f"{done} of {total} jobs done", file=stream, flush=True)

    yield log
