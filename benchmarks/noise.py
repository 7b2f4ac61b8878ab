"""The rare-event estimator's speed under each noise model, and that of `decode`. Run: python benchmarks/noise.py"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import stim
from measured import Table, scientific

import ftsp
from ftsp._model.device import Calibration, Device, GateNoise, SiteNoise, edge_of

CODES = ("color_488_5", "golay")
SUFFIXES = ("01", "b8", "npy", "json")
P, SHOTS = 1e-3, 1_000_000
MOST_RATIO, MOST_DECODE_SECONDS = 2.0, 5.0


def uneven_chip(circuit: ftsp.Circuit) -> Device:
    """A chip with just the circuit's edges, whose figures lie around those of a good superconducting one."""
    spread, sites = np.random.default_rng(0).lognormal, tuple(range(circuit.qubits))
    edges = tuple(sorted({edge_of(*cnot) for cnot in circuit.cnot_pairs}))
    gates = {edge: GateNoise(1.5e-3 * spread(0, 0.5), 7e-8) for edge in edges}
    figures = {
        site: SiteNoise(5e-3 * spread(0, 0.5), 0, 2e-4, 3e-4 * spread(0, 0.3), 3e-4, 2e-6, 2e-6) for site in sites
    }
    return Device("uneven", sites, edges, Calibration(gates, figures), len(sites))


def models(circuit: ftsp.Circuit, code: str) -> dict[str, dict[str, Any]]:
    named = {
        "`paper`": ftsp.Noise(),
        "`--idle 0.1 --idle-kind dephasing --schedule 4`": ftsp.Noise(idle=0.1, idle_kind="dephasing", schedule=4),
        "`--gate-bias Z:100`": ftsp.Noise(gate_bias="Z:100"),
        "`si1000`": ftsp.Noise.named("si1000"),
        "`h2`": ftsp.Noise.named("h2"),
    }
    placed = replace(circuit, sites=tuple(range(circuit.qubits)))
    return {name: {"circuit": circuit, "noise": noise, "p": P} for name, noise in named.items()} | {
        "`device`": {"circuit": placed, "noise": "device", "device": uneven_chip(circuit)},
        "`file`": {"circuit": ftsp.noisy_stim(circuit, code, p=P), "noise": "file"},
    }


def ratings(circuit: ftsp.Circuit, code: str) -> dict[str, tuple[float, float]]:
    """The rate and the seconds for each model."""
    found = {}
    ftsp.error_rates(circuit, code, p=P, shots=1000)  # loads the kernels and builds the decoder
    for name, options in models(circuit, code).items():
        started = time.process_time()
        [rate] = ftsp.error_rates(code=code, precision=0.03, **options)
        found[name] = rate.logical_error_rate, time.process_time() - started
    return found


def decoding_seconds(circuit: ftsp.Circuit, code: str, folder: Path) -> list[float]:
    """Of the whole command, for each format."""
    shots = ftsp.noisy_stim(circuit, code, p=P, noise="si1000").compile_sampler(seed=0).sample(SHOTS)
    (folder / "circuit.stim").write_text(circuit.to_stim())
    for suffix in ("01", "b8"):
        stim.write_shot_data_file(
            data=shots, path=folder / f"s.{suffix}", format=suffix, num_measurements=shots.shape[1]
        )
    np.save(folder / "s.npy", shots)
    (folder / "s.json").write_text(json.dumps(Counter(line[::-1] for line in (folder / "s.01").read_text().split())))
    seconds = []
    for suffix in SUFFIXES:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [sys.executable, "-m", "ftsp", "decode", "circuit.stim", f"s.{suffix}"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return seconds


def main() -> int:
    circuits = {code: ftsp.best(code).circuit for code in CODES}
    rated = [ratings(circuit, code) for code, circuit in circuits.items()]
    table = Table("Model", *(heading for code in CODES for heading in (f"`{code}`, rate", "CPU s")))
    for name in rated[0]:
        table.add(name, *(cell for own in rated for cell in (scientific(own[name][0]), f"{own[name][1]:.2f}")))
    ratio = max(seconds / own["`paper`"][1] for own in rated for _, seconds in own.values())
    print(f"The slowest model takes {ratio:.1f} times as long as the paper's")

    table, slowest = Table("Code", "Bits", *(f"`.{suffix}`" for suffix in SUFFIXES)), 0.0
    for code, circuit in circuits.items():
        with TemporaryDirectory() as folder:
            seconds = decoding_seconds(circuit, code, Path(folder))
        table.add(f"`{code}`", circuit.measurements + ftsp.load_code(code).n, *(f"{each:.1f}" for each in seconds))
        slowest = max(slowest, *seconds)
    return 0 if ratio <= MOST_RATIO and slowest < MOST_DECODE_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
