"""Circuits that are built without a search."""
