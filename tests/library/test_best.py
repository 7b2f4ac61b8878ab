"""Answers from the library that ships with ftsp."""

import json
import random
import re

import numpy as np
import pytest
import stim

import ftsp
from ftsp._library.index import SIZES, read_index
from ftsp._library.library import SHIPPED
from tests.pipeline.helpers import ftsp as command

INDEX = read_index(SHIPPED)


def disguised(name, seed, exchanged=False):
    """The code with other generators, on shuffled qubits."""
    code, generator = ftsp.load_code(name), np.random.default_rng(seed)
    order = generator.permutation(code.n)
    mixers = [
        np.triu(generator.integers(2, size=(len(h), len(h))), 1) + np.eye(len(h), dtype=int) for h in (code.hx, code.hz)
    ]
    hx, hz = (mixer @ h[:, order] % 2 for mixer, h in zip(mixers, (code.hx, code.hz), strict=True))
    return (hz, hx) if exchanged else (hx, hz)


def stabilizes(circuit, rows, letter):
    simulator = stim.TableauSimulator()
    simulator.do_circuit(stim.Circuit(circuit.to_stim()))
    paulis = [stim.PauliString("".join(letter if bit else "I" for bit in row)) for row in rows]
    return all(simulator.peek_observable_expectation(pauli) == 1 for pauli in paulis)


@pytest.mark.slow
def test_every_entry_is_certified_and_none_is_beaten():
    codes = {name: ftsp.load_code(name) for name in INDEX.codes}
    assert {SHIPPED / entry.file for entry in INDEX.entries} == set(SHIPPED.glob("*/*"))
    for entry in INDEX.entries:
        assert not any(other.is_as_good_as(entry) for other in INDEX.entries if other is not entry), entry.file
        assert entry.origin.keys() >= {"version", "method"}
        asked = entry.model_dump(include={"state", "blocks", "faults", "rule", "corrects"})
        device = entry.device and entry.device.partition(" ")[0]
        certificate = ftsp.check(SHIPPED / entry.file, codes[entry.code], **asked, device=device)
        assert (bool(certificate), certificate.frame) == (True, entry.frame), entry.file
        assert [getattr(certificate, size) for size in SIZES] == [getattr(entry, size) for size in SIZES]


@pytest.mark.parametrize(
    ("code", "limits", "cnots"),
    [
        ("golay", {}, 127),
        ("golay", {"max_depth": 16}, 146),
        ("golay", {"faults": 0}, 43),
        ("golay", {"max_depth": 8}, 199),
        ("golay", {"max_depth": 3, "frame": True}, 277),
        ("color_488_5", {"max_depth": 5}, 63),
        ("group_algebra_24", {"max_depth": 7}, 132),
        ("self_dual_20", {"max_depth": 6}, 124),
        ("self_dual_20", {"max_depth": 7, "faults": 3}, 139),
        ("steane", {"state": "bell"}, 31),
        ("bicycle_72", {"max_depth": 42}, 259),
        ("color_488_9", {}, 252),
        ("color_488_5", {"corrects": 2}, 78),
        ("steane", {"device": "heavy_hex_5"}, 15),
    ],
)
def test_records_are_never_lost(code, limits, cnots):
    result = ftsp.best(code, **limits, target="cnots")
    assert (bool(result.certificate), result.certificate.frame) == (True, "frame" in limits)
    assert result.circuit.cnots <= cnots
    assert result.circuit.depth <= limits.get("max_depth", 1000)


@pytest.mark.parametrize("exchanged", [False, True])
@pytest.mark.parametrize("state", ["zero", "plus"])
@pytest.mark.parametrize("name", ["golay", "shor", "reed_muller_15", "surface_5"])
def test_a_code_is_known_however_it_is_written(name, state, exchanged):
    hx, hz = disguised(name, 5, exchanged)
    result = ftsp.best((hx, hz), state)
    catalogue_state = {"zero": "plus", "plus": "zero"}[state] if exchanged else state
    assert result.circuit.cnots == ftsp.best(name, catalogue_state).circuit.cnots
    logicals = (result.code.lz, "Z") if state == "zero" else (result.code.lx, "X")
    assert all(stabilizes(result.circuit, *operators) for operators in ((hx, "X"), (hz, "Z"), logicals))


def test_each_target_gets_its_own_best():
    sizes = {target: ftsp.best("color_488_5", target=target).circuit for target in ("cnots", "depth", "qubits")}
    for target, circuit in sizes.items():
        assert all(
            getattr(circuit, target) < getattr(other, target) for other in sizes.values() if other is not circuit
        )


@pytest.mark.parametrize("noise", [None, ftsp.Noise(idle=0.05)], ids=["stored rates", "rated on the spot"])
def test_the_target_error_fails_less_often_in_plain_sampling(noise):
    circuits = [ftsp.best("steane", target="error", noise=noise).circuit, ftsp.best("steane").circuit]
    safest, smallest = (
        ftsp.error_rates(c, "steane", p=0.01, noise=noise, method="sample", shots=300_000)[0] for c in circuits
    )
    assert safest.high < smallest.low / 3


def test_the_stored_goals_need_no_rating_on_the_spot():
    goals = {}
    for entry in INDEX.entries:
        kind = entry.code, entry.state, entry.blocks, entry.faults, entry.corrects, entry.detects
        can_pause = {name for name in entry.rates if "one_pass" not in name}
        assert can_pause == goals.setdefault(kind, can_pause), entry.file


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["surface_4"], "does not have this state"),
        (["steane", "--faults", "2"], "only up to t = 1"),
        (["golay", "--max-depth", "4"], "its least depth is"),
    ],
)
def test_no_answer_exits_with_1_and_says_what_there_is(arguments, words):
    done = command("best", *arguments)
    assert (done.returncode, done.stdout, words in done.stderr) == (1, "", True)


def test_synth_only_mentions_a_better_circuit_and_best_prints_its_keys():
    found, stored = command("synth", "carbon", "--steps", 0, "--json"), command("best", "carbon", "--json")
    answer, record = json.loads(found.stdout), json.loads(stored.stdout)
    assert answer.keys() == record.keys()
    assert answer["cnots"] > answer["better_known"]["cnots"] == record["cnots"]
    assert "`ftsp best` gives it" in found.stderr


def test_a_search_can_start_from_the_best():
    code = disguised("carbon", 1)
    result = ftsp.synthesize(code, start="best", steps=1000)
    assert result.circuit.cnots <= ftsp.best(code).circuit.cnots
    assert (SHIPPED / result.details["start"]).is_file()
    assert "began afresh" in ftsp.synthesize("surface_4", start="best", steps=1000).details["note"]


@pytest.mark.parametrize("suffix", ["stim", "qasm"])
@pytest.mark.parametrize(("name", "state"), [("steane", "zero"), ("golay", "zero"), ("shor", "plus")])
def test_check_names_the_order_that_fits(tmp_path, name, state, suffix):
    circuit = ftsp.best(name, state).circuit
    place = random.Random(3).sample(range(circuit.qubits), circuit.qubits)  # the data among the ancillas, too
    shuffled = stim.Circuit()
    for op in stim.Circuit(circuit.with_spec(None).to_stim()):
        shuffled.append(op.name, [place[t.value] if t.is_qubit_target else t for t in op.targets_copy()])
    path = tmp_path / f"shuffled.{suffix}"
    path.write_text(str(shuffled) if suffix == "stim" else shuffled.to_qasm(open_qasm_version=3))
    reason = ftsp.check(path, name).reason
    data = re.search(r"`data='([^' ]+)", reason)[1]
    assert ("`state='plus'`" in reason) == (state == "plus")
    assert ftsp.check(ftsp.load_circuit(path, data=data), name, state)


def test_check_names_no_order_where_none_fits():
    flipped = stim.Circuit(ftsp.best(disguised("steane", 2)).circuit.to_stim() + "X 0")
    assert "`data" not in ftsp.check(flipped, "steane").reason


def test_a_search_builds_on_the_entry_for_a_fault_fewer(tmp_path):
    stored = ftsp.add_to_library(ftsp.best("self_dual_20").circuit, library=tmp_path)
    result = ftsp.synthesize("self_dual_20", faults=3, start="best", library=tmp_path, steps=100_000)
    assert tmp_path / result.details["start"] == stored
    assert ftsp.check(result.circuit, faults=3) and "fallback" not in result.details
