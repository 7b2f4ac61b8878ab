"""Opening an output folder for one start of Snakemake."""

from __future__ import annotations

import atexit
import gc
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ftsp._errors import InputError
from ftsp._files import require_writable, write_text
from ftsp._locks import holding
from ftsp._pipeline.steps import EVERY_RULE, SNAPSHOT, Steps
from ftsp._pipeline.store import MARKER, STORE, WORK, read_record, write_record
from ftsp._report.layout import PUBLISHED

if TYPE_CHECKING:
    from ftsp._pipeline.graph import Graph

_ONLY_LOOKING = (
    "dryrun",
    "dag",
    "rulegraph",
    "filegraph",
    "d3dag",
    "summary",
    "detailed_summary",
    "list_rules",
    "lint",
)

# `ftsp run` opens the folder before it starts Snakemake, to refuse bad input in its own words.
opened: list[Steps] = []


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
    return any(getattr(arguments, name, None) for name in _ONLY_LOOKING)


@contextmanager
def opening(
    config: Path, folder: Path, arguments: Namespace, overrides: Mapping[str, Any] | None = None
) -> Iterator[Graph]:
    from ftsp._pipeline.config_file import read_config
    from ftsp._pipeline.graph import Graph
    from ftsp._pipeline.plan import Plan
    from ftsp._pipeline.takeover import take_over

    gc.set_threshold(100_000)  # planning many jobs would spend a quarter of its time looking for garbage
    plan, folder = Plan(read_config(config, overrides), config), folder.resolve()
    forced = [EVERY_RULE] * arguments.forceall + [
        *(arguments.forcerun or ()),
        *(arguments.force * [*arguments.targets]),
    ]
    is_new = read_record(folder / MARKER) is None
    # Trying the steps out first refuses a folder before anything is written into it.
    with _stand_in(folder, is_new) as stand_in:
        if is_new:
            take_over(folder, stand_in, plan)
        if is_new or only_looks(arguments):
            steps = Graph(plan, stand_in, forced)
        if only_looks(arguments):
            yield steps
            return
    require_writable(folder / WORK / "lock")
    with holding(folder / WORK / "lock", folder):
        if not (folder / WORK / ".gitignore").exists():
            write_text(folder / WORK / ".gitignore", "*\n")
        for path in (
            *folder.glob(".partial-*"),
            *(p for name in (STORE, WORK, *PUBLISHED) for p in (folder / name).rglob(".partial-*")),
        ):
            if re.match(r"\.partial-[0-9a-f]{16}\b", path.name):  # left by a killed run
                path.unlink(missing_ok=True)
        if is_new:
            take_over(folder, folder, plan)
            write_record(folder / MARKER, {})
        yield Graph(plan, folder, forced)


@contextmanager
def _stand_in(folder: Path, own_store: bool) -> Iterator[Path]:
    """A temporary folder of links to the real one. Snakemake writes its own files even where it only looks."""
    with TemporaryDirectory(prefix="ftsp-") as name:
        Path(name, ".snakemake").mkdir()
        for linked in (*PUBLISHED, ".snakemake/metadata", ".snakemake/incomplete", *[STORE] * (not own_store)):
            if (folder / linked).exists() or (folder / linked).is_symlink():
                Path(name, linked).symlink_to(folder / linked)
        yield Path(name)


def attach(workflow: Any) -> Steps:
    """The steps of the workflow that Snakemake is reading."""
    from snakemake.cli import get_argument_parser
    from snakemake.exceptions import WorkflowError

    if opened:
        return opened[-1]
    overrides, files = dict(workflow.config_settings.config), workflow.config_settings.configfiles
    config = Path(files[-1]) if files else default_config()
    folder = Path(str(overrides.pop("out", default_folder(config))))
    if workflow.overwrite_workdir or (not workflow.is_main_process and Path(SNAPSHOT).exists()):
        folder = Path.cwd()
    if not workflow.is_main_process:
        return Steps.load(folder.resolve())
    if len(files) > 1:
        raise WorkflowError("Give one --configfile. Override single keys with --config KEY=VALUE.")
    until_exit = ExitStack()
    atexit.register(until_exit.close)
    try:
        arguments = get_argument_parser().parse_known_args(sys.argv[1:])[0]
        steps = until_exit.enter_context(opening(config, folder, arguments, overrides))
    except InputError as error:
        raise WorkflowError(str(error)) from None
    if workflow.overwrite_workdir:
        os.chdir(steps.folder)
    return steps
