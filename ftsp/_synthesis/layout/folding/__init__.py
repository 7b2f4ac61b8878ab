"""Folding: another circuit with the same graph, and so the same faults, in fewer layers."""
