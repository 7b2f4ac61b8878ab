"""Time a dry run of 10,000 jobs. The target is under 30 s. Run: python benchmarks/dry_run.py"""

from __future__ import annotations

import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

TARGET_SECONDS = 30
# 400 requests, each with 25 seeds.
CONFIG = """
codes: [steane, shor, carbon, hamming_15, reed_muller_15, surface_3, surface_5, color_488_5, color_666_5, golay]
states: [zero, plus]
targets: [cnots, qubits]
max_depth: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
seeds: 25
"""


def main() -> int:
    with TemporaryDirectory() as folder:
        Path(folder, "many.yaml").write_text(CONFIG)
        command = [sys.executable, "-m", "ftsp", "run", "--config", "many.yaml", "--", "--dry-run"]
        started = time.monotonic()
        done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
        wall = time.monotonic() - started
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu, jobs = usage.ru_utime + usage.ru_stime, int(re.findall(r"^total +(\d+)", done.stdout + done.stderr, re.M)[0])
    print(f"{jobs} jobs: {cpu:.1f} CPU s, {wall:.1f} s wall, {usage.ru_maxrss >> 10} MB (target: {TARGET_SECONDS} s)")
    print(f"It plans {jobs:,} jobs in {cpu:.0f} CPU seconds and {usage.ru_maxrss >> 10} MB.")
    return 0 if jobs >= 10_000 and cpu < TARGET_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
