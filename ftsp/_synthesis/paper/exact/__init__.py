"""The paper's exact methods, on a SAT solver."""
