"""What to run on a machine: the textbook circuit and a bare qubit, beside the certified circuits."""
