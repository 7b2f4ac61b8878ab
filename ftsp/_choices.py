"""The named options of the library and the commands. Imports nothing heavy, so that `--help` is quick."""

from __future__ import annotations

from enum import StrEnum

BEST = "best"  # as the start of a search: the best circuit in the library


class Pauli(StrEnum):
    X = "X"
    Z = "Z"

    @property
    def dual(self) -> Pauli:
        return Pauli.Z if self is Pauli.X else Pauli.X


class StateName(StrEnum):
    ZERO = "zero"
    PLUS = "plus"


class Rule(StrEnum):
    STRICT = "strict"
    CORRECTABLE = "correctable"


class Method(StrEnum):
    SEARCH = "search"
    GREEDY = "greedy"
    SAT = "sat"
    NAIVE = "naive"


class Part(StrEnum):
    """How the paper's method finds one part of a circuit: the encoder, or the verification layers."""

    GREEDY = "greedy"
    SAT = "sat"


class Target(StrEnum):
    CNOTS = "cnots"
    DEPTH = "depth"
    QUBITS = "qubits"
    ERROR = "error"


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    TIMEOUT = "timeout"
    NOT_FOUND = "not_found"


class Schedule(StrEnum):
    PARALLEL = "parallel"
    SEQUENTIAL = "sequential"


class Estimator(StrEnum):
    RARE = "rare"
    SAMPLE = "sample"
