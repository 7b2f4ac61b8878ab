import random
from itertools import product

import pytest

from ftsp import InputError, load_code, synthesize
from ftsp._synthesis.construct.gadgets import Gadget, GadgetStep, estimated_flags, gadget


def fewest_faults_that_spread(chosen: Gadget, most: int):
    """By brute force over every X fault after every reset and CNOT, and every flipped measurement."""
    gates, targets = [], 0
    for wire, flag in chosen.steps:
        gates.append((wire, chosen.flags + 1 + targets if flag is None else flag))
        targets += flag is None

    def outcome(flipped, position):
        for control, target in gates[position:]:
            flipped ^= (flipped >> control & 1) << target
        return flipped >> 1 & (1 << chosen.flags) - 1, flipped >> chosen.flags + 1

    faults = {outcome(1 << wire, at) for wire in range(chosen.flags + 1) for at in (0, len(gates))}
    for position, (control, target) in enumerate(gates, 1):
        faults.update(outcome(a << control | b << target, position) for a, b in product((0, 1), repeat=2))
    assert outcome(1, 0) == (0, (1 << targets) - 1), "without faults, the gadget must fan out and fire no flag"
    errors_by_flags = {}
    for flags, error in faults:
        errors_by_flags.setdefault(flags, []).append(error)
    before = {(0, 0)}
    for count in range(1, most + 1):
        unseen = (error ^ last for flags, error in before for last in errors_by_flags.get(flags, ()))
        if any(count < error.bit_count() < targets - count for error in unseen):
            return count
        if count < most:
            before = {(flags ^ f, error ^ e) for flags, error in before for f, e in faults}
    return None


@pytest.mark.parametrize(
    ("faults", "weights"),
    [(1, range(1, 20)), (2, [*range(1, 32), 150]), (3, [*range(1, 26), 60]), (4, [*range(1, 21), 28]), (5, [12])],
)
def test_no_set_of_faults_spreads(faults, weights):
    for targets in weights:
        chosen = gadget(targets, faults)
        assert sum(step.flag is None for step in chosen.steps) == targets
        assert len(chosen.steps) == targets + 2 * chosen.flags
        assert fewest_faults_that_spread(chosen, faults) is None, targets


@pytest.mark.parametrize("faults", [0, 1, 2, 3])
def test_the_brute_force_breaks_a_gadget_with_one_fault_more(faults):
    assert fewest_faults_that_spread(gadget(12, faults), 4) == faults + 1


def test_the_brute_force_sees_a_flag_that_closes_early():
    target, flag = GadgetStep(0, None), GadgetStep(0, 1)
    assert fewest_faults_that_spread(Gadget(1, (target, flag, target, flag, target, target)), 1) == 1


@pytest.mark.parametrize(("targets", "published"), [(4, 1), (7, 4), (8, 4), (11, 6), (12, 6), (24, 11)])
def test_flags_for_three_faults_are_no_more_than_the_papers(targets, published):
    assert gadget(targets, 3).flags <= published


@pytest.mark.parametrize(("qubits", "faults", "bound"), [(16, 4, 31), (24, 4, 45), (32, 5, 65)])
def test_cat_states_meet_the_bounds_of_arxiv_2603_05391(qubits, faults, bound):
    order = random.Random(qubits).sample(range(qubits), qubits)
    cat = load_code(f"cat_{qubits}")
    shuffled = load_code((cat.hx[:, order], cat.hz[:, order]))
    result = synthesize(shuffled, faults=faults, steps=0)
    assert result.certificate and result.circuit.cnots == bound


def test_the_estimate_is_close():
    for targets, faults in product(range(1, 21), range(5)):
        assert abs(gadget(targets, faults).flags - estimated_flags(targets, faults)) <= 1


def test_a_gadget_too_large_to_check_is_refused():
    with pytest.raises(InputError, match="Lower `faults"):
        gadget(100, 12)
