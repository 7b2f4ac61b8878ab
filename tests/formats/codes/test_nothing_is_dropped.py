"""Adding or changing one meaningful piece of a valid file changes the code, or gets the file refused."""

import io
import json
import random
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import yaml

import ftsp
from tests.formats.codes.forms import HX, HZ, SYMPLECTIC, alist, load, products, span, strings, text

ROWS = strings(HX, HZ[:4])  # independent, so that each one matters
BITS = SYMPLECTIC[:8]
DOCUMENT = {"hx": HX.tolist(), "hz": HZ[:4].tolist()}


def matrix_market(h):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, scipy.sparse.coo_array(h))
    return stream.getvalue().decode()


TEXTS = {
    "strings": "\n".join(ROWS),
    "titled strings": "A surface code\n\nStabilizers:\n" + "\n".join(f"g{i} = {row}" for i, row in enumerate(ROWS)),
    "products": "\n".join(products(HX, HZ[:4])),
    "symplectic": text(BITS),
    "two matrices": text(HX) + "\n" + text(HZ[:4]),
    "headed matrices": f"Hx\n{text(HX, '')}Hz\n{text(HZ[:4], '')}",
    "table": ",".join(f"{kind}{q}" for kind in "xz" for q in range(9)) + "\n" + text(BITS, ","),
    "printed": f"{HX}\n{HZ[:4]}",
    "alist": alist(np.vstack([HX, 2 * HZ[:4]])),
    "matrix market": matrix_market(BITS),
}
# The qubits of heavy logical Z operators, which matter both as logical operators and as further checks.
LOGICALS = [[q for q in range(9) if not row >> q & 1] for row in sorted(span(HZ)) if 0 < row.bit_count() < 6]
NAMES = ["Lz", "logical Z", "Observables", "Z_L", "gauge", "destabilizers", "symmetries", "more", "Z", "z_checks"]


def outcome(folder, content, suffix=".txt"):
    try:
        code = load(folder, content, suffix=suffix) if isinstance(content, str | bytes) else ftsp.load_code(content)
    except ftsp.InputError:
        return None
    return code.n, code.x_rows, code.z_rows, code.lx.tolist(), code.lz.tolist()


def written(qubits, generator):
    """One Z operator, in one of many notations."""
    dense = ["Z" if q in qubits else "I" for q in range(9)]
    bits = [str(int(q in qubits)) for q in range(9)]
    term = generator.choice(["Z{}", "Z_{}", "Z^{}", "Z({})", "Z[{}]", "z{}", "σz{}"])
    cells = generator.choice([dense, bits, ["0"] * 9 + bits, list(map(term.format, qubits)), list(map(str, qubits))])
    joints = [" ", ",", "*", ";", "\t"] + [""] * (cells != list(map(str, qubits)))
    row = generator.choice(joints).join(cells)
    return generator.choice(["{}", "{}", "[{}]", "({})", "-{}", "${}$", "MPP {}", "{} at last"]).format(row)


@pytest.mark.parametrize("form", TEXTS)
def test_an_added_operator_in_text(form, tmp_path):
    generator, lines = random.Random(form), TEXTS[form].splitlines()
    before = outcome(tmp_path, TEXTS[form])
    assert before
    for _ in range(120):
        row, name = written(generator.choice(LOGICALS), generator), generator.choice(NAMES)
        piece = generator.choice(
            [row, row, f"{name}:\n{row}", f"# {name}\n{row}", f"{name} = {row}", f"{row} # {name}"]
        )
        at = generator.choice([0, len(lines), generator.randrange(len(lines))])
        changed = "\n".join([*lines[:at], piece, *lines[at:]])
        assert outcome(tmp_path, changed) != before, changed


@pytest.mark.parametrize("form", TEXTS)
def test_a_heading_that_says_otherwise(form, tmp_path):
    before, lines = outcome(tmp_path, TEXTS[form]), TEXTS[form].splitlines()
    for name in ("Observables:", "Logical operators", "Gauge generators", "Destabilizers", "Lz"):
        for mark in ("", "# ", "% "):
            changed = "\n".join([*lines[:-1], mark + name, lines[-1]])
            assert outcome(tmp_path, changed) != before, changed


@pytest.mark.parametrize("form", ["symplectic", "two matrices", "printed", "matrix market"])
@pytest.mark.parametrize("remark", ["H = [Z | X]", "Hz first, then Hx", "ZX order", "interleaved", "Field: GF(3)"])
def test_a_comment_that_gives_another_reading(form, remark, tmp_path):
    first, *rest = TEXTS[form].splitlines()
    assert outcome(tmp_path, "\n".join([first, f"% {remark}", *rest])) != outcome(tmp_path, TEXTS[form])


@pytest.mark.parametrize("form", [*TEXTS, ".json", ".yaml"])
def test_a_changed_entry(form, tmp_path):
    generator = random.Random(form)
    content = TEXTS.get(form) or {".json": json.dumps, ".yaml": yaml.dump}[form](DOCUMENT)
    suffix = form if form.startswith(".") else ".txt"
    before = outcome(tmp_path, content, suffix)
    assert before
    # An alist file's second line only restates its greatest weights, and the numbers of labels are mere names.
    start = content.index("\n", content.index("\n") + 1) if form == "alist" else 0
    entries = [m for m in re.finditer(r"(?<![gxz])[0-9IXZ]|\b[xz](?=\d)|(?<=h)[xz]", content) if m.start() >= start]
    for entry in generator.choices(entries, k=60):
        other = generator.choice([mark for mark in "027XYZxz?" if mark != entry[0].swapcase() and mark != entry[0]])
        changed = content[: entry.start()] + other + content[entry.end() :]
        after = outcome(tmp_path, changed, suffix)
        assert after != before, changed


def test_an_added_key(tmp_path):
    generator, before = random.Random(0), outcome(tmp_path, DOCUMENT)
    settings = [("n", 10), ("k", 2), ("q", 3), ("order", "zx"), ("signs", [1, -1]), ("transposed", True)]
    for _ in range(100):
        qubits = generator.choice(LOGICALS)
        rows = [[qubits], [[int(q in qubits) for q in range(9)]], ["*".join(f"Z{q}" for q in qubits)]]
        key, value = generator.choice([(generator.choice(NAMES), generator.choice(rows))] * 12 + settings)
        document, stream = DOCUMENT | {key: value}, io.BytesIO()
        np.savez(stream, **document)
        nested = DOCUMENT | {"details": {key: value}}
        files = [
            (document, ""),
            (json.dumps(document), ".json"),
            (yaml.dump(document), ".yaml"),
            (stream.getvalue(), ""),
        ]
        for content, suffix in files + [(nested, "")] * (key not in "nk"):
            assert outcome(tmp_path, content, suffix) != before, content


def test_what_is_skipped_is_noted(tmp_path):
    code = load(tmp_path, "Checks of my code, second try\n# a comment\n" + TEXTS["strings"] + "\nThe end")
    assert [note.partition(", ")[2] for note in code.notes] == [
        "line 1: skipped 'Checks of my code, second try' as a title.",
        "line 11: skipped 'The end' as a title.",
    ]
    (note,) = load(tmp_path, "XXXX\n# the other one\nZZZZ").notes
    assert note.endswith("line 2: skipped 'the other one' as a comment.")
    (note,) = ftsp.load_code(DOCUMENT | {"name": "mine", "lattice": "square"}).notes
    assert "'lattice'" in note
