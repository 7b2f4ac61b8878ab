"""Ways to run an experiment and to look at what it left."""

import csv
import multiprocessing
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from ftsp._report.layout import is_published
from ftsp._report.tables import read_csv, records

ROOT = Path(__file__).parents[2]
FTSP = [sys.executable, "-m", "ftsp"]

STEANE_GENERATORS = "XXIIXXI\nXIXIXIX\nIIIXXXX\nZZIIZZI\nZIZIZIZ\nIIIZZZZ\n"
# Prepares Steane's |0> without any check, so one fault can leave an error of weight 2.
BARE_ENCODER = "R 0 4 5 6\nRX 1 2 3\nCX 1 0 1 4 1 5 2 0 2 4 2 6 3 4 3 5 3 6\n"

SMALL = {
    "seed": 1,
    "codes": ["steane"],
    "methods": ["greedy", "search"],
    "steps": 20_000,
    "noise": {"paper": {"p": [1e-3, 4e-3]}},
    "shots": 20_000,
    "shard_shots": 20_000,
}


def write_config(folder, config):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "my.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return folder / "my.yaml"


# Each run has a process of its own, as from a shell. Forking it spares the seconds that these imports take.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [
        *("snakemake.cli", "snakemake.api", "sinter", "typer", "ftfy", "numba.np.arraymath"),
        *(f"ftsp.{name}" for name in ("_pipeline.publish", "_report.curves", "_report.page", "_report.counts")),
        *(f"ftsp._synthesis.{name}" for name in ("best", "front")),
    ]
)


def _main(arguments, folder, scratch):
    from ftsp._cli.main import main

    os.chdir(folder)
    for number in (1, 2):
        os.dup2(os.open(f"{scratch}/{number}", os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["ftsp", *arguments]
    main()


def ftsp(*arguments, cwd="."):
    arguments = list(map(str, arguments))
    with TemporaryDirectory() as scratch:
        process = _PROCESSES.Process(target=_main, args=(arguments, Path(cwd).resolve(), scratch))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, *(Path(scratch, n).read_text() for n in "12"))


def start(folder, config, *arguments):
    """`ftsp run` on folder/out."""
    return ftsp("run", "--config", write_config(folder, config), "--out", folder / "out", "--", *arguments)


def run(folder, config, *arguments):
    """How many results each rule made."""
    done = start(folder, config, *arguments)
    assert done.returncode == 0, done.stderr
    return jobs_in((folder / "out/logs/ftsp-run.log").read_text())


def planned(folder, config, *arguments):
    """The same for a dry run."""
    done = start(folder, config, "--dry-run", *arguments)
    assert done.returncode == 0, done.stderr
    return jobs_in(done.stdout + done.stderr)


def jobs_in(log):
    """By rule, the jobs that Snakemake lists, with each member of a batch under its own rule."""
    ran = Counter(re.findall(r"^(?:local)?rule (\w+):", log, re.M))
    return ran + Counter(re.findall(r"^    (synthesize|front|certify|sample|add): store/", log, re.M))


def computed(ran):
    return {rule: ran[rule] for rule in ("synthesize", "front", "certify", "sample", "add") if ran[rule]}


def slow_work(ran):
    """Without the rules that run every time."""
    return computed(ran) | {rule: ran[rule] for rule in ("figure", "png", "render_page") if ran[rule]}


def rows_in(text):
    return records(read_csv(text))


def every_file(folder):
    return {path: path.is_file() and (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*")}


def table(out, name):
    with (out / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def published(out):
    files = {path.relative_to(out).as_posix(): path for path in out.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if is_published(name)}
