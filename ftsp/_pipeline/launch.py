"""Starting Snakemake on the shipped workflow."""

from __future__ import annotations

import sys
from importlib.util import find_spec
from pathlib import Path

from ftsp._errors import InputError, suggestion
from ftsp._pipeline import session
from ftsp._pipeline.store import is_up_to_date, publisher_records
from ftsp._report import layout
from ftsp._report.tables import from_csv


def launch(config: Path | None, out: Path | None, profile: str, arguments: list[str]) -> bool:
    """Run the workflow in this process, so that the folder's lock lives exactly as long as the run."""
    config = config or session.default_config()
    out = out or session.default_folder(config)
    for flag in ("--config", "-C", "--configfile", "--configfiles", "--directory", "-d"):
        if any(argument.partition("=")[0] == flag for argument in arguments):
            raise InputError(f"Snakemake's {flag} has no effect here. Use --config FILE and --out DIR before the --.")
    # Snakemake lets a workflow profile override a general one, so a user's --profile takes the place of ours.
    general = any(argument.partition("=")[0] == "--profile" for argument in arguments)
    settings = "none" if general else str(_profile(profile))
    run = session.Session(config, out)

    from snakemake.cli import args_to_api, parse_args

    where = ["--snakefile", str(session.shipped("Snakefile")), "--directory", str(run.folder)]
    parser, parsed = parse_args([*where, "--workflow-profile", settings, *arguments])
    run.open()
    session.opened.append(run)
    try:
        finished = args_to_api(parsed, parser)
    finally:
        session.opened.pop().close()
    if not finished:
        print(f"The run did not finish. Logs are in {out / 'logs'}; the same command continues it.", file=sys.stderr)
        return False
    if not parsed.dryrun:
        _summarise(out)
    return True


def _profile(name: str) -> Path:
    known = {path.name: path for path in sorted(session.shipped("workflow/profiles").iterdir())}
    if name == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("The slurm profile needs a plugin: pip install snakemake-executor-plugin-slurm")
    if name not in known and not Path(name).exists():
        raise InputError(f"{name!r} is neither a profile of ftsp nor a folder. {suggestion(name, known)}")
    return known.get(name) or Path(name).resolve()


def _summarise(out: Path) -> None:
    if not (out / layout.CIRCUITS).exists():
        return
    circuits = from_csv((out / layout.CIRCUITS).read_text(encoding="utf-8"))
    # A run that stopped at the circuits leaves the rates of the earlier ones in place.
    current = is_up_to_date("rates", publisher_records(out)) and (out / layout.RATES).exists()
    rates = from_csv((out / layout.RATES).read_text(encoding="utf-8")) if current else []
    notable = [row for row in circuits if row["note"] or not row["certified"]]
    remarks = [f"{row['id']}: {row['status']}. {row['note'] or ''}" for row in notable]
    remarks += [f"{row['id']}: no rates. {row['note']}" for row in rates if row["note"]]
    for remark in dict.fromkeys(remarks):
        print(remark.strip(), file=sys.stderr)
    certified = sum(row["certified"] for row in circuits)
    print(f"{certified} of {len(circuits)} circuits certified, {len(rates)} rates. The results are in {out}.")
