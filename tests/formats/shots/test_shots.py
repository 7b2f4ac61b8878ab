"""Shots in the forms that machines return."""

import json
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import qiskit.qasm2
import stim
from qiskit.primitives import BitArray, StatevectorSampler
from scipy.stats import binomtest

import ftsp
from ftsp._formats.shots import batches, files
from tests.formats.circuits.examples import CHECKING, ENCODING, PLUS, STEANE, cnots

CIRCUIT = ftsp.load_circuit(stim.Circuit(STEANE))
SHOTS = ftsp.noisy_stim(CIRCUIT, "steane", p=0.03).compile_sampler(seed=0).sample(700)
LINES = ["".join(map(str, row)) for row in SHOTS.astype(int)]
COUNTS = Counter(f"{line[:0:-1]} {line[0]}" for line in LINES)
TWO_REGISTERS = (
    'OPENQASM 2.0; include "qelib1.inc"; qreg q[8]; creg flag[1]; creg data[7];\n'
    + "".join(f"h q[{qubit}];" for qubit in PLUS)
    + cnots(ENCODING + CHECKING, "cx q[{}], q[{}];")
    + "measure q[7] -> flag[0];"
    + "".join(f"measure q[{qubit}] -> data[{qubit}];" for qubit in range(7))
)


def decoded(shots, circuit=CIRCUIT):
    return ftsp.decode(circuit, shots, "steane") | {"notes": None}


@pytest.mark.parametrize("is_split", [False, True])
def test_all_forms_give_the_same(tmp_path, monkeypatch, is_split):
    expected = decoded(SHOTS)
    if is_split:
        monkeypatch.setattr(batches, "_MOST_ROWS_AT_ONCE", 50)
        monkeypatch.setattr(files, "_CHARACTERS_AT_ONCE", 500)
    for suffix in ("01", "b8"):
        stim.write_shot_data_file(data=SHOTS, path=tmp_path / f"s.{suffix}", format=suffix, num_measurements=8)
    strings = [line[::-1] for line in LINES]
    for name, array in {"s": SHOTS, "columns": np.asfortranarray(SHOTS, ">f4"), "strings": strings}.items():
        np.save(tmp_path / name, array)
    np.savetxt(tmp_path / "spaces.txt", SHOTS, "%d")
    np.savetxt(tmp_path / "rows.csv", SHOTS, "%d", ",")
    (tmp_path / "windows.01").write_text("\r\n".join(LINES), encoding="utf-16")
    texts = {
        "s.json": json.dumps(COUNTS),
        "twice.json": "{" + ",".join(f'"{string}": 1' for string in strings) + "}",
        "memory.json": json.dumps(strings),
        "registers.json": json.dumps({"c": [line[0] for line in LINES], "meas": [line[:0:-1] for line in LINES]}),
        "plain.csv": "".join(f"{key},{count}\n" for key, count in COUNTS.items()),
        "pandas.csv": ",0\n" + "".join(f"{key},{count}.0\n" for key, count in COUNTS.items()),
        "excel.csv": "\ufeffMeasurement outcome;Frequency\r\n" + "".join(f'"{k}";{c}\r\n' for k, c in COUNTS.items()),
        "frame.csv": ",bitstring,count,share,\n" + "".join(f"7,{k},{c:.3e},0.1,\n" for k, c in COUNTS.items()),
        "turned.csv": "count,bitstring\n" + "".join(f"{count}, {key}\n" for key, count in COUNTS.items()),
    }
    for name, text in texts.items():
        (tmp_path / name).write_bytes(text.encode())
    others = [
        COUNTS,
        Counter(hex(int(string, 2)) for string in strings),
        strings,
        BitArray.from_counts(Counter(strings)),
    ]
    others += [Counter(map(tuple, SHOTS)), Counter(map(tuple, SHOTS.astype(int))), SHOTS.astype(float).tolist()]
    for source in [*tmp_path.iterdir(), *others]:
        assert decoded(source) == expected, source


def test_the_results_of_qiskits_sampler(tmp_path):
    (tmp_path / "p.qasm").write_text(TWO_REGISTERS)
    faulty = qiskit.qasm2.loads(TWO_REGISTERS.replace("measure q[7]", "rx(0.7) q; measure q[7]"))
    result = StatevectorSampler(seed=1).run([faulty], shots=500).result()
    flag, data = result[0].data.flag, result[0].data.data
    expected = decoded(np.hstack([flag.to_bool_array("little"), data.to_bool_array("little")]))
    assert 0 < expected["errors"] < expected["accepted"] < 500
    forms = [result, result[0], result[0].data, result[0].join_data(), {"data": data, "flag": flag.get_bitstrings()}]
    for source in forms:
        assert decoded(source, tmp_path / "p.qasm") == expected
    for source, message in [
        ({"data": data, "c": flag}, "must stand once: flag, data"),
        ({"data": flag, "flag": data}, "7 bits where 1 belong"),
        ({"data": data, "flag": flag.slice_shots(range(9))}, "9 to 500 shots"),
        (data, "7 bits where 8 belong"),
        ({(0,) * 8: 5}, "pytket orders"),
    ]:
        with pytest.raises(ftsp.InputError, match=message):
            decoded(source, tmp_path / "p.qasm")


def test_counts_are_not_expanded():
    found, once = decoded({key: count * 10**11 for key, count in COUNTS.items()}), decoded(COUNTS)
    assert [found[key] for key in ("shots", "accepted", "errors")] == [
        10**11 * once[key] for key in ("shots", "accepted", "errors")
    ]


def test_ties_are_broken_alike_in_every_form():
    circuit, code = stim.Circuit("H 0\nCX 0 1 0 2 0 3"), ["XXXX", "ZZZZ"]
    sources = {"0001": 4000}, [[1, 0, 0, 0]] * 4000
    first, second = (ftsp.decode(circuit, each, code, discard="none")["errors"] for each in sources)
    assert first == second == pytest.approx(3000, abs=120)  # Four classes tie, and one of them is right.


def test_every_weight_has_its_clopper_pearson_interval():
    cat = stim.Circuit("H 0\n" + cnots((0, qubit) for qubit in range(1, 6)))
    found = ftsp.decode(cat, {"000000": 20, "111111": 21, "000100": 6, "101110": 2, "000111": 1}, "cat_6")
    for weight, count in enumerate([41, 6, 2, 1]):
        interval = binomtest(count, 50).proportion_ci(method="exact")
        assert [found["weight_low"][weight], found["weight_high"][weight]] == pytest.approx(list(interval))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="It reads the peak memory as Linux gives it.")
@pytest.mark.parametrize("suffix", ["01", "b8", "npy"])
def test_memory_does_not_grow_with_the_file(suffix, tmp_path):
    (tmp_path / "c.stim").write_text(STEANE)
    script = "import ftsp, sys; print(ftsp.decode('c.stim', sys.argv[1], 'steane')['shots']); "
    script += "print(open('/proc/self/status').read())"

    def kilobytes(shots):
        if suffix == "npy":
            np.save(tmp_path / "s.npy", np.zeros((shots, 8), dtype=bool))
        else:
            (tmp_path / f"s.{suffix}").write_bytes((b"00000000\n" if suffix == "01" else b"\0") * shots)
        words = subprocess.check_output([sys.executable, "-c", script, f"s.{suffix}"], cwd=tmp_path, text=True).split()
        assert int(words[0]) == shots
        return int(words[words.index("VmHWM:") + 1])

    assert kilobytes(300_000) + 10_000 > kilobytes(20_000_000)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.01", b"00000000\n0000000\n", "Shot 2 has 7 bits, but .* 8 bits"),
        ("a.01", b"0000000x\n", "not a shot"),
        ("a.01", b"", "no shots"),
        ("a.01", b"0" * 3_000_000, "line of over"),
        ("a.json", b'{"000 000000": 3}', "has 9 bits"),
        ("a.json", b'{"0x100": 3}', "has 9 bits"),
        ("a.json", b'{"00000000": 0.5}', "whole numbers"),
        ("a.json", b'{"00000000": NaN}', "whole numbers"),
        ("a.json", b'{"counts": {"00000000": 1}}', "whole numbers"),
        ("a.json", b'{"00000000": 1e19}', "over the limit"),
        ("a.json", b'{"": 1, "00000000\\n00000000": 2}', "several lines"),
        ("a.json", b"[[0, 1]]", "2 columns"),
        ("a.json", b"[[0, 1], [0]]", "array of 0 and 1"),
        ("a.json", b'{"a": ["0"], "b": ["000"]}', "registers have 4 bits"),
        ("a.json", b"{}", "no shots"),
        ("a.json", b"7", "cannot be made of"),
        ("a.json", b'{"0000,0000": 1}', "not a shot"),
        ("a.json", b"{", "not a .json file"),
        ("a.npy", b"nothing", "not a .npy file"),
        ("a.csv", b"outcome,probability\n00000000,0.5", "whole numbers"),
        ("a.csv", b"outcome,count\n110,5", "Key 1 has 3 bits"),
        ("a.csv", b"00000000;1.000", "whole numbers"),
        ("a.csv", b"00000000,1.25E+03", "whole numbers"),
        ("a.csv", b"flag,data,count\n0,0000000,5", "not an outcome and its count"),
        ("a.csv", b"0000000x,5\n00000000,5", "not a shot"),
        ("a.csv", b"00000000,5\n00000000,5,1", "not an outcome and its count"),
        ("a.xlsx", b"0", "does not tell the format"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_bad_shots(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ftsp.InputError, match=message):
        decoded(tmp_path / name)


@pytest.mark.parametrize(("content", "message"), [(bytes(3), "no multiple of 2"), (b"\0\x80", "past the first 9")])
def test_packed_shots_of_another_width(tmp_path, content, message):
    (tmp_path / "a.b8").write_bytes(content)
    with pytest.raises(ftsp.InputError, match=message):
        decoded(tmp_path / "a.b8", stim.Circuit(STEANE + "M 8"))
