"""What reading Stim and reading OpenQASM share: from a file's operations to a circuit."""
