"""Starting Snakemake on the shipped workflow."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path

from ftsp._errors import InputError, suggestion
from ftsp._pipeline import session
from ftsp._report import layout

LOG = "logs/ftsp-run.log"
# A user's own profile may lack what the shipped ones say that every profile needs.
_ALWAYS = ["--rerun-triggers", "mtime", "--nolock", "--ignore-incomplete", "--keep-incomplete", "--force-use-threads"]
_ON_NODES = ("synthesize", "front", "certify", "sample", "add")


@dataclass
class Ending:
    finished: bool = False
    ran: bool = False  # False if Snakemake only looked, or wrote a report
    current: list[str] = field(default_factory=list)  # the tables and the page, as far as they are up to date
    errors: list[str] = field(default_factory=list)


def launch(config: Path, out: Path, profile: str, arguments: list[str], show: Callable[[int, int], None]) -> Ending:
    """Run the workflow in this process, so that the folder's lock lives exactly as long as the run.

    `show` is told the jobs that are done, and their total.
    """
    from snakemake.cli import args_to_api, get_argument_parser, parse_args
    from snakemake.logging import logger

    given = get_argument_parser().parse_args(arguments)
    if given.config or given.configfile or given.directory:
        raise InputError(
            "Snakemake's --config, --configfile and --directory have no effect here. "
            "Use --config FILE and --out DIR before the --."
        )
    # Snakemake lets a workflow profile override a general one, so a user's --profile takes the place of ours.
    settings = "none" if given.profile else str(_profile(profile))
    ending = Ending(ran=not (session.only_looks(given) or given.report))

    failed: dict[str, str] = {}  # the log and the output of each job that was reported, if only with its group

    def watch(record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == "run_info" or event == "progress":
            show(getattr(record, "done", 0), getattr(record, "total", None) or vars(record)["stats"]["total"])
        elif event == "job_error":
            failed.update(zip(vars(record)["log"], vars(record)["output"], strict=False))
        elif event == "error" and not failed and "CalledProcessError" not in record.getMessage():
            ending.errors.append(record.getMessage().strip())
        return True

    with ExitStack() as stack:
        steps = stack.enter_context(session.opening(config, out, given))
        for note in (note for code in steps.plan.codes.values() for note in code.notes):
            print(f"Note: {note}", file=sys.stderr)
        session.opened.append(steps)
        stack.callback(session.opened.pop)
        if ending.ran:
            (out / LOG).parent.mkdir(exist_ok=True)
            stack.enter_context(redirect_stderr(stack.enter_context((out / LOG).open("w", 1, encoding="utf-8"))))
            logger.addFilter(watch)
        where = ["--snakefile", str(session.shipped("Snakefile")), "--directory", str(steps.folder)]
        parser, parsed = parse_args([*_ALWAYS, *where, "--workflow-profile", settings, *arguments])
        # A profile that was copied from an earlier version also groups rules that no longer go to a node.
        parsed.groups = {rule: group for rule, group in dict(parsed.groups or {}).items() if rule in _ON_NODES}
        ending.finished = args_to_api(parsed, parser)
        steps.forced.clear()
        ending.errors += [_last_words(out / log) for log, file in failed.items() if not steps.is_done(file.split()[0])]
        shown = (layout.CIRCUITS, layout.RATES, layout.PAGE) if ending.ran else ()
        ending.current = list(takewhile(lambda name: steps.find(name) and steps.is_done(name), shown))
    return ending


def _last_words(log: Path) -> str:
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.is_file() else []
    return f"{log}: {lines[-1] if lines else 'The job ended without a word.'}"


def _profile(name: str) -> Path:
    known = {path.name: path for path in sorted(session.shipped("workflow/profiles").iterdir())}
    if name == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("The slurm profile needs a plugin: pip install snakemake-executor-plugin-slurm")
    if name not in known and not Path(name).exists():
        raise InputError(f"{name!r} is neither a profile of ftsp nor a folder. {suggestion(name, known)}")
    return known.get(name) or Path(name).resolve()
