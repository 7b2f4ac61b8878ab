"""Stim text, read and written."""
