"""A state vector with real T gates. It reads Stim text by itself, and takes only matrices from ftsp.

Each reset of a used qubit brings in a new one, so all measurements can be made after all gates.
"""

from collections import Counter
from functools import cache
from itertools import combinations, count, product

import numpy as np
import stim

OMEGA = np.exp(1j * np.pi / 4)


def masks(matrix):
    return [sum(int(bit) << qubit for qubit, bit in enumerate(row)) for row in matrix]


def parity(words, mask):
    return np.bitwise_count(words & mask).astype(int) & 1


def merged(words, amplitudes):
    words, numbers = np.unique(words, return_inverse=True)
    summed = np.zeros(len(words), complex)
    np.add.at(summed, numbers, amplitudes)
    return words[np.abs(summed) > 1e-12], summed[np.abs(summed) > 1e-12]


@cache
def magic_state(code):
    """The words of T|+> or CCZ|+++>, and their amplitudes."""
    words, amplitudes = np.zeros(1, int), np.ones(1, complex)
    for row in masks(code.hx) + masks(code.lx):
        words = np.concatenate([words, words ^ row])
    ones = np.prod([parity(words, row) for row in masks(code.lz)], axis=0)
    return words, amplitudes * (OMEGA if code.k == 1 else -1) ** ones / np.sqrt(len(words))


class Simulation:
    def __init__(self, text, code):
        self.code, self.gates, self.detectors, self.frame = code, [], [], []
        steps, results, life, fresh = stim.Circuit(text).flattened(), [], {}, count(stim.Circuit(text).num_qubits)
        resets = Counter(target.value for step in steps if step.name in ("R", "RX") for target in step.targets_copy())
        for step in steps:
            name, targets = step.name + step.tag * (step.tag == "T"), step.targets_copy()
            for qubit in (target.value for target in targets if name in ("R", "RX")):
                resets[qubit] -= 1
                life[qubit] = next(fresh) if resets[qubit] else qubit
            if name in ("M", "MX"):
                results += [(name, life[target.value]) for target in targets]
            elif name == "DETECTOR":
                self.detectors.append([results[target.value] for target in targets])
            elif name in ("CX", "CZ") and targets[0].is_measurement_record_target:
                self.frame += [(name[1], b.value, results[a.value]) for a, b in step.target_groups()]
            elif name not in ("TICK", "QUBIT_COORDS"):
                self.gates += [(name, *(life[target.value] for target in group)) for group in step.target_groups()]

    def faults(self):
        """Each is the number of the gate that it follows, and the masks of its X and its Z."""
        for number, (_, *qubits) in enumerate(self.gates):
            sums = [sum(1 << q for q in some) for size in range(3) for some in combinations(qubits, size)]
            yield from ((number, x, z) for x, z in product(sums, sums) if x or z)

    def output(self, faults=()):
        """The accepted part of the state after the frame."""
        words, amplitudes = np.zeros(1, int), np.ones(1, complex)
        for number, (name, qubit, *target) in enumerate(self.gates):
            value = words >> qubit & 1
            if name == "RX":
                words, amplitudes = np.concatenate([words, words ^ 1 << qubit]), np.tile(amplitudes, 2) / np.sqrt(2)
            elif name == "CX":
                words = words ^ value << target[0]
            elif name != "R":
                amplitudes = amplitudes * OMEGA ** ({"ST": 1, "S_DAGT": -1, "Z": 4}[name] * value)
            for _, x, z in (fault for fault in faults if fault[0] == number):
                words, amplitudes = words ^ x, amplitudes * (-1) ** parity(words, z)
        for detector in self.detectors:
            mask = sum(1 << qubit for _, qubit in detector)
            if detector[0][0] == "M":
                words, amplitudes = words[parity(words, mask) == 0], amplitudes[parity(words, mask) == 0]
            else:
                words, amplitudes = merged(np.concatenate([words, words ^ mask]), np.tile(amplitudes, 2) / 2)
        for pauli, qubit, (_, read) in self.frame:  # A Z by a result in X is a CNOT onto the measured qubit.
            words = words ^ ((words >> qubit & 1) << read if pauli == "Z" else (words >> read & 1) << qubit)
        return words, amplitudes

    def judged(self, faults=(), *, discards=False):
        """The chance to be accepted, and that to be accepted with no more than one X and one Z on the magic state.

        For a code of distance 3 whose decoder corrects just those, the second is the fidelity times the first.
        """
        (words, amplitudes), n = self.output(faults), self.code.n
        if discards:
            for row in masks(self.code.hz):
                words, amplitudes = words[parity(words, row) == 0], amplitudes[parity(words, row) == 0]
            for row in masks(self.code.hx):
                words, amplitudes = merged(np.concatenate([words, words ^ row]), np.tile(amplitudes, 2) / 2)
        singles = np.array([0, *(1 << qubit for qubit in range(n))] if not discards else [0])
        ideal, (_, ancillas), good = np.zeros(1 << n, complex), np.unique(words >> n, return_inverse=True), 0.0
        ideal[magic_state(self.code)[0]] = magic_state(self.code)[1]
        signs = (-1) ** parity(words[:, None], singles)
        for x in singles:
            overlaps = np.zeros((len(words), len(singles)), complex)
            np.add.at(overlaps, ancillas, signs * (amplitudes * ideal[words % (1 << n) ^ x].conj())[:, None])
            good += (np.abs(overlaps) ** 2).sum()
        return (np.abs(amplitudes) ** 2).sum(), good
