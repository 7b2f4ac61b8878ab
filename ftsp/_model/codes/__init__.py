"""CSS codes, their distances, the catalogue, and matching codes up to the order of their qubits."""
