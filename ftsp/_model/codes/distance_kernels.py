"""Three exhaustive searches for a lightest logical operator."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Ints, Words, kernel, popcount, trailing_zeros


@kernel
def grow_clusters(syndromes: Words, flips: Words, members: Ints, weight: int, steps: int) -> tuple[bool, int]:
    """Whether a logical of at most `weight` qubits exists, and the steps left. Quick for light checks.

    From its first qubit, a lightest logical can be grown by always adding a qubit of the first violated check.
    `members` lists each check's qubits, ended by -1.
    """
    n, words = syndromes.shape
    most_checks = 0
    for qubit in range(n):
        checks = 0
        for w in range(words):
            checks += popcount(syndromes[qubit, w])
        most_checks = max(most_checks, checks)
    syndrome = np.zeros((weight + 1, words), np.uint64)
    chosen = np.zeros(weight, np.int64)
    check = np.zeros(weight, np.int64)
    cursor = np.zeros(weight, np.int64)
    for first in range(n):
        size, qubit = 0, first
        while True:
            steps -= words
            if steps <= 0:
                return False, 0
            chosen[size] = qubit
            violated, lowest = 0, 0
            for w in range(words - 1, -1, -1):
                word = syndrome[size + 1, w] = syndrome[size, w] ^ syndromes[qubit, w]
                violated += popcount(word)
                if word:
                    lowest = 64 * w + trailing_zeros(word)
            if violated == 0:
                for w in range(flips.shape[1]):
                    flipped = np.uint64(0)
                    for i in range(size + 1):
                        flipped ^= flips[chosen[i], w]
                    if flipped:
                        return True, steps
            elif violated <= most_checks * (weight - size - 1):
                size += 1
                check[size], cursor[size] = lowest, 0
            while size > 0:
                qubit = members[check[size], cursor[size]]
                cursor[size] += 1
                if qubit < 0:
                    size -= 1
                elif qubit > first and qubit != chosen[size - 1]:
                    break
            if size == 0:
                break
    return False, steps


@kernel
def walk_syndromes(syndromes: Ints, flips: Words, checks: int) -> int:
    """Breadth-first search over all syndromes: two paths that meet with different flips form a logical."""
    weight = np.full(1 << checks, -1, np.int8)
    flipped = np.zeros(1 << checks, np.uint64)
    queue = np.zeros(1 << checks, np.int32)
    weight[0] = 0
    best, head, tail = len(syndromes), 0, 1
    while head < tail and 2 * weight[queue[head]] < best:
        here = queue[head]
        head += 1
        for qubit in range(len(syndromes)):
            there = here ^ syndromes[qubit]
            if weight[there] < 0:
                weight[there], flipped[there] = weight[here] + 1, flipped[here] ^ flips[qubit]
                queue[tail] = there
                tail += 1
            elif flipped[there] != flipped[here] ^ flips[qubit]:
                best = min(best, weight[here] + weight[there] + 1)
    return best


@kernel
def walk_codewords(basis: Words, classes: Words) -> int:
    """Visit every error that passes the checks, in Gray-code order."""
    best = 64
    word = logical = np.uint64(0)
    for index in range(1, 1 << len(basis)):
        row = trailing_zeros(np.uint64(index))
        word ^= basis[row]
        logical ^= classes[row]
        if logical:
            best = min(best, popcount(word))
    return best
