"""Starting Snakemake on the shipped workflow."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

from ftsp._errors import InputError, suggestion
from ftsp._files import require_writable
from ftsp._keywords import option
from ftsp._pipeline import session
from ftsp._pipeline.store import WORK

LOG = "logs/ftsp-run.log"
# A user's own profile may lack what the shipped ones say that every profile needs.
_ALWAYS = ["--rerun-triggers", "mtime", "--nolock", "--ignore-incomplete", "--keep-incomplete", "--force-use-threads"]
_FORCED = "start"


@dataclass
class Ending:
    finished: bool = False
    ran: bool = False  # It is False if Snakemake only looked, or wrote a report.
    current: set[str] = field(default_factory=set)  # the files with fixed names that are now up to date
    errors: list[str] = field(default_factory=list)


def launch(
    config: Path,
    out: Path,
    profile: str | None,
    cores: int | None,
    arguments: list[str],
    show: Callable[[int, int], None],
) -> Ending:
    """Run the workflow in this process, so that the folder's lock lives exactly as long as the run.

    The `arguments` are Snakemake's own. `show` is told the jobs that are done, and their total.
    """
    from snakemake.cli import args_to_api, get_argument_parser, parse_args
    from snakemake.logging import logger

    # A profile that is named here beats one in the environment.
    given = get_argument_parser().parse_args(arguments, env_vars={} if profile else os.environ)
    if given.config or given.configfile or given.directory:
        raise InputError(
            "Snakemake's --config, --configfile and --directory have no effect here. "
            "Use --config FILE and --out DIR before the --."
        )
    if profile and given.profile:
        raise InputError(f"Two profiles are given. Keep {option('profile', profile)}, or the one for Snakemake.")
    # Snakemake lets a workflow profile override a general one, so a general one takes the place of ours.
    settings = [
        "--workflow-profile",
        "none" if set(given.profile or ()) - {"none"} else str(_profile(profile or "default")),
    ]
    settings += ["--profile", "none"] * bool(profile) + ["--cores", str(cores)] * bool(cores)
    ending = Ending(ran=not (session.only_looks(given) or given.report))
    logs: list[str] = []  # of the jobs that failed

    def watch(record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == "run_info" or event == "progress":
            show(getattr(record, "done", 0), getattr(record, "total", None) or vars(record)["stats"]["total"])
        elif event == "job_error":
            logs.extend(vars(record)["log"])
        elif event == "error" and not logs and "CalledProcessError" not in record.getMessage():
            ours = re.search(r"InputError: (.*)", record.getMessage())  # Snakemake puts a traceback around it.
            ending.errors.append(f"Error: {ours[1]}" if ours else record.getMessage().strip())
        return True

    with ExitStack() as stack:
        opened = stack.enter_context(session.opening(config, out, given))
        session.opened.append(opened)
        stack.callback(session.opened.pop)
        _provide_a_cache(opened.folder)
        if ending.ran:
            (out / LOG).parent.mkdir(exist_ok=True)
            stack.enter_context(redirect_stderr(stack.enter_context((out / LOG).open("w", 1, encoding="utf-8"))))
            logger.addFilter(watch)
        where = ["--snakefile", str(session.shipped("Snakefile")), "--directory", str(opened.folder)]
        parser, parsed = parse_args([*_ALWAYS, *where, *settings, *arguments])
        parsed.forcerun = {*(parsed.forcerun or ()), _FORCED}
        ending.finished = args_to_api(parsed, parser)
        ending.errors += [_last_words(out / log) for log in dict.fromkeys(logs)]
        ending.current = opened.publisher.own.current
    return ending


def _provide_a_cache(folder: Path) -> None:
    """Snakemake fails without a cache folder. If the user's cannot be written, the output folder gets one."""
    try:
        require_writable(user_cache_path("snakemake") / "probe")
    except InputError:
        os.environ["XDG_CACHE_HOME"] = str(folder / WORK / "cache")
        os.environ.setdefault("MPLCONFIGDIR", str(folder / WORK / "cache/matplotlib"))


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
