"""Coupling maps and calibrations."""
