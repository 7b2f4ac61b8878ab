import random
import re

import numpy as np
import pandas as pd
import pytest
import stim

import ftsp
from tests.formats.codes.forms import HX, HZ, SYMPLECTIC, assert_is, load, matrix, products, strings, text

ROWS = strings()
PLAIN = "\n".join(ROWS) + "\n"
HAMMING = matrix("1010101", "0110011", "0001111")
CODE_TABLE = (
    "Bounds on [[9,1]]2\nlower bound:\t3\nupper bound:\t3\n\nConstruction of a [[9,1,3]] quantum code:\n"
    "[1]:  [[10, 1, 3]] quantum code over GF(2^2)\n     Puncturing of [1] at { 10 }\n\n    stabilizer matrix:\n\n"
    + "".join(f"      {str(row[:9])[:-1]}|{str(row[9:])[1:]}\n" for row in SYMPLECTIC)
    + "\nlast modified: 2006-04-03\n"
)


def with_header(columns, start=""):
    names = [f"{'xz'[column // 9]}{column % 9}" for column in columns]
    return start + ",".join(names) + "\n" + text(SYMPLECTIC[:, columns], ",")


PAULI_FORMS = {
    "plain": PLAIN,
    "underscores": PLAIN.replace("I", "_"),
    "dots": PLAIN.replace("I", "."),
    "lower case": PLAIN.lower(),
    "signs": "".join(f"+{row}\n" for row in ROWS),
    "spaced": text(ROWS),
    "spaced dots": text(ROWS).replace("I", "."),
    "grouped": "".join(f"{row[:3]} {row[3:6]} {row[6:]}\n" for row in ROWS),
    "tensor products": text(ROWS, " ⊗ "),
    "cells": text(ROWS, ","),
    "one line": ", ".join(ROWS),
    "python list": f"generators = {ROWS}",
    "stim list": repr([stim.PauliString(row) for row in ROWS]),
    "labels": "".join(f"g{i} = {row}\n" for i, row in enumerate(ROWS)),
    "numbered": "".join(f"{i} {row}\n" for i, row in enumerate(ROWS)),
    "titles": f"Surface code [[9,1,3]] with one logical qubit\n\nX\n{PLAIN[:40]}\nZ checks:\n{PLAIN[40:]}The end\n",
    "comments": "# XXXXXXXXX\n" + PLAIN.replace("\n", "  # a check\n"),
    "pandas": pd.DataFrame({"stabilizer": ROWS}).to_csv(),
    "pandas series": pd.Series(ROWS).to_csv(),
    **{f"products with {joint!r}": "\n".join(products(joint=joint)) for joint in ("*", "", " ", " * ", ",", " ⊗ ")},
    "products in LaTeX": re.sub(r"(\d)", r"_{\1}", "\n".join(products(joint=" "))),
    "products from 1": "n = 9\n" + "\n".join(products(base=1)),
    "products in a list": str(products(joint=" ")),
    "products among strings": "\n".join(ROWS[:3] + products()[3:]),
    "a column of types": "".join(f"{max(row)},{row}\n" for row in ROWS),
    "markdown": "| name | check |\n|---|---|\n" + "".join(f"| g{i} | {row} |\n" for i, row in enumerate(ROWS)),
    "code table": CODE_TABLE,
    "X part said to come first": "# H = [Hx | Hz]\n" + text(SYMPLECTIC),
    "Z columns first": with_header([*range(9, 18), *range(9)]),
    "Z columns first, by savetxt": with_header([*range(9, 18), *range(9)], "# "),
    "shuffled columns": with_header(random.Random(0).sample(range(18), 18)),
    "code fence": f"```text\n{PLAIN}```\n",
    "windows": "\ufeff" + PLAIN.replace("\n", " \r\n"),
    "utf-16": PLAIN.encode("utf-16"),
    "no-break spaces": ("# aquí, À\n" + text(ROWS, "\xa0")).encode("cp1252"),
    "old Macintosh": ("“Créé”\r" + text(ROWS, "\xa0").replace("\n", "\r")).encode("mac_roman"),
    "unknown comments": f"# Primal\n{PLAIN[:40]}# Dual, the Z ones\n{PLAIN[40:]}",
    "stated sizes": f"n = 9, k = 1, dz = 3\n{PLAIN}",
    "X and Z parts in two strings": "".join(f"{row[:9]} {row[9:]}\n" for row in text(SYMPLECTIC, "").split()),
    "several strings a line": f"{', '.join(ROWS[:4])}\n{', '.join(ROWS[4:])}",
    "code table from its first step": CODE_TABLE[CODE_TABLE.index("[1]:") :],
    "by type and together": f"Hx\n{text(HX)}Hz\n{text(HZ)}Stabilizers\n{PLAIN}",
    "code page": ("Code de surface, créé hier\n" + PLAIN).encode("cp1252"),
}
MATRIX_FORMS = {
    "spaces": text,
    "packed": lambda h: text(h, ""),
    "commas": lambda h: text(h, ","),
    "semicolons": lambda h: "sep=;\n" + text(h, ";"),
    "tabs": lambda h: text(h, "\t"),
    "trailing commas": lambda h: text(h, ",").replace("\n", ",,\n") + ",,,\n",
    "empty first column": lambda h: "".join(f",{line}\n" for line in text(h, ",").split()),
    "quoted": lambda h: text(h, ",", '"{}"'),
    "savetxt": lambda h: text(h, " ", "{:.18e}"),
    "decimal commas": lambda h: text(h, ";", "{},0"),
    "booleans": lambda h: text(h.astype(bool), ","),
    "shape line": lambda h: f"{len(h)} {h.shape[1]}\n{text(h)}",
    "comment": lambda h: "# Parity checks, written 2024-01-10\n" + text(h, ","),
    "pandas": lambda h: pd.DataFrame(h).to_csv(),
    "pandas floats": lambda h: pd.DataFrame(h, np.arange(len(h)) * 1.0, np.arange(h.shape[1]) * 1.0).to_csv(),
    "pandas tabs": lambda h: pd.DataFrame(h).to_csv(sep="\t"),
    "pandas header": lambda h: pd.DataFrame(h).to_csv(index=False),
    "pandas index": lambda h: pd.DataFrame(h).to_csv(header=False),
    "pandas names": lambda h: pd.DataFrame(h).add_prefix("q").add_prefix("check_", axis=0).to_csv(),
    "pandas names, twice saved": lambda h: pd.DataFrame(h).add_prefix("q").reset_index().to_csv(index=False),
    "pandas printed": lambda h: str(pd.DataFrame(h)) + "\n",
    "numpy printed": lambda h: str(h) + "\n",
    "numpy wrapped": lambda h: np.array2string(h.astype(float), max_line_width=20) + "\n",
    "numpy repr": lambda h: repr(h.astype(np.uint8)) + "\n",
    "lists": lambda h: f"{h.tolist()}\n",
    "tuples": lambda h: f"{list(map(tuple, h.tolist()))}\n",
    "matlab": lambda h: f"[{text(h).strip().replace(chr(10), '; ')}];\n",
    "matlab lines": lambda h: f"[{text(h)}]\n",
    "sage": lambda h: "".join(f"{row}\n" for row in h),
    "mathematica": lambda h: f"{h.tolist()}\n".replace("[", "{").replace("]", "}"),
}


@pytest.mark.parametrize("form", PAULI_FORMS)
def test_pauli_strings(form, tmp_path):
    assert_is(load(tmp_path, PAULI_FORMS[form]))


@pytest.mark.parametrize("form", MATRIX_FORMS)
def test_matrices(form, tmp_path):
    write = MATRIX_FORMS[form]
    assert_is(load(tmp_path, write(HX), write(HZ)))
    assert_is(load(tmp_path, write(HX) + "\n" + write(HZ)))
    assert_is(load(tmp_path, write(SYMPLECTIC)))
    for z_heading, x_heading in (("Hz =", "Hx ="), ("# Z checks", "# X checks")):
        assert_is(load(tmp_path, f"{z_heading}\n{write(HZ)}{x_heading}\n{write(HX)}"))


def test_rows_labelled_with_their_type(tmp_path):
    lines = [f"{kind},{line}\n" for kind, h in (("Z", HZ), ("X", HX)) for line in text(h, ",").split()]
    assert_is(load(tmp_path, "".join(random.Random(0).sample(lines, len(lines)))))


def test_two_files_of_pauli_strings(tmp_path):
    assert_is(load(tmp_path, PLAIN[:40], PLAIN[40:]))


def test_blank_lines_in_a_symplectic_matrix_do_not_double_the_qubits(tmp_path):
    assert_is(load(tmp_path, text(SYMPLECTIC[:4]) + "\n" + text(SYMPLECTIC[4:])))


@pytest.mark.parametrize("seed", range(20))
def test_mixed_generators_and_their_signs_agree_with_stim(seed):
    generator = random.Random(seed)
    rows = [stim.PauliString(row) for row in ROWS]
    for _ in range(30):
        a, b = generator.sample(range(len(rows)), 2)
        rows[a] *= rows[b]
    assert_is(ftsp.load_code(rows))
    rows[generator.randrange(len(rows))] *= -1
    with pytest.raises(ftsp.InputError, match="sign -1"):
        ftsp.load_code(rows)


@pytest.mark.parametrize(
    ("content", "flag", "hx", "hz"),
    [
        (text(HAMMING), "self-dual", HAMMING, HAMMING),
        (text(HAMMING[:1]) + "\n" + text(HAMMING[1:]), "self-dual", HAMMING, HAMMING),
        (text(HAMMING[:1]) + "\n" + text(HAMMING[1:]), "stacked", HAMMING[:1], HAMMING[1:]),
        (text(HX) + text(HZ[:4]), "stacked", HX, HZ),
        (f"Hx\n{text(SYMPLECTIC[:4])}Hz\n{text(SYMPLECTIC[4:])}", "symplectic", HX, HZ),
        (f"{SYMPLECTIC[:4]}\n{SYMPLECTIC[4:]}", "symplectic", HX, HZ),
        ("X1X2X3X4\nZ1Z2Z3Z4\n", "one-based", matrix("1111"), matrix("1111")),
        ("0,1,1,1,1\n\n0,1,1,1,1\n", "index", matrix("1111"), matrix("1111")),
        ("0,1,1,1,1\n\n0,1,1,1,1\n", "no-index", matrix("01111"), matrix("01111")),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(content, flag, hx, hz, tmp_path):
    with pytest.raises(ftsp.InputError, match=f"format='{flag}'"):
        load(tmp_path, content)
    assert_is(load(tmp_path, content, format=flag), hx, hz)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# title\n\nZZZZ\nXXXX\nXXXX\n# more\nZIII\n", "line 4 and line 7 do not commute"),
        ("Hx\n1 1 0\n\nHz\n1 1 1\n0 1 1\n", "line 2 and line 6 do not commute"),
        ("XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n", "not a CSS code: line 1"),
        ("XXXX\nZZZ\nZZII\n", "line 2 has 3 qubits, but line 1 has 4"),
        ("1 1 1 1\n1 1 0\n1 1 0 0\n\n1 1 1 1\n", "line 2.* has 3 entries, but other rows have 4"),
        ("1 1 1 1\n\n1 1 0\n", "line 3 has 3 entries, but line 1 has 4"),
        ("XXXX\n-ZZZZ\n", "line 2 gives .* the sign -1"),
        ("XXXX\n\u2212ZZZZ\n", "line 2 gives .* the sign -1"),
        ("XXXX\n\u2013ZZZZ\n", "line 2"),
        ("XXXX\n-1 ZZZZ\n", "line 2"),
        ("XXXX,1\nZZZZ,-1\n", "XXXX,1"),
        ("XX\nYY\n", "line 2 gives .* the sign -1"),
        ("XXXX\n+iZZZZ\n", "phase i"),
        ("XXXX\nZZZZ\nSymmetries:\nXXII\n", "line 3: 'Symmetries:'"),
        ("XXXX\nZZZZ\n# gauge\nZZII\n", "line 3: 'gauge'"),
        ("S1 = XXXX\nS2 = ZZZZ\nX1 = XXII\n", "line 3.* label"),
        ("0 XXXX\n0 ZZZZ\n1 ZZII\n", "could be its sign"),
        ("XXXX\nZZZZ\nLX = XXII\nXIXI\n", "line 4.* could be a check, or a logical"),
        ("To be tested:\nZZII\nStabilizers:\nXXXX\nZZZZ\n", "line 2.* before the checks of line 3"),
        ("XXXX\nZZZZ\nMeasure also\nZZII\n", "line 3: 'Measure also' is not a valid row.* like XXXXIII"),
        ("Primal\nXXXX\nDual\nZZZZ\n", "line 3: 'Dual' is not a valid row"),
        ("XXXX\nZZZZ\nZZII\n# the last row is a logical operator\n", "line 4.* no checks"),
        ("# Logische Operatoren zuerst\nZZII\nXXXX\nZZZZ\n", "line 1.* no checks"),
        ("XXXX\nZZZZ\nZZII # not a check but the observable\n", "line 3.* no checks"),
        ("XXXX\nLogicals\nZZII\n# back to the bulk\nZZZZ\n", "line 4.* could change what the rows"),
        ("XXXX\nLz\nZZII\nZ\nZZZZ\n", "line 4.* could head checks"),
        ("XXXX\nLogicals\nZZII\ng2 = ZZZZ\n", "line 4.* label"),
        ("Hx\n111100\n# now the Z ones\n001111\nHz\n111100\n", "line 3.* could change what the rows"),
        ("XXXXIII XXIIXXI XIXIXIX\nZZZZIII ZZIIZZI ZIZIZIZ\n", "line 1.* one operator or several"),
        ("XXXX ZZZZ\n", "line 1.* one operator or several"),
        ("IIII XXXX\nIIII ZZZZ\n", "line 1.* one operator or several"),
        ("1111000 1100110 1010101\n\n1111000 1100110 1010101\n", "line 1.* one operator or several"),
        ("XXX,XXX,III\nIII,XXX,XXX\nZZI,III,III\n", "line 1.* one operator or several"),
        ("XXXX\nZZZZ\n# logical qubit 0\nZZII\n", "line 3: 'logical qubit 0'"),
        (f"Hx\n{text(HX)}Hz\n{text(HZ)}Stabilizers\n{PLAIN}{'Z' * 9}", "line 22 is no product of the rows of 'Hz'"),
        (f"Hx\n{text(HX)}Hx\n{text(HZ)}", "needs Hx and Hz"),
        (f"# Z-Prüfungen\n{text(HZ)}\n# X-Prüfungen\n{text(HX)}", "line 1.* X part does not come before"),
        ("XXXX\nZZZZ\nlogical_ops = [[2, 3]]\n", "line 3.* not a valid row"),
        ("# Measure\nZZII\n# Stabilizers\nXXXX\nZZZZ\n", "line 2.* before the checks of line 3"),
        ("k = 1\nXXXX\nZZZZ\n", "says k = 1"),
        ("XXXX\nZZZZ (the last generator of them all)\n", "line 2.* not a valid row"),
        ("XXXX\nZZZZ\nZ^0 Z^1\n", "line 3.* not a valid row"),
        ("XXXX\nZZZZ\n0 0 1 1\n", "line 3.* another notation"),
        ("XXXX\nZ0*Z4\n", "line 2 must list distinct numbers from 0 to 3"),
        ("XXXX\nZ0*Z1*Z0\n", "line 2 lists a qubit twice"),
        ("X0*X1 X2*X3\nZ0*Z1\n", "line 1.* one operator or several"),
        ("X0*X999999\n", "over the limits"),
        ("# [Z | X]\n" + text(SYMPLECTIC), "line 1.* X part does not come before"),
        ("q0,q1,q2,sign\n1,1,0,0\n\n1,1,1,0\n", "the column 'sign'"),
        (CODE_TABLE.replace("2^2", "3^2"), r"line 6 states the field GF\(3\^2\)"),
        (CODE_TABLE.replace("a [[9,1,3]]", "a [[9,2,3]]"), "says k = 2"),
        ("1 1 2 0\n\n1 1 1 1\n", "line 1.* the entry '2'"),
        ("0 1 2 3\n2 3 4 5\n\n0 1 2 3\n", "not 0 or 1"),
        ("1 1 0.5 0\n\n1 1 1 1\n", "the entry '0.5'"),
        ("1,1,,\n,,1,1\n\n1,1,,\n", "line 2.* has an empty cell"),
        ("1,1,1,1\n#N/A,1,0,0\n\n1,1,1,1\n", "line 2: '#N/A.* not a valid row"),
        (",stabilizer\n0,missing\n1,XXXX\n2,ZZZZ\n", "line 2.* not a valid row"),
        ("name,pauli\ng0,to do,ask Kim,later\ng1,XXXX\n", "line 2.* not a valid row"),
        ("name,pauli\ng0,missing\ng1,XXXX\n", "line 2.* not a valid row"),
        (",stabilizer\n0,XXXX\n1,ZZZZ\n2,\n", r"line \d"),
        ("q0,q1,q10,q2\n1,1,0,0\n\n1,1,1,1\n", "not in rising order"),
        (str(np.ones((40, 40), int)), "not printed"),
        (str(HX)[:-1], "bracket"),
        (text(HX), "HX_FILE,HZ_FILE"),
        ("", "holds no checks"),
        ("# nothing\n", "holds no checks"),
        (PLAIN.encode("utf-16")[:-1], "damaged text"),
        (b"\x89PNG\0\0", "not a text file"),
        ("X" * 2001, "1 to 2000"),
        ("1 " * 5000, "5000 columns"),
        ("XX\n" * 30_000, "20000 rows"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_refusals_name_the_cause(content, message, tmp_path):
    with pytest.raises(ftsp.InputError, match=message):
        load(tmp_path, content)


@pytest.mark.parametrize(
    "clean", [PLAIN, text(HX) + "\n" + text(HZ[:4]), text(SYMPLECTIC[:8], ","), f"{HX}\n{HZ[:4]}"], ids=range(4)
)
def test_a_mistyped_entry_never_drops_a_row(clean, tmp_path):
    for entry in re.finditer("[01IXZ]", clean):
        for typo in ("l", "O", "?", ""):
            with pytest.raises(ftsp.InputError):
                load(tmp_path, clean[: entry.start()] + typo + clean[entry.end() :])


@pytest.mark.parametrize(
    "row", ["ZZ on 5 and 8", "qubits 5 and 8", "-----Z--Z", "cirq.Z(q5)*cirq.Z(q8)", "sz5 sz8", "0x120", "ΙΙΙΙΙΖΙΙΖ"]
)
def test_a_last_row_in_an_unknown_notation_is_refused(row, tmp_path):
    with pytest.raises(ftsp.InputError, match=r"line 10.* not a valid row"):
        load(tmp_path, PLAIN + row)


@pytest.mark.parametrize(
    "title",
    [
        "My code (v2)",
        "SC17",
        "[[9,1,3]]",
        "Steane-like code: [[9,1,3]]",
        "Tomita & Svore (2014) [12]",
        "Parity checks, written 2024-01-10",
        "Page 1 of 1",
    ],
)
def test_a_title_with_numbers_is_noted(title, tmp_path):
    code = load(tmp_path, f"{title}\n{text(SYMPLECTIC)}")
    assert_is(code)
    assert ["line 1: skipped" in note for note in code.notes] == [True]


def test_pairs_of_files(tmp_path):
    for name, h in (("my, code_hx.txt", HX), ("my, code_hz.txt", HZ), ("bad.txt", np.roll(HZ, 1))):
        (tmp_path / name).write_text(text(h))
    x, z, bad = (tmp_path / name for name in ("my, code_hx.txt", "my, code_hz.txt", "bad.txt"))
    assert ftsp.load_code(f"{x},{z}").name == "my, code"
    assert_is(ftsp.load_code((x, z)))
    with pytest.raises(ftsp.InputError, match="Give Hx first"):
        ftsp.load_code((z, x))
    with pytest.raises(ftsp.InputError, match="Give Hx first"):
        load(tmp_path, f"# Hz\n{text(HZ)}", f"# Hx\n{text(HX)}")
    with pytest.raises(
        ftsp.InputError, match=r"line \d of my, code_hx.txt \(Hx\) and line \d of bad.txt \(Hz\) do not"
    ):
        ftsp.load_code((x, bad))
    with pytest.raises(ftsp.InputError, match="Give Hx first"):
        load(tmp_path, f"# Hz\n{text(HZ)}", text(HX))
    with pytest.raises(ftsp.InputError, match="Give Hx first"):
        load(tmp_path, f"# Z-Prüfungen\n{text(HZ)}", f"# X-Prüfungen\n{text(HX)}")
    with pytest.raises(ftsp.InputError, match=r"second\.txt holds no checks"):
        load(tmp_path, PLAIN[:40], "")
    with pytest.raises(ftsp.InputError, match=r"no file 'missing\.txt'"):
        ftsp.load_code(f"{bad},missing.txt")


@pytest.mark.parametrize(("format", "message"), [("simplectic", "Did you mean"), ("stacked,self-dual", "at most one")])
def test_bad_formats(format, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.load_code("steane", format=format)
