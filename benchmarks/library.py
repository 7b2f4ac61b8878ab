"""Time `ftsp best` by name, and for each library code up to 50 qubits in disguise: python benchmarks/library.py"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import ftsp
from ftsp._library.index import read_index
from ftsp._library.library import SHIPPED

BY_NAME_SECONDS, DISGUISED_SECONDS = 3, 10


def best(*arguments: object) -> tuple[float, int]:
    """CPU seconds, and CNOTs."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.check_output([sys.executable, "-m", "ftsp", "best", *map(str, arguments), "--json"])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(output)["cnots"]


def disguise(name: str, path: Path) -> None:
    """Other generators, shuffled qubits, and X and Z exchanged."""
    code, generator = ftsp.load_code(name), np.random.default_rng(1)
    order = generator.permutation(code.n)
    hx, hz = (np.cumsum(generator.permutation(h[:, order]), axis=0) % 2 for h in (code.hx, code.hz))
    np.savez(path, hx=hz, hz=hx)


def main() -> int:
    best("steane")  # compiles the kernels if need be
    seconds, cnots = best("golay")
    print(f"golay by name: {cnots} CNOTs in {seconds:.1f} s (target: {BY_NAME_SECONDS} s)")
    met = seconds < BY_NAME_SECONDS
    with TemporaryDirectory() as folder:
        for name in (name for name, code in read_index(SHIPPED).codes.items() if code.n <= 50):
            disguise(name, Path(folder, "code.npz"))
            seconds, cnots = best(Path(folder, "code.npz"), "--state", "plus")
            print(f"{name} in disguise: {cnots} CNOTs in {seconds:.1f} s (target: {DISGUISED_SECONDS} s)", flush=True)
            met &= seconds < DISGUISED_SECONDS
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
