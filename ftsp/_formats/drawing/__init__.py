"""Diagrams of circuits and pictures of chips."""
