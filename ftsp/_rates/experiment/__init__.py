"""Runs outside ftsp: noisy circuits for other samplers, and the decoding of their shots."""
