"""Slow, plain references built on Stim's simulator. They share no code with the package."""

from itertools import combinations, product

import numpy as np
import stim


def single_operations(text):
    """One line for each operation on each qubit or pair, and the last lines: the detectors and the frame."""
    lines, detectors = [], []
    for instruction in stim.Circuit(text).flattened():
        if instruction.name == "DETECTOR" or any(t.is_measurement_record_target for t in instruction.targets_copy()):
            detectors.append(str(instruction))
            continue
        if instruction.name in ("TICK", "QUBIT_COORDS"):
            continue
        for group in instruction.target_groups():
            lines.append((instruction.name, [target.value for target in group]))
    return lines, detectors


def stabilizers(code, state):
    """The state's X and Z generators as matrices. Any state but zero and plus is given as those."""
    if isinstance(state, dict):
        return state
    if state == "zero":
        return {"X": code.hx, "Z": np.vstack([code.hz, code.lz])}
    return {"X": np.vstack([code.hx, code.lx]), "Z": code.hz}


def as_int(bits):
    return sum(int(bit) << index for index, bit in enumerate(bits))


def outcome(text, code, state):
    """Of one run: the detectors that fire, and the syndromes of the X and of the Z error."""
    circuit, rows = stim.Circuit(text), stabilizers(code, state)
    own = circuit.num_detectors
    for letter in "ZX":
        for row in rows[letter]:
            circuit += stim.Circuit(f"MPP {'*'.join(f'{letter}{q}' for q in np.flatnonzero(row))}\nDETECTOR rec[-1]")
    events = circuit.compile_detector_sampler(seed=1).sample(1)[0]
    return as_int(events[:own]), as_int(events[own : own + len(rows["Z"])]), as_int(events[own + len(rows["Z"]) :])


def single_faults(text, code, state):
    """The outcome of every Pauli after every operation and at the start, and of every flipped measurement."""
    lines, detectors = single_operations(text)
    plain = [f"{name} {' '.join(map(str, qubits))}" for name, qubits in lines]
    faulty = [[f"E(1) {letter}{qubit}", *plain] for letter in "XYZ" for qubit in range(code.n)]
    for index, (name, qubits) in enumerate(lines):
        for letters in product("IXYZ", repeat=len(qubits)):
            if pauli := " ".join(f"{letter}{q}" for letter, q in zip(letters, qubits, strict=True) if letter != "I"):
                faulty.append([*plain[: index + 1], f"E(1) {pauli}", *plain[index + 1 :]])
        if name.startswith("M"):
            faulty.append([*plain[:index], f"{name}(1) {qubits[0]}", *plain[index + 1 :]])
    return {outcome("\n".join(body + detectors), code, state) for body in faulty}


def least_weights(matrix, up_to):
    """The least weight of each syndrome that so many qubits can give."""
    columns, weights = [as_int(column) for column in matrix.T], {}
    for weight in range(up_to, -1, -1):
        for chosen in combinations(columns, weight):
            weights[int(np.bitwise_xor.reduce(np.array(chosen, dtype=np.int64)))] = weight
    return weights


def first_failures(text, code, state, faults, slack=(0, 0)):
    """For X and for Z, the fewest undetected faults that leave too heavy an error, or None."""
    singles, rows, answers = single_faults(text, code, state), stabilizers(code, state), []
    for side, checked_by in enumerate("ZX"):
        weights = least_weights(rows[checked_by], faults + slack[side])
        effects = {(fault[0], fault[1 + side]) for fault in singles}
        reached, answer = {(0, 0)}, None
        for count in range(1, faults + 1):
            last = count == faults
            reached = {(a ^ c, b ^ d) for a, b in reached for c, d in effects if a == c or not last}
            if any(not fired and weights.get(syndrome, 99) > count + slack[side] for fired, syndrome in reached):
                answer = count
                break
        answers.append(answer)
    return tuple(answers)


def is_fault_tolerant(circuit, code, state, faults):
    return outcome(circuit.to_stim(), code, state) == (0, 0, 0) and first_failures(
        circuit.to_stim(), code, state, faults
    ) == (None, None)
