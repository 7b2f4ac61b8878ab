"""Folding finds another circuit with the same ZX graph, and so the same faults, in fewer layers."""
