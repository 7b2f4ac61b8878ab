"""The named options of the library and the commands. Imports nothing heavy, so that `--help` is quick."""

from __future__ import annotations

from enum import StrEnum

BEST = "best"  # as the start of a search: the best circuit in the library
ROUND = "round"  # in place of a state's name: whatever state enters a round of error correction
SWITCH = "switch"  # likewise: whatever state enters in one code, and leaves in another


class Pauli(StrEnum):
    X = "X"
    Z = "Z"

    @property
    def dual(self) -> Pauli:
        return Pauli.Z if self is Pauli.X else Pauli.X


class Basis(StrEnum):
    """In which the data are read out. Only a T state is read in Y."""

    X = "X"
    Y = "Y"
    Z = "Z"

    @property
    def checks(self) -> Pauli:
        """The type of the checks that it shows."""
        return Pauli.Z if self is Basis.Z else Pauli.X


class StateName(StrEnum):
    """The states that have a name. Others are written out."""

    ZERO = "zero"
    PLUS = "plus"
    BELL = "bell"
    GHZ = "ghz"
    T = "T"
    CCZ = "CCZ"


MAGIC = (StateName.T, StateName.CCZ)
NO_CSS_STATE = (ROUND, SWITCH, *MAGIC)  # With these, every logical operator is an error.


class Rule(StrEnum):
    STRICT = "strict"
    CORRECTABLE = "correctable"
    BLOCKWISE = "blockwise"


class Method(StrEnum):
    SEARCH = "search"
    GREEDY = "greedy"
    SAT = "sat"
    NAIVE = "naive"


class PartMethod(StrEnum):
    """How the paper's method finds one part of a circuit: the encoder, or the verification layers."""

    GREEDY = "greedy"
    SAT = "sat"


class Target(StrEnum):
    CNOTS = "cnots"
    DEPTH = "depth"
    QUBITS = "qubits"
    PAUSES = "pauses"
    ERROR = "error"
    TOTAL_ERROR = "total_error"

    @property
    def is_rate(self) -> bool:
        return self in (Target.ERROR, Target.TOTAL_ERROR)


AIMS: dict[str, str] = {
    Target.CNOTS: "fewest CNOTs",
    Target.DEPTH: "least depth",
    Target.QUBITS: "fewest qubits",
    Target.PAUSES: "fewest pauses",
    Target.ERROR: "lowest logical error rate",
    Target.TOTAL_ERROR: "lowest total error rate",
}


class Discard(StrEnum):
    """Which runs are thrown away for the syndrome of their data."""

    NONE = "none"
    TIES = "ties"
    DETECTED = "detected"


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    TIMEOUT = "timeout"
    NOT_FOUND = "not_found"


class Schedule(StrEnum):
    PARALLEL = "parallel"
    SEQUENTIAL = "sequential"
    ONE_PASS = "one_pass"


class Estimator(StrEnum):
    RARE = "rare"
    SAMPLE = "sample"
