"""Tables of corrections against brute force over faults that are injected in Stim."""

import random
from collections import defaultdict
from functools import reduce
from operator import xor

import numpy as np
import pytest
import stim

import ftsp
from ftsp._certify import check, exhaustive, light, table, walks
from ftsp._certify.check import certify
from ftsp._choices import Pauli, Rule
from ftsp._model.spec import Spec
from ftsp._model.state import state_of
from tests import oracle
from tests.formats.circuits.examples import DETERMINISTIC, STEANE, TELEPORTED_DETERMINISTIC

CODE = ftsp.load_code("steane")


def cat(n):
    return ftsp.load_code(["X" * n, *("I" * i + "ZZ" + "I" * (n - 2 - i) for i in range(n - 1))])


def checked_cat(n, checks, rng):
    """A random tree, then the parities of random pairs."""
    lines = ["RX 0", *(f"CX {rng.randrange(qubit)} {qubit}" for qubit in range(1, n))]
    for ancilla in range(n, n + checks):
        a, b = rng.sample(range(n), 2)
        lines.append(f"CX {a} {ancilla} {b} {ancilla}\nM {ancilla}")
    return ftsp.load_circuit(stim.Circuit("\n".join(lines)))


class BruteForce:
    """For one type, the fewest faults that give each pattern and syndrome, and the weight of every syndrome."""

    def __init__(self, circuit, code, state, kind, faults, slack=0, own=-1, blocks=1):
        side, checks = "XZ".index(kind), oracle.stabilizers(code, state)["Z" if kind == "X" else "X"]
        self.columns, self.slack = [oracle.as_int(column) for column in checks.T], slack
        self.weights, size = {}, len(self.columns) // blocks
        for error in range(1 << len(self.columns)):
            weight = max((error >> start & (1 << size) - 1).bit_count() for start in range(0, size * blocks, size))
            syndrome = self.syndrome(q for q in range(len(self.columns)) if error >> q & 1)
            self.weights[syndrome] = min(weight, self.weights.get(syndrome, 99))
        singles = {(fault[0] & own, fault[1 + side]) for fault in single_faults(circuit, code, state)}
        fewest = {(0, 0): 0}
        for count in range(1, faults + 1):
            fewest = {(a ^ c, b ^ d): count for a, b in fewest for c, d in singles} | fewest
        self.sets = defaultdict(dict)
        for (pattern, syndrome), count in fewest.items():
            self.sets[pattern][syndrome] = count

    def syndrome(self, qubits):
        return reduce(xor, (self.columns[qubit] for qubit in qubits), 0)

    def serves(self, correction, sets):
        return all(self.weights[correction ^ syndrome] <= count + self.slack for syndrome, count in sets)

    def accepted(self, corrects):
        return {pattern for pattern, sets in self.sets.items() if min(sets.values()) <= corrects}

    def fails_at(self, corrects, faults):
        for count in range(1, faults + 1):
            for pattern in self.accepted(min(corrects, count)):
                sets = [(syndrome, size) for syndrome, size in self.sets[pattern].items() if size <= count]
                if not any(self.serves(each, sets) for each in (self.weights if pattern else [0])):
                    return count
        return None

    def approves(self, entries, corrects):
        fixes = {0: 0} | {sum(1 << d for d in each["detectors"]): self.syndrome(each["qubits"]) for each in entries}
        return fixes.keys() == self.accepted(corrects) and all(
            self.serves(correction, self.sets[pattern].items()) for pattern, correction in fixes.items()
        )


_injected = {}


def single_faults(circuit, code, state):
    if circuit not in _injected:
        _injected[circuit] = oracle.single_faults(circuit.to_stim(), code, state)
    return _injected[circuit]


def compare(certificate, circuit, code, state, slack=0, blocks=1):
    """Returns "table", or the number of sets in the witness."""
    faults, corrects = certificate.faults, certificate.corrects
    assert certificate.prepares
    brute = {kind: BruteForce(circuit, code, state, kind, faults, slack, blocks=blocks) for kind in "XZ"}
    expected = tuple(brute[kind].fails_at(corrects, faults) for kind in "XZ")
    assert (certificate.fails_x_at, certificate.fails_z_at) == expected
    assert certificate.fault_tolerant is (expected == (None, None))
    if not (witness := certificate.witness):
        found = certificate.corrections.to_dict()
        assert certificate.table_size == len(found["X"]) + len(found["Z"])
        for kind in "XZ":
            own = sum(1 << detector for detector in found[f"{kind.lower()}_detectors"])
            assert BruteForce(circuit, code, state, kind, faults, slack, own, blocks).approves(found[kind], corrects)
        return "table"
    assert certificate.corrections is None
    judge, sets = brute[witness.kind], []
    for each in (*witness.rivals, witness):
        fired, *syndromes = oracle.outcome(each.replay, code, state)
        syndrome = syndromes["XZ".index(witness.kind)]
        assert fired == sum(1 << detector for detector in witness.detectors)
        assert (syndrome, judge.weights[syndrome]) == (judge.syndrome(each.error), each.weight)
        sets.append((syndrome, len(each.faults)))
    assert not any(judge.serves(each, sets) for each in (judge.weights if witness.rivals else [0]))
    assert not witness.rivals or sets[0][1] <= corrects
    return len(sets)


def random_cat(seed):
    rng = random.Random(seed)
    n = rng.choice([6, 7, 8, 9])
    return cat(n), checked_cat(n, rng.randint(n - 3, 2 * n), rng)


def certified(circuit, code, faults, corrects, slack=0):
    check._proofs.clear()
    spec = Spec(state_of(code, "zero"), faults, Rule.STRICT, dict.fromkeys(Pauli, slack), corrects)
    return certify(circuit, spec)


def read(text):
    return ftsp.load_circuit(stim.Circuit(text))


CLAIMS = [(1, 1, 0), (2, 1, 0), (2, 2, 0), (3, 1, 0), (3, 2, 0), (2, 1, 1)]  # faults, corrects and slack


def outcomes(seeds):
    return {
        compare(certified(circuit, code, *claim), circuit, code, "zero", claim[2])
        for code, circuit in map(random_cat, seeds)
        for claim in CLAIMS
    }


def test_random_cat_states():
    assert outcomes([2, 8]) == {"table", 2, 3}


@pytest.mark.slow
def test_more_random_cat_states():
    assert outcomes([*range(3, 8), *range(9, 17)]) >= {"table", 1, 2, 3, 4}


def test_slack_that_is_not_enough():
    """Unchecked but for one pair, so that even the looser rule fails, first at a set that must be walked."""
    code = cat(12)
    found = set()
    for seed in range(3):
        circuit = checked_cat(12, 5 + 2 * seed, random.Random(seed))
        found.add(compare(certified(circuit, code, 2, 1, 1), circuit, code, "zero", 1))
    assert found - {"table", 1}


@pytest.mark.parametrize(
    ("text", "expected"), [(DETERMINISTIC, "table"), (TELEPORTED_DETERMINISTIC, "table"), (STEANE, 4)], ids=range(3)
)
def test_steane(text, expected):
    circuit = ftsp.load_circuit(stim.Circuit(text))
    assert compare(ftsp.check(circuit, CODE, corrects=1), circuit, CODE, "zero") == expected


def test_brute_force_notices_wrong_tables():
    circuit = read(DETERMINISTIC)
    entries = ftsp.check(circuit, CODE, corrects=1).corrections.to_dict()["X"]
    judge = BruteForce(circuit, CODE, "zero", "X", 1)
    assert judge.approves(entries, 1)
    assert not judge.approves(entries[1:], 1)
    assert not judge.approves([entry | {"qubits": []} for entry in entries], 1)
    assert not judge.approves([entry | {"qubits": [0, 1]} for entry in entries], 1)


@pytest.mark.parametrize(
    ("more", "x", "z"),
    [
        ("R 9\nM 9\nDETECTOR rec[-1]", [0, 1], []),
        ("RX 9\nCX 9 0 9 0\nMX 9\nDETECTOR rec[-1]", [0, 1], [2]),
        ("RX 9\nCX 9 0 9 0\nMX 9\nDETECTOR rec[-1] rec[-2]", [0, 1, 2], [0, 1, 2]),
        ("RX 9\nCY 9 0 9 0\nMX 9\nDETECTOR rec[-1]", [0, 1, 2], [2]),
    ],
    ids=["neither", "each its own", "both", "not CSS"],
)
def test_any_fault_is_accepted_whichever_type_its_detectors_belong_to(more, x, z):
    circuit = read(DETERMINISTIC + more)
    certificate = ftsp.check(circuit, CODE, corrects=1)
    assert compare(certificate, circuit, CODE, "zero") == "table"
    found = certificate.corrections.to_dict()
    assert (found["x_detectors"], found["z_detectors"]) == (x, z)
    judges = [BruteForce(circuit, CODE, "zero", kind, 0) for kind in "XZ"]
    for fired, *syndromes in single_faults(circuit, CODE, "zero"):
        correction = certificate.corrections.lookup([fired >> index & 1 for index in range(3)])
        for judge, syndrome, letters in zip(judges, syndromes, ("XY", "YZ"), strict=True):
            assert judge.weights[syndrome ^ judge.syndrome(correction.pauli_indices(letters))] <= 1


def test_lookup_throws_away_what_is_not_listed_and_refuses_other_input():
    code, circuit = random_cat(0)
    corrections = certified(circuit, code, 1, 1).corrections
    count = len(circuit.detectors)
    assert corrections.lookup([False] * count) == stim.PauliString(code.n)
    assert corrections.lookup([True] * count) is None
    for wrong in ([True], range(count)):
        with pytest.raises(ftsp.InputError, match=f"each of the circuit's {count} detectors"):
            corrections.lookup(wrong)


def test_the_correction_leaves_least_after_the_likeliest_faults():
    """Qubit 0 waits through many gates before its check, so its flip outnumbers all else that fires the detector."""
    start = "RX 0\nCX 0 1 1 2\n"
    for waiting, expected in [("CX 0 5 0 5\n" * 9, [0]), ("CX 5 4 5 4\n" * 9, [])]:
        circuit = ftsp.load_circuit(stim.Circuit(f"{start}{waiting}CX 0 4 2 4\nM 4\nDETECTOR rec[-1]"), data=range(3))
        certificate = ftsp.check(circuit, cat(3), faults=1, corrects=1)
        assert certificate.corrections.to_dict()["X"] == [{"detectors": [0], "qubits": expected}]


def test_blocks_that_only_the_blockwise_rule_lets_pass():
    code, text = cat(4), "RX 0 4\nCX 0 1 1 2 2 3 4 5 5 6 6 7\n"
    for start, ancilla in [(0, 8), (4, 11)]:
        for index, (a, b) in enumerate([(0, 3), (1, 2), (0, 1)]):
            text += f"CX {start + a} {ancilla + index} {start + b} {ancilla + index}\nM {ancilla + index}\n"
    circuit = read(text + "CX 0 4 0 4")
    rows = {"X": np.kron(np.eye(2, dtype=int), code.hx), "Z": np.kron(np.eye(2, dtype=int), code.hz)}
    for rule, blocks, passes in [("strict", 1, False), ("blockwise", 2, True)]:
        certificate = ftsp.check(circuit, code, blocks=2, faults=1, rule=rule, corrects=1)
        assert (compare(certificate, circuit, code, rows, blocks=blocks) == "table") is passes


@pytest.mark.parametrize("rows", [1, 10, 40])
def test_without_room_for_light_errors_the_answer_is_the_same_or_unknown(rows, monkeypatch):
    cases = [(*random_cat(seed)[::-1], *claim) for seed in (2, 8) for claim in CLAIMS[:3]]
    expected = [certified(*case) for case in cases]
    monkeypatch.setattr(light, "_MOST_ROWS", rows)
    monkeypatch.setattr(exhaustive, "_WORDS_BETWEEN_PAUSES", 50)
    known = 0
    for case, before in zip(cases, expected, strict=True):
        if (certificate := certified(*case)).fault_tolerant is None:
            assert "too many to try" in certificate.reason
        else:
            known += 1
            assert certificate.fault_tolerant is before.fault_tolerant
            compare(certificate, *case[:2], "zero")
    assert known >= (6 if rows > 1 else 3)


def test_too_much_work_is_unknown(monkeypatch):
    code, circuit = random_cat(0)
    monkeypatch.setattr(table, "_MOST_SETS", 100)
    certificate = ftsp.check(circuit, code, faults=2, corrects=2)
    assert (certificate.fault_tolerant, certificate.corrections, certificate.table_size) == (None, None, None)
    assert "Use `corrects=1`" in certificate.reason
    monkeypatch.setattr(walks, "_MOST_STEPS", 100)
    assert ftsp.check(circuit, code, faults=2)
    assert "give `seconds" in ftsp.check(circuit, code, faults=2, corrects=1).reason
    assert ftsp.check(circuit, code, faults=2, corrects=1, seconds=60)
