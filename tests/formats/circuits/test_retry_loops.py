"""Repeating until success is post-selection, if each try starts afresh."""

import pytest
import qiskit
import qiskit.qasm3
import stim
from qiskit.circuit.classical import expr

import ftsp
from tests.formats.circuits.examples import CHECKING, ENCODING, PLUS, STEANE, cnots, load

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[9] q;\nbit[2] c;\n'
GATES = "h q[{0, 2, 4}]; " + cnots(ENCODING + CHECKING, "cx q[{}], q[{}]; ") + "c = measure q[7:8];"
TRY = f"reset q; {GATES}"
BOTH = ftsp.load_circuit(stim.Circuit(STEANE + "M 8\nDETECTOR rec[-1]"))


def assert_is_one_try(circuit, detectors=((0,), (1,))):
    assert (circuit.cnot_pairs, circuit.measurements, sorted(circuit.detector_results)) == (
        BOTH.cnot_pairs,
        2,
        list(detectors),
    )
    assert "one try" in " ".join(circuit.notes)
    assert ftsp.check(circuit, "steane").fault_tolerant == any(0 in each for each in detectors)


@pytest.mark.parametrize(
    "loop",
    [
        f"c = 1; while (c != 0) {{ {TRY} }}",
        f'c = "10"; while (c != "00") {{ {TRY} }}',
        f"c[1] = true; while (c[0] || c[1]) {{ {TRY} }}",
        f"c = 3; while (int[2](c) != 0) {{ {TRY} }}",
        f"c = 3; while (c[0] == 1 || c[1] != false) {{ {TRY} }}",
        f"bool done = false; while (!done) {{ {TRY} done = !c[0] && !c[1]; }}",
        f"bit again = 1; while (again == 1) {{ {TRY} again = c[0]; again |= c[1]; }}",
        f"while (true) {{ {TRY} bool good = c == 0; if (good) break; }}",
        f"c = 1; while (c != 0) {{ reset q[0:6]; {GATES} reset q[7:8]; }}",
        f"{GATES} while (c != 0) {{ {TRY} }}",
        f"{TRY} while (c > 0) {{ {TRY} }}",
        f"def attempt() -> bit[2] {{ {TRY} return c; }} c = attempt(); while (bool(c)) c = attempt();",
        f"c = 1; while (c != 1 - 1) {{ {TRY} }} bit[7] readout = measure q[0:6];",
    ],
    ids=range(13),
)
def test_loops_that_are_post_selection(loop, tmp_path):
    assert_is_one_try(load(tmp_path, HEAD + loop, data="0-6"))


def test_only_the_loops_condition_is_post_selected(tmp_path):
    circuit = load(tmp_path, f"{HEAD}c = 3; while (c[1]) {{ {TRY} }}")
    assert_is_one_try(circuit, ((1,),))
    assert "q[7] is not post-selected" in " ".join(circuit.notes)
    assert_is_one_try(load(tmp_path, f"{HEAD}c = 1; while (c[0] != c[1]) {{ {TRY} }}"), ((0, 1),))


def test_a_loop_may_wait_for_a_one(tmp_path):
    loop = f"while (c != 2) {{ {TRY} }}"
    assert "always fires" in ftsp.check(load(tmp_path, HEAD + loop), "steane").reason
    assert_is_one_try(load(tmp_path, HEAD + loop.replace("c = measure", "x q[8]; c = measure")))


def test_a_loop_within_a_loop(tmp_path):
    inner = "c[1] = 1; while (c[1]) { reset q[8]; c[1] = measure q[8]; }"
    rest = GATES.replace("c = measure q[7:8]", "c[0] = measure q[7]")
    circuit = load(tmp_path, f"{HEAD}c = 1; while (c[0]) {{ {inner} reset q[0:7]; {rest} }}")
    assert_is_one_try(circuit)


@pytest.mark.parametrize(
    "condition",
    [lambda c: expr.not_equal(c, 0), lambda c: expr.logic_or(*c), lambda c: expr.logic_not(expr.equal(c, 0))],
)
def test_a_loop_from_qiskit(condition, tmp_path):
    def attempt():
        circuit.h(PLUS)
        for pair in ENCODING + CHECKING:
            circuit.cx(*pair)
        circuit.measure([7, 8], [0, 1])

    circuit = qiskit.QuantumCircuit(9, 2)
    attempt()
    with circuit.while_loop(condition(circuit.cregs[0])):
        circuit.reset(range(9))
        attempt()
    assert_is_one_try(load(tmp_path, qiskit.qasm3.dumps(circuit)))


@pytest.mark.parametrize(
    ("loop", "message"),
    [
        (f"while (c != 0) {{ {TRY} }}", "never runs"),
        (f"while (true) {{ {TRY} }}", "never ends"),
        (f"c = 1; while (c != 0) {{ {GATES} }}", r"afresh on qubits q\[0-8\]"),
        (f"c = 1; while (c != 0) {{ reset q[0:7]; {GATES} }}", r"afresh on qubit q\[8\]"),
        (f"c = 1; while (c != 0) {{ cx q[8], q[0]; reset q[0:7]; {GATES} reset q[8]; }}", r"afresh on qubit q\[0\]"),
        (f"x q[8]; c = 1; while (c != 0) {{ reset q[0:7]; {GATES} reset q[8]; }}", r"afresh on qubit q\[8\]"),
        (f"{GATES} while (c[0]) {{ reset q[7]; cx q[0:2], q[7]; c[0] = measure q[7]; }}", "afresh"),
        (f"bit b = 1; while (b) {{ {TRY} b ^= c[0]; }}", "before the try"),
        (f"bit b = 1; while (b) {{ b = c[0]; {TRY} }}", "before the try"),
        (f"while (true) {{ bit b = c[0]; {TRY} if (!b) break; }}", "before the try"),
        (f"bit b = measure q[0]; while (b) {{ {TRY} }}", "before the try"),
        (f"c = 3; while (c[0] && c[1]) {{ {TRY} }}", "cannot be written as detectors"),
        (f"while (c == 0) {{ {TRY} }}", "cannot be written as detectors"),
        (f"x q[0]; {GATES} while (c != 0) {{ {TRY} }}", "does not repeat"),
        (f"{GATES} x q[0]; while (c != 0) {{ {TRY} }}", "does not repeat"),
        (f"{GATES} reset q[0]; while (c != 0) {{ {TRY} }}", "does not repeat"),
        (f"{GATES} while (c != 0) {{ {TRY.replace('cx q[0], q[7];', '')} }}", "does not repeat"),
        (f"{GATES} while (c[0]) {{ {TRY.replace('c =', 'c[{1, 0}] =')} }}", "does not repeat"),
        (f"{GATES} while (c[0]) {{ reset q[7]; c[0] = measure q[7]; }}", "does not repeat"),
        (f"for int i in [1:9] {{ {TRY} if (c == 0) break; }}", "classical control"),
        (f"c = 1; while (c != 0) {{ {TRY} break; }}", "classical control"),
        (f"{GATES} if (c != 0) {{ {TRY} }}", "classical control"),
    ],
    ids=lambda value: value[-12:],
)
def test_other_loops_are_refused(loop, message, tmp_path):
    with pytest.raises(ftsp.InputError, match=f"line 5: .*{message}"):
        load(tmp_path, HEAD + loop)
