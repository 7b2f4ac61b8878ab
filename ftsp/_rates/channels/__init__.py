"""The noise at each place of a circuit."""
