"""Routing the library's circuits, beside Qiskit's transpiler. Run: python benchmarks/routing.py

Both get the same circuit, and no search follows. The certifier judges what Qiskit returns, where it leaves the data.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

from measured import Table, write_block
from qiskit import qasm2, transpile
from qiskit.transpiler import CouplingMap

import ftsp

SEEDS = range(5)
CASES = [
    ("steane", "grid_5x5"),
    ("steane", "heavy_hex_5"),
    ("color_488_5", "grid_8x8"),
    ("surface_5", "grid_8x8"),
    ("color_488_5", "heavy_hex_7"),
]


def by_qiskit(circuit: ftsp.Circuit, code: ftsp.Code, device: ftsp.Device, seed: int) -> ftsp.Circuit:
    coupling = CouplingMap(list(device.edges))
    coupling.make_symmetric()
    gates = ["cx", "h", "reset", "measure"]
    routed = transpile(qasm2.loads(circuit.to_qasm()), coupling_map=coupling, basis_gates=gates, seed_transpiler=seed)
    data = ",".join(map(str, routed.layout.final_index_layout()[: code.n]))
    with tempfile.TemporaryDirectory() as folder:
        qasm2.dump(routed, path := Path(folder, "routed.qasm"))
        return ftsp.load_circuit(path, data=data)


def by_ftsp(circuit: ftsp.Circuit, code: ftsp.Code, device: ftsp.Device, seed: int, frame: bool) -> ftsp.Circuit:
    routed = ftsp.synthesize(
        code, start=circuit, target="cnots", steps=0, seed=seed, device=device, frame=frame
    ).circuit
    assert routed is not None
    return routed


def main() -> int:
    warnings.simplefilter("ignore", ftsp.ReadingWarning)  # Qiskit's programs have no detectors, and other numbers.
    routers = {
        "Qiskit": by_qiskit,
        "ftsp": lambda *case: by_ftsp(*case, frame=False),
        "ftsp with a frame": lambda *case: by_ftsp(*case, frame=True),
    }
    ftsp.synthesize("steane", method="greedy", steps=1, device="grid_4x4", frame=True)  # loads the kernels
    table, all_tolerant = Table("Code", "Device", "Unrouted", *routers, "CPU seconds of the three"), True
    for name, chip in CASES:
        code, device, circuit = ftsp.load_code(name), ftsp.load_device(chip), ftsp.best(name).circuit
        outcomes, times = [], []
        for label, router in routers.items():
            started = time.process_time()
            found = [router(circuit, code, device, seed) for seed in SEEDS]
            seconds = (time.process_time() - started) / len(SEEDS)
            verdicts = [ftsp.check(routed, code, device=device) for routed in found]
            assert all(verdict.prepares and verdict.fits_device for verdict in verdicts)
            tolerant, cnots = sum(map(bool, verdicts)), statistics.median(routed.cnots for routed in found)
            outcomes.append(f"{cnots}, {tolerant}")
            times.append(f"{seconds:.1f}")
            all_tolerant &= label == "Qiskit" or tolerant == len(SEEDS)
        table.add(f"`{name}`", f"`{chip}`", circuit.cnots, *outcomes, ", ".join(times))
    write_block("routing", table)
    return 0 if all_tolerant else 1


if __name__ == "__main__":
    sys.exit(main())
