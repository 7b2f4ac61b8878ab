"""Exact rates of a small circuit, from the definition of the noise and Stim's simulator."""

from collections import Counter, defaultdict
from functools import cache, reduce
from itertools import product
from operator import xor

import numpy as np
import stim

from tests import oracle

# Goto's circuit for the Steane code, with the qubits of arXiv:2408.11894
STEANE_PLUS = [0, 3, 5]
STEANE_CNOTS = [(3, 1), (5, 4), (0, 2), (4, 3), (1, 0), (1, 6), (2, 4), (4, 6), (2, 7), (3, 7), (6, 7)]
STEANE = "\n".join(
    [f"{'RX' if q in STEANE_PLUS else 'R'} {q}" for q in range(8)]
    + [f"CX {control} {target}" for control, target in STEANE_CNOTS]
    + ["M 7", "DETECTOR rec[-1]"]
)


PAIRS = ["".join(letters) for letters in product("IXYZ", repeat=2)][1:]


def logical_generators(code, state):
    """For zero, plus, or generators such as XX,ZZ: the blocks, and a matrix over the logical qubits for each type."""
    if state in ("zero", "plus"):
        rows = np.eye(code.k, dtype=int)
        return 1, {"X": rows[: code.k * (state == "plus")], "Z": rows[: code.k * (state == "zero")]}
    words = state.split(",")
    rows = {a: [[letter == a for letter in word] for word in words if a in word] for a in "XZ"}
    return len(words) // code.k, {a: np.array(rows[a], dtype=int).reshape(-1, len(words)) for a in "XZ"}


def stabilizers(code, state):
    """For each type, the checks block after block, and then the logical stabilizers."""
    blocks, generators = logical_generators(code, state)
    each = np.eye(blocks, dtype=int)
    return {
        letter: np.vstack([np.kron(each, checks), generators[letter] @ np.kron(each, logicals) % 2])
        for letter, checks, logicals in (("X", code.hx, code.lx), ("Z", code.hz, code.lz))
    }


def measuring_circuit(code, state, *, reuse=False):
    """From |+…+>, measure each Z stabilizer and fix its sign in the frame. Then measure two again, as detectors."""
    rows = stabilizers(code, state)
    n, count = rows["Z"].shape[1], len(rows["Z"])
    lines = [f"RX {' '.join(map(str, range(n)))}"]
    for number, row in enumerate([*rows["Z"], rows["Z"][0]]):
        ancilla = n + (number % 2 if reuse else number)
        lines += [f"R {ancilla}", *(f"CX {qubit} {ancilla}" for qubit in np.flatnonzero(row)), f"M {ancilla}"]
    ancilla = n + (2 if reuse else count + 1)
    lines += [f"RX {ancilla}", *(f"CX {ancilla} {qubit}" for qubit in np.flatnonzero(rows["X"][0])), f"MX {ancilla}"]
    errors = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    syndromes = errors @ rows["Z"].T % 2 @ (1 << np.arange(count))
    for number in range(count):
        flipped = np.flatnonzero(errors[np.argmax(syndromes == 1 << number)])
        lines += [f"CX rec[{number - count - 2}] {qubit}" for qubit in flipped]
    return "\n".join([*lines, f"DETECTOR rec[{-count - 2}] rec[-2]", "DETECTOR rec[-1]"])


def steps_of(text):
    """Each instruction on each qubit or pair as (name, arguments, targets as text), and the detectors and frame."""
    steps, ending = [], []
    for instruction in stim.Circuit(str(text)).flattened():
        if any(target.is_measurement_record_target for target in instruction.targets_copy()):
            ending.append(str(instruction))
        else:
            groups = instruction.target_groups() if instruction.name not in ("DETECTOR", "QUBIT_COORDS") else []
            steps += [(instruction.name, instruction.gate_args_copy(), [t.value for t in group]) for group in groups]
    return steps, ending


class Injector:
    """What Stim makes of one fault in a circuit without noise."""

    def __init__(self, steps, ending, rows):
        self.lines = [f"{name} {' '.join(map(str, qubits))}" for name, _, qubits in steps]
        self.ending, self.rows, self.known = ending, rows, {}

    def run(self, lines):
        return np.array(oracle.outcome("\n".join(lines + self.ending), None, self.rows))

    def pauli(self, before, letters, qubits):
        """It strikes after that many steps."""
        parts = [
            (a, q) for letter, q in zip(letters, qubits, strict=True) for a in letter.replace("Y", "XZ").strip("I")
        ]
        for letter, qubit in parts:
            if (before, letter, qubit) not in self.known:
                lines = [*self.lines[:before], f"E(1) {letter}{qubit}", *self.lines[before:]]
                self.known[before, letter, qubit] = self.run(lines)
        return reduce(xor, (self.known[before, *part] for part in parts))

    def wrong_result(self, index):
        return self.run([*self.lines[:index], self.lines[index].replace(" ", "(1) "), *self.lines[index + 1 :]])


def channels(text, code, state, noise, gate_weights=None):
    """Each channel as (kind, [(chance over p, outcome), …]), for a circuit without reuse."""
    (steps, ending), rows = steps_of(text), stabilizers(code, state)
    inject, n = Injector(steps, ending, rows), rows["Z"].shape[1]
    weights = gate_weights or dict.fromkeys(PAIRS, 1)
    room = {"parallel": len(steps), "sequential": 1}.get(noise.schedule) or int(noise.schedule)
    found, layers, clock, filled = [], defaultdict(dict), defaultdict(int), Counter()
    for index, (name, _, qubits) in enumerate(steps):
        if name == "CX":
            layer = next(at for at in range(max(clock[q] for q in qubits) + 1, 999) if filled[at] < room)
            filled[layer] += 1
            for qubit in qubits:
                clock[qubit], layers[qubit][layer] = layer, index
            unit = noise.gate / sum(weights.values())
            found.append(("gate", [(unit * w, inject.pauli(index + 1, pair, qubits)) for pair, w in weights.items()]))
        elif name.startswith("R"):
            found.append(("reset", [(noise.reset, inject.pauli(index + 1, "Z" if name == "RX" else "X", qubits))]))
        else:
            found.append(("measure", [(noise.measure, inject.wrong_result(index))]))
    letters = "Z" if noise.idle_kind == "dephasing" else "XYZ"
    for qubit, busy in layers.items():
        for layer in range(min(busy), (max(clock.values()) if qubit < n else max(busy)) + 1):
            if layer not in busy:
                after = busy[max(earlier for earlier in busy if earlier < layer)] + 1
                found.append(("idle", [(noise.idle / len(letters), inject.pauli(after, a, [qubit])) for a in letters]))
    flips = [(error, qubit) for error in decoded(code, state) for qubit in range(n)]
    return found + [("readout", [(noise.readout, inject.pauli(len(steps), a, [qubit]))]) for a, qubit in flips]


def written_channels(text, code, state):
    """The same for the channels that stand in a noisy circuit without a readout."""
    steps, ending = steps_of(text)
    gates = [step for step in steps if step[0] in ("R", "RX", "CX", "CZ", "H", "M", "MX")]
    inject, found, done = Injector(gates, ending, stabilizers(code, state)), [], 0
    for name, chances, qubits in steps:
        if name in ("R", "RX", "CX", "CZ", "H", "M", "MX"):
            found += [("written", [(chance, inject.wrong_result(done))]) for chance in chances]
            done += 1
            continue
        paulis = name[0] if name.endswith("ERROR") else PAIRS if len(qubits) == 2 else "XYZ"
        chances = [chances[0] / len(paulis)] * len(paulis) if name.startswith("DEP") else chances
        found.append(("written", [(c, inject.pauli(done, a, qubits)) for a, c in zip(paulis, chances, strict=True)]))
    return found


def decoded(code, state):
    """The types of error that can flip a logical stabilizer."""
    generators = logical_generators(code, state)[1]
    return [error for error, checked_by in ("XZ", "ZX") if len(generators[checked_by])] or ["X"]


def block_errors(code, error):
    """For each syndrome of one block, the least weight of each logical class."""
    checks, logicals = (code.hz, code.lz) if error == "X" else (code.hx, code.lx)
    errors = (np.arange(2**code.n)[:, None] >> np.arange(code.n)) & 1
    least = np.full((2 ** len(checks), 2**code.k), code.n + 1)
    syndromes, classes = (errors @ rows.T % 2 @ (1 << np.arange(len(rows))) for rows in (checks, logicals))
    np.minimum.at(least, (syndromes, classes), errors.sum(axis=1))
    return least


@cache
def verdicts(code, state, error):
    """For each syndrome of the state: the chance that minimum-weight decoders of its blocks, each with a fair coin,
    get it wrong; whether one of them has a tie; whether a check fires; the least weight; and that for each block."""
    least, (blocks, generators) = block_errors(code, error), logical_generators(code, state)
    rows = generators["Z" if error == "X" else "X"]
    classes = np.array(list(product(range(2**code.k), repeat=blocks)))
    bits = ((classes[:, :, None] >> np.arange(code.k)) & 1).reshape(len(classes), blocks * code.k)
    flipped = bits @ rows.T % 2 @ (1 << np.arange(len(rows)))
    found = []
    for flips in range(2 ** len(rows)):
        for syndromes in product(range(len(least)), repeat=blocks):
            weights = least[np.array(syndromes[::-1]), classes]
            chosen, right = weights.sum(axis=1) == weights.sum(axis=1).min(), flipped == flips
            wrong, lightest = 1 - right[chosen].mean(), weights[right]
            found.append(
                (wrong, chosen.sum() > 1, any(syndromes), lightest.sum(axis=1).min(), lightest.max(axis=1).min())
            )
    return dict(zip(("wrong", "tie", "detected", "weight", "blockwise"), np.array(found).T, strict=True))


def fixes(table, error, code, state):
    """From an exported table: the mask of that type's detectors, and the syndrome of each pattern's correction."""
    rows = stabilizers(code, state)["Z" if error == "X" else "X"]
    entries = [{"detectors": [], "qubits": []}, *table[error]]
    return sum(1 << d for d in table[f"{error.lower()}_detectors"]), {
        sum(1 << d for d in entry["detectors"]): oracle.as_int(rows[:, entry["qubits"]].sum(axis=1) % 2)
        for entry in entries
    }


def corrected(chances, table, code, state):
    """The chance of each X and Z syndrome after the correction, among the patterns that the table lists."""
    (x_mask, x_fixes), (z_mask, z_fixes) = (fixes(table, error, code, state) for error in "XZ")
    xs, zs = map(np.arange, chances.shape[1:])
    return sum(
        own[xs ^ x_fixes[fired & x_mask]][:, zs ^ z_fixes[fired & z_mask]]
        for fired, own in enumerate(chances)
        if fired & x_mask in x_fixes and fired & z_mask in z_fixes
    )


def exact_figures(found, code, state, p, faults, discard="none", rule="strict", table=None):
    """The fields of a rate, by convolving every channel over all outcomes."""
    x, z = verdicts(code, state, "X"), verdicts(code, state, "Z")
    fired = max(outcome[0] for _, outcomes in found for _, outcome in outcomes)
    shape = (2 ** int(fired).bit_length(), len(x["wrong"]), len(z["wrong"]))
    chances, index = np.zeros(np.prod(shape)), np.arange(np.prod(shape))
    chances[0] = 1
    for _, outcomes in found:
        moves = Counter()
        for chance, outcome in outcomes:
            moves[np.ravel_multi_index(outcome, shape)] += p * chance
        chances = chances * (1 - moves.total()) + sum(c * chances[index ^ move] for move, c in moves.items() if c)
    chances, wrong = chances.reshape(shape), np.zeros(shape[1:])
    kept = corrected(chances, table, code, state) if table else chances[0]
    for error in decoded(code, state):
        own = {name: values[:, None] if error == "X" else values for name, values in (x if error == "X" else z).items()}
        wrong = wrong + own["wrong"] - wrong * own["wrong"]
        kept = kept * (1 - {"none": 0, "ties": own["tie"], "detected": own["detected"]}[discard])
    shares, weight = kept / kept.sum(), "blockwise" if rule == "blockwise" else "weight"
    return {
        "acceptance": kept.sum(),
        "logical_error_rate": (shares * wrong).sum(),
        "heavy_x_rate": shares.sum(axis=1) @ (x[weight] > faults),
        "heavy_z_rate": shares.sum(axis=0) @ (z[weight] > faults),
        "weight_rates": np.bincount(x["weight"].astype(int), shares.sum(axis=1)),
    }


def exact_rates(found, code, state, p, faults):
    """Acceptance, logical error rate and heavy error rate of zero or plus."""
    figures = exact_figures(found, code, state, p, faults)
    return (
        figures["acceptance"],
        figures["logical_error_rate"],
        figures[f"heavy_{'z' if state == 'zero' else 'x'}_rate"],
    )
