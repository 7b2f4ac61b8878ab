"""Rounds of error correction, judged and run in Stim's simulators alone."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np
import stim

from tests.oracle import as_int, single_operations

# Found by annealing. It needs no retry, and keeps the data in place.
STEANE_ROUND = (
    "RX 7 11 12\nR 8 9 10\nCX 5 9 11 5 12 6 12 11 9 8 11 0 12 10 0 9 6 8 7 9 9 12 12 11 12 3 8 9 10 12 3 9 11 8 9 7 "
    "11 10 2 8 12 2 4 9 10 1 11 4 8 7 1 8\nM 7 8 9\nMX 10 11 12\n"
    + "".join(f"DETECTOR rec[{k - 6}]\n" for k in range(6))
)


def _stabilizers(code):
    """The Z type, which sees X errors, and then the X type. Each logical operator is paired with a bystander."""
    for letter, checks, logicals in (("Z", code.hz, code.lz), ("X", code.hx, code.lx)):
        for row in np.hstack([np.vstack([logicals, checks]), np.eye(code.k + len(checks), code.k)]):
            yield stim.PauliString("".join(letter if bit else "_" for bit in row))


def _between_ideal_steps(text, code, inputs):
    """A function that puts gates between an encoder and a readout of all stabilizers, each of which is a detector."""
    ending, stabilizers = single_operations(text)[1], list(_stabilizers(code))
    first = stim.Circuit(text).num_qubits + code.n
    entering, leaving = ([*block, *range(first, first + code.k)] for block in (inputs, range(code.n)))
    encoder = stim.Tableau.from_stabilizers(stabilizers, allow_redundant=True).to_circuit()
    before = [f"{gate.name} {' '.join(str(entering[t.value]) for t in gate.targets_copy())}" for gate in encoder]
    products = ("*".join(f"{'_XYZ'[p]}{leaving[q]}" for q, p in enumerate(each) if p) for each in stabilizers)
    after = [f"MPP {each}\nDETECTOR rec[-1]" for each in products]
    return lambda body: stim.Circuit("\n".join([*before, *body, *ending, *after]))


def causes(text, code, inputs):
    """Of each fault and each error on the input: whether it is a fault, the detectors, and the two syndromes."""
    operations, whole = single_operations(text)[0], _between_ideal_steps(text, code, inputs)
    plain = [f"{name} {' '.join(map(str, qubits))}" for name, qubits in operations]
    own, rows = stim.Circuit(text), code.k + len(code.hz)

    def outcome(body):
        fired, rest = np.split(whole(body).compile_detector_sampler(seed=1).sample(1)[0], [own.num_detectors])
        return as_int(fired), as_int(rest[:rows]), as_int(rest[rows:])

    whole(plain).detector_error_model()  # Stim refuses a detector that is random.
    if whole(plain).reference_sample()[own.num_measurements :].any():
        raise ValueError("A sign is wrong.")
    found = {(False, *outcome([f"E(1) {letter}{qubit}", *plain])) for letter in "XYZ" for qubit in inputs}
    for index, (name, qubits) in enumerate(operations):
        for letters in list(product("IXYZ", repeat=len(qubits)))[1:]:
            pauli = " ".join(f"{letter}{q}" for letter, q in zip(letters, qubits, strict=True) if letter != "I")
            found.add((True, *outcome([*plain[: index + 1], f"E(1) {pauli}", *plain[index + 1 :]])))
        if name.startswith("M"):
            found.add((True, *outcome([*plain[:index], f"{name}(1) {qubits[0]}", *plain[index + 1 :]])))
    return found


def _demands(text, code, inputs, faults, postselected):
    """For each type of error and each pattern that is kept, the syndromes with the weight that each may leave."""
    singles = causes(text, code, inputs)
    for side, matrix in enumerate((np.vstack([code.lz, code.hz]), np.vstack([code.lx, code.hx]))):
        own = {(int(cause[0]), cause[1], cause[2 + side]) for cause in singles}
        reached = {(0, 0, 0)}
        for _ in range(faults):
            reached |= {(a + d, b ^ e, c ^ f) for a, b, c in reached for d, e, f in own}
        demands = defaultdict(list)
        for weight, fired, syndrome in reached:
            if not fired & postselected:
                demands[fired].append((syndrome, weight))
        columns = [as_int(column) for column in matrix.T]
        balls = [{0}]
        for _ in range(faults):
            balls.append(balls[-1] | {a ^ b for a in balls[-1] for b in columns})
        yield demands, balls, matrix


def offline_detectors(text, inputs):
    """The mask of those that read no result from the future of an input."""
    (operations, ending), reached, online = single_operations(text), set(inputs), []
    for name, qubits in operations:
        if name.startswith("M"):
            online.append(qubits[0] in reached)
        elif name.startswith("R"):
            reached.discard(qubits[0])
        elif reached.intersection(qubits):
            reached.update(qubits)
    detectors = (line for line in stim.Circuit("\n".join(ending)) if line.name == "DETECTOR")
    return as_int(not any(online[target.value] for target in line.targets_copy()) for line in detectors)


def has_a_table(text, code, inputs, faults, postselected=0):
    """Whether it keeps every state, and each pattern has a correction that serves all its causes."""
    try:
        sides = list(_demands(text, code, inputs, faults, postselected))
    except ValueError:
        return False
    return all(
        set.intersection(*({syndrome ^ left for left in balls[weight]} for syndrome, weight in own))
        for demands, balls, _ in sides
        for own in demands.values()
    )


def keeps_its_promise(circuit, code, certificate):
    """With the very table of the certificate. Without one, every detector discards."""
    table, count = certificate.corrections, stim.Circuit(circuit.to_stim()).num_detectors
    postselected = table.offline if table else (1 << count) - 1
    sides = _demands(circuit.to_stim(), code, circuit.inputs, certificate.faults, postselected)
    for side, (demands, balls, matrix) in enumerate(sides):
        for fired, own in demands.items():
            pauli = table.lookup([fired >> k & 1 for k in range(count)]) if table else stim.PauliString(code.n)
            corrected = as_int(matrix @ pauli.to_numpy()[side] % 2)
            if any(syndrome ^ corrected not in balls[weight] for syndrome, weight in own):
                return False
    return True


def noisy(text, p):
    """The paper's channels, with no idling and no wrong readout."""
    operations, ending = single_operations(text)
    lines = []
    for name, qubits in operations:
        on, flip = " ".join(map(str, qubits)), "Z" if name.endswith("X") else "X"
        channel = f"DEPOLARIZE2({p}) {on}" if name == "CX" else f"{flip}_ERROR({2 * p / 3}) {on}"
        lines += [channel, f"{name} {on}"][:: 1 if name.startswith("M") else -1]
    return stim.Circuit("\n".join(lines + ending))


def exact_when_discarding(text, code, p):
    """The acceptance and the rate of one more round, for a small code in place, by powers of the transfer matrix."""
    whole, own = _between_ideal_steps(text, code, range(code.n)), stim.Circuit(text).num_detectors

    def mechanisms(body):
        errors = (line for line in whole(body).detector_error_model().flattened() if line.type == "error")
        return [(line.args_copy()[0], sum(1 << target.val for target in line.targets_copy())) for line in errors]

    gates = [line for line in str(noisy(text, p)).splitlines() if not line.startswith("DETECTOR")]
    outcomes = np.arange(1 << whole(gates).num_detectors)
    chances = (outcomes == 0).astype(float)
    for chance, flips in mechanisms(gates):
        chances = (1 - chance) * chances + chance * chances[outcomes ^ flips]
    plain, entering = [line for line in gates if "(" not in line], {0}
    for _, flips in mechanisms([f"DEPOLARIZE1(0.1) {' '.join(map(str, range(code.n)))}", *plain]):
        entering |= {each ^ flips for each in entering}
    syndromes = np.arange(len(outcomes) >> own)
    transfer = np.array([chances[each ^ syndromes << own] for each in sorted(entering)])
    logicals = ((1 << code.k) - 1) * (1 + (1 << code.k + len(code.hz)))
    clean = [np.linalg.matrix_power(transfer, rounds)[0, syndromes & ~logicals == 0] for rounds in (10, 11)]
    return clean[1].sum() / clean[0].sum(), clean[0][0] / clean[0].sum() - clean[1][0] / clean[1].sum()


def long_memories(circuit, code, table, p, rounds, shots, seed=1):
    """After each round, the share of memories that ideal decoding would fail."""
    program, n = noisy(circuit.to_stim(), p), code.n
    count, powers = program.num_detectors, 1 << np.arange(program.num_detectors)
    patterns = [[fired >> k & 1 for k in range(count)] for fired in range(1 << count)]
    paulis = [table.lookup(each) for each in patterns]
    is_kept = np.array([pauli is not None for pauli in paulis])
    flips = np.array([(pauli or stim.PauliString(n)).to_numpy() for pauli in paulis])
    errors = np.zeros((shots, 2, n), dtype=bool)
    for _ in range(rounds):
        pending = np.arange(shots)
        while len(pending):
            seed += 1
            simulator = stim.FlipSimulator(batch_size=len(pending), disable_stabilizer_randomization=True, seed=seed)
            for side, letter in enumerate("XZ"):
                mask = np.zeros((program.num_qubits, len(pending)), dtype=bool)
                mask[list(circuit.inputs)] = errors[pending, side].T
                simulator.broadcast_pauli_errors(pauli=letter, mask=mask)
            simulator.do(program)
            xs, zs, _, fired, _ = simulator.to_numpy(
                transpose=True, output_xs=True, output_zs=True, output_detector_flips=True
            )
            kept = is_kept[numbers := fired @ powers]
            errors[pending[kept]] = (np.stack([xs[:, :n], zs[:, :n]], axis=1) ^ flips[numbers])[kept]
            pending = pending[~kept]
        yield _failing(errors, code).mean()


def _failing(errors, code):
    """By the lightest error of each syndrome."""
    fails = np.zeros(len(errors), dtype=bool)
    for side, (checks, logicals) in enumerate(((code.hz, code.lz), (code.hx, code.lx))):
        powers, flipped = 1 << np.arange(len(checks)), np.zeros((1 << len(checks), code.k), dtype=int)
        for chosen in (c for weight in (3, 2, 1, 0) for c in combinations(range(code.n), weight)):
            flipped[checks[:, chosen].sum(axis=1, dtype=int) % 2 @ powers] = logicals[:, chosen].sum(axis=1) % 2
        own = errors[:, side].astype(int)
        fails |= (flipped[own @ checks.T % 2 @ powers] != own @ logicals.T % 2).any(axis=1)
    return fails
