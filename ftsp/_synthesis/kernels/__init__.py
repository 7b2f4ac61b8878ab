"""What the annealers' kernels share: random numbers, a dictionary of faults, their sets, and the test of weight.

Vectors of any length are held as random linear 64-bit hashes, since the kernels mostly add and compare them. A
collision could at worst give a circuit that the certifier then refuses. The certifier shares none of this code.
"""
