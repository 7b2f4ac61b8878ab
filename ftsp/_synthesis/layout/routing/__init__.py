"""Putting a circuit on a device without losing its fault tolerance."""
