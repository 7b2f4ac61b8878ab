"""No meaningful piece of a file is dropped: with it, the circuit changes or the file is refused."""

import random
import re

import pytest
import qiskit.qasm2
import stim

import ftsp
from ftsp._deadline import OutOfTimeError, now, time_limit
from tests.formats.circuits.examples import load

GATES = stim.gate_data()
DATA_COMMENTS = [
    f"{start}{words} {qubits}"
    for start in ("", " ")
    for words in ("ftsp data:", "FTSP Data :", "ftsp-data:", "ftsp_data =", "ftps data:", "ftsp data", "ftsp: data")
    for qubits in ("2,1,0", "2-0")
] + [" ftsp data qubits: 2-0", " fstp data: 2-0", " ftsp dta: 2-0", " ftsp data [2, 1, 0]"]
STIM_PIECES = [
    *(f"{name} 0 1" for name, gate in GATES.items() if gate.is_unitary and name not in ("I", "II")),
    *(f"{name} 0 1" for name in ("R", "RX", "RY", "M", "MX", "MY", "MR", "MRX", "MRY", "MXX", "MYY", "MZZ")),
    *(f"{name}[R_X(theta=0.5*pi)] 0 1" for name in ("I", "II", "I_ERROR", "II_ERROR", "i")),
    *(f"{name}(1) 0" for name in ("X_ERROR", "Y_ERROR", "Z_ERROR", "DEPOLARIZE1", "HERALDED_ERASE")),
    *(
        "I_ERROR[loss](0.9) 0",
        "X_ERROR(0.99) 0",
        "E(1) X0",
        "ELSE_CORRELATED_ERROR(1) X0",
        "PAULI_CHANNEL_1(0, 0, 1) 0",
        "DEPOLARIZE2(1) 0 1",
    ),
    *(f"PAULI_CHANNEL_2(1{', 0' * 14}) 0 1", "HERALDED_PAULI_CHANNEL_1(0, 1, 0, 0) 0", "MPAD(1) 0"),
    *("MPP X0*X1", "SPP Z0", "REPEAT[x] 2 {\n}", "REPEAT 3 {\nX 0\n}", "T 0"),
    *(f"{sign}{comment}" for sign in ("#", "  ##", "TICK #") for comment in DATA_COMMENTS),
]
QASM_PIECES = [
    *(f"{gate} q[0];" for gate in ("x", "h", "s", "t", "sx", "rz(0.1)", "U(pi, 0, pi)", "reset", "inv @ x", "own")),
    *(f"{gate} q[0], q[1];" for gate in ("cx", "cy", "swap", "negctrl @ x", "ctrl @ h", "ctrl(1) @ x", "pow(3) @ cx")),
    *('include "more.inc";', 'include "../qelib1.inc";', "#pragma x q[0]", "pragma noise 1", "@skip\nbarrier q;"),
    *("defcal h $0 { }", "cal { }", 'defcalgrammar "openpulse";', "extern f();", "end;", "ctrl @ gphase(pi) q[0];"),
    *("opaque g a; g q[0];", "opaque id a; id q[0];", "gate id a { x a; } id q[0];", "if (rec == 0) x q[0];"),
    *("def f(qubit a) -> int { x a; return 1; } delay[f(q[0]) * 1ns] q;", "{ x q[0]; }", "box { x q[0]; }"),
    *("while (rec == 0) { x q[0]; }", "for int i in [0:0] x q[i];", "measure q[0];", "/* */ x q[0]; /* */"),
    *(f"//{comment}" for comment in DATA_COMMENTS),
    *(f"/* {comment} */" for comment in DATA_COMMENTS),
    *(
        form.format(f"{word} rec[0] ^ rec[1]")
        for form in ("// {}", "//{}", "/// {}", "/* {} */", "/*\n * {}\n */", "barrier q; // {}", "// a // {}")
        for word in ("detector:", "DETECTOR", "detectors:", "detecter:", "dectector:", "detector 1:", "detector =")
    ),
    *("// detector D0: rec[0]", "// det: rec[0]", "// detector(rec[0])", "// detector none", "// detector; rec[0]"),
]


def valid_file(generator, form):
    """Data on qubits 0 to 2, and two ancillas."""
    pairs = [(0, 1), (1, 2), *(generator.sample(range(5), 2) for _ in range(4))]
    lines = ["H 0", "TICK", *(f"CX {a} {b}\nTICK" for a, b in pairs), "M 3", "TICK", "R 4", "M 4"]
    if form == "stim":
        return "\n".join([*lines, "DETECTOR rec[-1]", "DETECTOR rec[-2]"])
    text = stim.Circuit("\n".join(lines)).to_qasm(open_qasm_version=form, skip_dets_and_obs=True)
    return text.replace("barrier q;\n\n", "").strip()


def reading(folder, text):
    try:
        return load(folder, text)
    except ftsp.InputError as error:
        return str(error)


@pytest.mark.parametrize(("form", "pieces"), [("stim", STIM_PIECES), (2, QASM_PIECES), (3, QASM_PIECES)])
def test_an_added_piece_counts_or_is_refused_with_its_line(form, pieces, tmp_path):
    generator = random.Random(0)
    for piece in pieces:
        lines = valid_file(generator, form).split("\n")
        before = load(tmp_path, "\n".join(lines))
        at = generator.randint(0 if form == "stim" else 5, len(lines))
        after = reading(tmp_path, "\n".join([*lines[:at], piece, *lines[at:]]))
        if isinstance(after, str):
            assert 0 <= int(re.search(r"line (\d+)", after)[1]) - at - 1 <= piece.count("\n"), (piece, after)
        else:
            # A reset at the very start is the one piece here that may change nothing.
            assert after != before or piece in ("R 0 1", "reset q[0];"), piece


def changed_once(generator, text):
    """One word, number or sign is replaced or removed."""
    tokens = re.findall(r"\w+|\s+|.", text)
    at = generator.choice([index for index, token in enumerate(tokens) if not token.isspace()])
    if tokens[at].isdigit():
        tokens[at] = generator.choice(["0", "1", "2", "3", "4", f"!{tokens[at]}"])
    else:
        others = ["", "h", "x", "cz", "swap", "reset", "MX", "MR", "//", "#", f"{tokens[at]}[T]", f"{tokens[at]}(1)"]
        tokens[at] = generator.choice(others)
    return "".join(tokens)


def meaning_in_stim(text):
    circuit = stim.Circuit(text)
    detectors = sorted(str(each) for each in circuit if each.name == "DETECTOR")
    tagged_or_certain = [str(each) for each in circuit if each.name != "TICK" and (each.tag or "(1)" in str(each))]
    reset = stim.Circuit("R 0 1 2 3 4")
    flows = (reset + circuit + stim.Circuit("R 3 4")).flow_generators()
    return flows, detectors, [each for each in tagged_or_certain if not each.startswith("DETECTOR(")]


def meaning_in_qiskit(text):
    circuit = qiskit.qasm2.loads(text, custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    names = {"measure": "M", "reset": "R"}
    lines = [
        " ".join([names.get(each.name, each.name), *(str(circuit.find_bit(qubit).index) for qubit in each.qubits)])
        for each in circuit.data
    ]
    return meaning_in_stim("\n".join(lines))


@pytest.mark.parametrize(("form", "meaning"), [("stim", meaning_in_stim), (2, meaning_in_qiskit)], ids=["stim", "qasm"])
def test_a_change_that_other_readers_see_counts_or_is_refused(form, meaning, tmp_path):
    generator, seen = random.Random(1), 0
    while seen < 100:
        text = valid_file(generator, form)
        other = changed_once(generator, text)
        try:
            if meaning(other) == meaning(text) or "DETECTOR(" in other:
                continue
        except (ValueError, IndexError, qiskit.qasm2.QASM2ParseError):
            continue
        seen += 1
        assert reading(tmp_path, other) != load(tmp_path, text), other


@pytest.mark.parametrize(
    "comment",
    ["detect X errors on q[0]", "detects q[0] and q[1]", "the detector is rec[0]", "data: 0-2", "test data: 3", "ftsp"],
)
def test_prose_is_harmless(comment, tmp_path):
    text = valid_file(random.Random(0), 2)
    assert load(tmp_path, f"{text}\n// {comment}\n") == load(tmp_path, text)


@pytest.mark.parametrize("form", ["stim", 2])
def test_reading_obeys_the_time_limit(form, tmp_path):
    with time_limit(now()), pytest.raises(OutOfTimeError):
        load(tmp_path, valid_file(random.Random(0), form))
