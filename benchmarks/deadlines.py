"""Whether --seconds holds, to within 2 s and a tenth. Run: python benchmarks/deadlines.py [--seconds S] [WORD ...]

Each case is a whole command on an input at the limits. Words choose the cases that hold them all. On a busy machine
the wall time overruns through no fault of the command, so a case is late only if its CPU time is too.
"""

from __future__ import annotations

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ftsp
from ftsp import _gf2 as gf2
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.origin import flag_at_origin

N = 2000
MOST_OPERATIONS = 200_000
CODES = ["golay --faults 9", "bicycle_144", "bicycle_144 --faults 2", "bicycle_288 --faults 3", "surface_15"]
CODES += ["surface_43", "surface_43 --faults 1", "cat.txt --faults 2", "cat.txt --faults 900", "iceberg.txt --faults 1"]
CODES += ["dense_100.txt --faults 3", "dense_400.txt", "dense_400.txt --faults 1", "dense_2000.txt --faults 1"]
SYNTH = ["", "--target depth", "--target qubits", "--target error", "--method greedy", "--method naive", "--method sat"]
CIRCUITS = [
    "bicycle_144.stim --code bicycle_144",
    "bicycle_288.stim --code bicycle_288",
    "surface_15.stim --code surface_15",
    "surface_43.stim --code surface_43",
    "dense_100.stim --code dense_100.txt",
    "dense_400.stim --code dense_400.txt",
    "cat.stim --code cat.txt",
    "iceberg.stim --code iceberg.txt",
    "long.stim --code cat.txt",
    "long.qasm --code cat.txt",
]
RATES = ["--p 1e-4", "--p 1e-4 --faults 40", "--p 1e-3 --faults 1 --method sample"]


def cases() -> list[str]:
    lines = [f"synth {code} {options} -o out.stim" for code in CODES for options in SYNTH]
    lines += [f"synth {code} --method sat --faults {t}" for code in ("golay", "surface_7") for t in (0, 2)]
    lines += ["synth color_488_9 --target error --faults 3", "synth color_488_9 --chains 8"]
    lines += ["synth surface_15 --from surface_15.stim", "synth cat.txt --faults 1 --from long.stim"]
    lines += [f"front {code} -o front" for code in CODES]
    lines += [f"check {circuit} {options}" for circuit in CIRCUITS for options in ("--faults 2", "--faults 40")]
    lines += [f"check {circuit} --faults 2 --diagram out.svg" for circuit in CIRCUITS]
    lines += [f"rates {circuit} {options}" for circuit in CIRCUITS for options in RATES]
    return lines + [f"budget {circuit}" for circuit in CIRCUITS]


def write_code(path: Path, x: list[int], z: list[int], n: int) -> None:
    letters = [np.where(gf2.to_matrix(rows, n), letter, "I") for letter, rows in (("X", x), ("Z", z))]
    path.write_text("".join("".join(row) + "\n" for rows in letters for row in rows))


def encoder(x: list[int], n: int) -> str:
    rows = gf2.echelon(x, range(n))
    gates = [f"CX {pivot} {qubit}" for pivot, row in rows.items() for qubit in gf2.support(row) if qubit != pivot]
    return "\n".join([*(f"{'RX' if qubit in rows else 'R'} {qubit}" for qubit in range(n)), *gates, ""])


def write_inputs(folder: Path) -> None:
    for name, faults in (("bicycle_144", 2), ("bicycle_288", 1), ("surface_15", 4), ("surface_43", 1)):
        code = ftsp.load_code(name)
        network = flag_at_origin(spec_of(state_of(code, "zero"), faults), 0)
        (folder / f"{name}.stim").write_text(network.circuit().to_stim())
    generator = np.random.default_rng(0)
    for n in (100, 400, N):
        x = gf2.from_matrix(generator.integers(0, 2, (n // 2 - 2, n), dtype=np.uint8))
        write_code(folder / f"dense_{n}.txt", x, gf2.nullspace(x, n)[4:], n)
        (folder / f"dense_{n}.stim").write_text(encoder(x, n))
    ones = (1 << N) - 1
    write_code(folder / "iceberg.txt", [ones], [ones], N)
    (folder / "iceberg.stim").write_text(encoder([ones], N))
    write_code(folder / "cat.txt", [ones], [3 << qubit for qubit in range(N - 1)], N)
    for name, count in (("cat", 2 * N), ("long", (MOST_OPERATIONS - 2 * N) // 4)):
        pairs = generator.permuted(np.tile(np.arange(N), (2, count // N)), axis=1).T
        checks = [f"R {N + i}\nCX {a} {N + i} {b} {N + i}\nM {N + i}\n" for i, (a, b) in enumerate(pairs)]
        (folder / f"{name}.stim").write_text(encoder([ones], N) + "".join(checks))
    (folder / "long.qasm").write_text(ftsp.load_circuit(folder / "long.stim").to_qasm())


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run(line: str, seconds: float, folder: Path) -> bool:
    allowed = 1.1 * seconds + 2
    command = [sys.executable, "-m", "ftsp", *line.split(), "--seconds", str(seconds)]
    started, cpu_before = time.monotonic(), cpu_seconds()
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=allowed + 20)
        crashed = "Traceback" in done.stderr or done.returncode not in (0, 1, 2)
        answer = " ".join((done.stdout or done.stderr).replace("[95%]", "").split())
    except subprocess.TimeoutExpired:
        crashed, answer = False, "killed"
    wall, cpu = time.monotonic() - started, cpu_seconds() - cpu_before
    verdict = "CRASH" if crashed else "LATE" if min(wall, cpu) > allowed else "busy" if wall > allowed else "ok"
    print(f"{verdict:5} {wall:5.1f} s, {cpu:5.1f} CPU s  {' '.join(line.split())}: {answer[:160]}", flush=True)
    return verdict in ("ok", "busy")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float, default=2.0)
    arguments = parser.parse_args()
    subprocess.run([sys.executable, "-m", "ftsp._pipeline.warm_up"], check=True)
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name))
        chosen = [line for line in cases() if all(word in line for word in arguments.words)]
        held = [run(line, arguments.seconds, Path(name)) for line in chosen]
    print(f"{sum(held)} of {len(held)} cases ended in time.")
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
