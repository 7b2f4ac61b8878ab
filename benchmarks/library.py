"""Time `ftsp best` by name, and for each library code up to 50 qubits in disguise: python benchmarks/library.py"""

from __future__ import annotations

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measured import Table

import ftsp
from ftsp._library.index import read_index
from ftsp._library.library import SHIPPED

BY_NAME_SECONDS, DISGUISED_SECONDS = 3, 10


def seconds_for(*arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "ftsp", "best", *map(str, arguments)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def disguise(name: str, path: Path) -> None:
    """Other generators, shuffled qubits, and X and Z exchanged."""
    code, generator = ftsp.load_code(name), np.random.default_rng(1)
    order = generator.permutation(code.n)
    hx, hz = (np.cumsum(generator.permutation(h[:, order]), axis=0) % 2 for h in (code.hx, code.hz))
    np.savez(path, hx=hz, hz=hx)


def main() -> int:
    seconds_for("steane")  # compiles the kernels if need be
    by_name, disguised = seconds_for("golay"), {}
    index = read_index(SHIPPED)
    with TemporaryDirectory() as folder:
        for name in (name for name, code in index.codes.items() if code.n <= 50 and not name.startswith("cat_")):
            disguise(name, path := Path(folder, "code.npz"))
            disguised[name] = seconds_for(path, "--state", "plus")
    slowest = max(disguised, key=disguised.get)
    table = Table("Code", "CPU seconds")
    table.add("`golay`, by name", f"{by_name:.1f}")
    middle = np.median(list(disguised.values()))
    table.add(f"In disguise: the median of {len(disguised)} codes of up to 50 qubits", f"{middle:.1f}")
    table.add(f"In disguise: the slowest, `{slowest}`", f"{disguised[slowest]:.1f}")
    return 0 if by_name < BY_NAME_SECONDS and disguised[slowest] < DISGUISED_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
