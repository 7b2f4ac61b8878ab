"""Real chips, from the files that qiskit-ibm-runtime ships. The package is slow to import, and need not be."""

from importlib.metadata import distribution
from pathlib import Path


def ibm_file(machine, kind="props"):
    folder = f"qiskit_ibm_runtime/fake_provider/backends/{machine}"
    return Path(distribution("qiskit-ibm-runtime").locate_file(f"{folder}/{kind}_{machine}.json"))
