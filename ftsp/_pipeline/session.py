"""Opening an output folder for one start of Snakemake."""

from __future__ import annotations

import atexit
import gc
import os
import re
import shutil
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

from ftsp._errors import InputError
from ftsp._files import require_writable, write_text
from ftsp._locks import holding
from ftsp._pipeline.store import RUN, STORE, WORK, Json
from ftsp._report import layout

if TYPE_CHECKING:
    from ftsp._pipeline.plan import Plan
    from ftsp._pipeline.publish import Publisher

_ONLY_LOOKING = "dryrun dag rulegraph filegraph d3dag summary detailed_summary list_rules lint"
_EVERY_RULE = "*"


class Session(NamedTuple):
    folder: Path
    publisher: Publisher
    forced: set[str]  # the rules and files that the user wants done again

    def is_pending(self, results: list[str], *rules: str) -> bool:
        """Whether some of these results of these rules are missing, or are to be made again."""
        is_forced = results and not self.forced.isdisjoint([_EVERY_RULE, *rules, *results])
        return bool(is_forced or self.publisher.sweep.jobs.missing(results))


# `ftsp run` opens the folder before it starts Snakemake, to refuse bad input in its own words.
opened: list[Session] = []


def shipped(name: str) -> Path:
    """A file that is at the top of a checkout, and inside the package in a wheel."""
    package = Path(__file__).parents[1]
    return (package / "_shipped" if (package / "_shipped").is_dir() else package.parent) / name


def default_config() -> Path:
    local = Path("config/config.yaml")
    return local if local.is_file() else shipped("config/config.yaml")


def default_folder(config: Path) -> Path:
    return Path("runs") / config.stem


def only_looks(arguments: Namespace) -> bool:
    return any(getattr(arguments, name, None) for name in _ONLY_LOOKING.split())


@contextmanager
def opening(config: Path, folder: Path, arguments: Namespace, overrides: Json | None = None) -> Iterator[Session]:
    """A bad config, or a file of the user's that is in the way, is refused before anything is written."""
    from ftsp._pipeline.earlier.folders import is_current, marker_of, take_over
    from ftsp._pipeline.earlier.keys import EarlierResults
    from ftsp._pipeline.own_files import OwnFiles
    from ftsp._pipeline.plan import Plan
    from ftsp._pipeline.publish import Publisher
    from ftsp._pipeline.sweep import Sweep

    gc.set_threshold(100_000)  # Planning many jobs would spend a quarter of its time looking for garbage.
    plan, folder = Plan(config, overrides), folder.resolve()
    asked = [*(name for name in arguments.targets if "/" in name and layout.is_published(name)), *_foreseen_files(plan)]
    OwnFiles(folder, marker_of(folder), plan.inputs.paths).claim(asked)
    with _stand_in(folder) if only_looks(arguments) else _locked(folder) as place:
        marker = marker_of(place)
        if not is_current(place):
            take_over(place, plan, marker)
        earlier = EarlierResults(place) if marker["earlier_keys"] else None
        # Whoever only looks wants to see each job under its own rule.
        sweep = Sweep(plan, place, earlier, in_batches=not only_looks(arguments))
        forced = {
            *[_EVERY_RULE] * arguments.forceall,
            *(arguments.forcerun or ()),
            *arguments.force * [*arguments.targets],
        }
        yield Session(place, Publisher(sweep, OwnFiles(place, marker, plan.inputs.paths)), forced)


def _foreseen_files(plan: Plan) -> Iterator[str]:
    """The fixed names that are known before the hours that a search may take."""
    yield from (*plan.inputs.texts, *layout.OF_EVERY_RUN)
    for name in plan.requests:
        yield from (layout.circuit_file(name), layout.certificate_file(name))


@contextmanager
def _locked(folder: Path) -> Iterator[Path]:
    require_writable(folder / WORK / "lock")
    with holding(folder / WORK / "lock", folder):
        if not (folder / WORK / ".gitignore").exists():
            write_text(folder / WORK / ".gitignore", "*\n")
        shutil.rmtree(folder / RUN, ignore_errors=True)
        _tidy(folder)
        yield folder


def _tidy(folder: Path) -> None:
    """Remove what a killed run has left. Snakemake stops at an input that is dated in the future, so mend those."""
    inside = (path for name in (STORE, WORK, *layout.PUBLISHED) for path in (folder / name).rglob(".partial-*"))
    for path in (*folder.glob(".partial-*"), *inside):
        if re.match(r"\.partial-[0-9a-f]{16}\b", path.name):
            path.unlink(missing_ok=True)
    for path in (*(folder / STORE).rglob("*"), *(folder / WORK).glob("settings/*")):
        with suppress(FileNotFoundError):  # A job of a killed run may still be writing.
            if path.stat().st_mtime > time.time():
                os.utime(path)


@contextmanager
def _stand_in(folder: Path) -> Iterator[Path]:
    """A temporary folder of links to the real one. Planning and Snakemake write files even where they only look."""
    from ftsp._pipeline.earlier.folders import OTHER_FILES

    with TemporaryDirectory(prefix="ftsp-") as name:
        for path in (path for pattern in (*layout.PUBLISHED, *OTHER_FILES) for path in folder.glob(pattern)):
            link = Path(name) / path.relative_to(folder)
            link.parent.mkdir(exist_ok=True)
            link.symlink_to(path)
        if (folder / STORE).is_dir():
            shutil.copytree(folder / STORE, Path(name, STORE), copy_function=os.symlink)
        yield Path(name)


def attach(configfiles: Sequence[Path]) -> tuple[Path, Session | None]:
    """The output folder of the Snakefile that is being read, and its session. A job on a cluster's node needs none."""
    from snakemake.cli import get_argument_parser, parse_config
    from snakemake.exceptions import WorkflowError

    if opened:
        return opened[-1].folder, opened[-1]
    arguments = get_argument_parser().parse_known_args(sys.argv[1:])[0]
    config, overrides = Path(configfiles[-1]) if configfiles else default_config(), parse_config(arguments.config)
    out = Path(str(overrides.pop("out", default_folder(config))))
    if str(arguments.mode) == "subprocess":
        raise WorkflowError("The profile lacks what this workflow needs. Copy profiles/default/config.yaml into it.")
    if arguments.target_jobs:
        return Path.cwd() if Path(RUN).is_dir() else out, None
    if len(configfiles) > 1:
        raise WorkflowError("Give one --configfile. Override single keys with --config KEY=VALUE.")
    until_exit, folder = ExitStack(), Path() if arguments.directory else out
    atexit.register(until_exit.close)
    try:
        with warnings.catch_warnings(record=True) as notes:
            session = until_exit.enter_context(opening(config, folder, arguments, overrides))
    except InputError as error:
        raise WorkflowError(str(error)) from None
    for note in notes:
        print(f"Note: {note.message}", file=sys.stderr)
    if arguments.directory:  # Snakemake then passes over the Snakefile's `workdir`.
        os.chdir(session.folder)
    return session.folder, session
