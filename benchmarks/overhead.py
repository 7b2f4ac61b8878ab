"""The share of a run's CPU time that goes into starting processes. Run: python benchmarks/overhead.py [--dataset]

The target is under a quarter. Each kind of process is timed on a tiny task that it does twice, and the second time is
taken off the whole. What is left is the start of Python, the imports and the loading of kernels.
"""

from __future__ import annotations

import argparse
import math
import os
import re
import resource
import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from measured import ROOT, Table, write_block

import ftsp
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.sweep import Sweep

TARGET = 0.25
DATASET = ROOT / "config/dataset.yaml"
SWEEP = """
codes: [steane, shor, surface_3, carbon, hamming_15, reed_muller_15]
states: [zero, plus]
methods: [greedy, search]
shots: 1e5
noise: {paper: {p: [1.0e-4, 1.0e-3, 3.0e-3%s]}}
"""
# The imports and the tiny task of each kind of process.
STARTS = {
    "job": (
        "import ftsp._pipeline.job",
        "found = ftsp.synthesize('steane', steps=1000, seed=turn); "
        "ftsp.error_rates(found.circuit, p=[1e-3], shots=100, seed=turn)",
    ),
    "run": (
        "import ftsp._cli.main, snakemake.cli, snakemake.api, ftsp._pipeline.publish, ftsp._report.counts; "
        "import ftsp._report.page, ftsp._report.curves, ftsp._report.style as style, ftsp._report.fronts as fronts",
        "rates = ftsp.load_results('results').circuits.query('code == \"steane\"'); "
        "[style.rendered(fronts.front_figure('', rates), kind) for kind in ('svg', 'pdf', 'png')]",
    ),
}
TWICE = """
import time, ftsp
{}
for turn in range(2):
    started = time.process_time()
    {}
print(2 * started - time.process_time())
"""


def start_up(kind: str) -> float:
    command = [sys.executable, "-c", TWICE.format(*STARTS[kind])]
    return statistics.median(float(subprocess.check_output(command, cwd=ROOT)) for _ in range(3))


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name: str, config: Path, out: Path, costs: dict[str, float], table: Table) -> bool:
    before = cpu_seconds()
    subprocess.run(
        [sys.executable, "-m", "ftsp", "run", "--config", config, "--out", out], check=True, stdout=sys.stderr
    )
    seconds, log = cpu_seconds() - before, (out / "logs/ftsp-run.log").read_text()
    single = len(re.findall(r"^(?:local)?rule (?:synthesize|front|certify|sample):", log, re.M))
    batched = len(re.findall(r"^    (?:synthesize|front|certify|sample): store/", log, re.M))
    processes = single + log.count("A batch makes")
    share = (costs["run"] + processes * costs["job"]) / seconds
    table.add(name, single + batched, 1 + processes, f"{seconds:.0f}", f"{share:.0%}")
    return share < TARGET


def dataset_up_to(distance: int | None) -> dict[str, Any]:
    config = yaml.safe_load(DATASET.read_text())
    entries = [
        entry for entry in config["codes"] if not distance or (ftsp.load_code(entry["code"]).d or math.inf) <= distance
    ]
    return config | {"codes": entries}


def planned_for_the_dataset(folder: Path) -> tuple[int, int]:
    """Its jobs, and the processes that they take."""
    sweep = Sweep(Plan(DATASET), folder)
    stages = sweep.certificates(), sweep.shards()
    return sum(len(set(results)) for results in stages), sum(len(sweep.jobs.batched(results)) for results in stages)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dataset", action="store_true", help="rebuild the dataset instead, which takes long")
    parser.add_argument("--distance", type=int, help="of the dataset, rebuild only the codes up to this distance")
    options = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    subprocess.run([sys.executable, "-m", "ftsp._pipeline.warm_up"], check=True)
    costs = {kind: start_up(kind) for kind in STARTS}
    table = Table("Run", "Jobs", "Processes", "CPU seconds", "Start-up")
    with TemporaryDirectory() as folder:
        out, config = Path(folder, "out"), Path(folder, "sweep.yaml")
        if options.dataset:
            config.write_text(yaml.safe_dump(dataset_up_to(options.distance)))
            name = f"Its codes up to distance {options.distance}" if options.distance else "The whole dataset"
            kept = [measure(name, config, out, costs, table)]
            jobs, processes = planned_for_the_dataset(Path(folder, "planned"))
        else:
            kept = []
            for name, more in (("24 small circuits, with 1e5 shots at three p", ""), ("One more p", ", 1.0e-2")):
                config.write_text(SWEEP % more)
                kept.append(measure(name, config, out, costs, table))
    each = f"The run's own process takes {costs['run']:.1f} CPU seconds to start, and each other {costs['job']:.1f}."
    if options.dataset:
        seconds = costs["run"] + processes * costs["job"]
        whole = f"All of it has {jobs} jobs in {1 + processes} processes, which start in {seconds:.0f} CPU seconds."
        print(whole)
    else:
        write_block("start-up of a sweep", f"{table}\n\n{each}")
    return int(not all(kept))


if __name__ == "__main__":
    sys.exit(main())
