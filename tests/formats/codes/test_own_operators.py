"""A user's checks and logical operators are kept."""

import io
import json

import numpy as np
import pytest
import stim
import yaml
from typer.testing import CliRunner

import ftsp
from ftsp._cli.main import app
from ftsp._model.state import state_of
from tests.formats.codes.forms import HX, HZ, load, products, span, strings, supports, text

CODE = ftsp.load_code("hamming_15")
CHECKS = {"hx": CODE.hx[::-1], "hz": CODE.hz[[2, 0, 3, 1]]}


def heavy_logicals(seed):
    """Another paired basis: the logical qubits are shuffled and mixed by CNOTs, and checks are multiplied in."""
    random = np.random.default_rng(seed)
    order = random.permutation(CODE.k)
    lx, lz = CODE.lx[order], CODE.lz[order]
    for a, b in (random.choice(CODE.k, 2, replace=False) for _ in range(20)):
        lx[a] ^= lx[b]
        lz[b] ^= lz[a]
    return [(rows + random.integers(0, 2, (CODE.k, 4)) @ CODE.hx) % 2 for rows in (lx, lz)]


LX, LZ = heavy_logicals(0)
ALL = CHECKS | {"lx": LX, "lz": LZ}
LISTS = {name: rows.tolist() for name, rows in ALL.items()}
GENERATORS, LOGICALS = strings(**CHECKS), strings(LX, LZ)
PAIRS = list(zip(LOGICALS[:7], LOGICALS[7:], strict=True))
LINES = "\n".join(GENERATORS) + "\n"


def npz(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


FILES = {
    "json": json.dumps(LISTS),
    "json, lists of qubits": json.dumps({name: supports(rows) for name, rows in ALL.items()}),
    "json, pairs": json.dumps({"stabilizers": GENERATORS, "logicals": [{"X": x, "Z": z} for x, z in PAIRS]}),
    "json, nested pairs": json.dumps({"stabilizers": GENERATORS, "logicals": PAIRS}),
    "json, numbered": json.dumps({"checks": GENERATORS, "logicals": dict(enumerate(PAIRS))}),
    "json, plurals": json.dumps({"checks": GENERATORS, "logical_xs": LOGICALS[:7], "logical_zs": LOGICALS[7:]}),
    "json, twice": json.dumps(LISTS | {"logical": np.block([[LX, 0 * LX], [0 * LZ, LZ]]).tolist()}),
    "npz": npz(**ALL),
    "matrices": "".join(f"{name} =\n{text(rows)}" for name, rows in reversed(ALL.items())),
    "printed": "".join(f"{name} = {rows!r}\n" for name, rows in ALL.items()),
    "heading": LINES + "Observables:\n" + "\n".join(row for pair in PAIRS for row in pair),
    "comment as heading": LINES + "\n# Logical operators\n" + "\n".join(products(LX, LZ)),
    "labels": LINES + "".join(f"X_L{i} = {x}\nZ_L{i} = {z}\n" for i, (x, z) in enumerate(PAIRS)),
    "remarks": LINES + "".join(f"{row}  # logical\n" for row in LOGICALS),
}


def assert_has(code, arrays):
    for name, rows in arrays.items():
        assert np.array_equal(getattr(code, name), rows), name


@pytest.mark.parametrize("form", FILES)
def test_operators_are_kept_in_their_order(form, tmp_path):
    assert_has(load(tmp_path, FILES[form]), ALL)


def test_operators_are_kept_from_yaml_mappings_and_two_files(tmp_path):
    assert_has(load(tmp_path, yaml.dump(LISTS), suffix=".yaml"), ALL)
    assert_has(ftsp.load_code(ALL), ALL)
    assert_has(load(tmp_path, *(f"{text(ALL['h' + x])}Logicals\n{text(ALL['l' + x])}" for x in "xz")), ALL)


@pytest.mark.parametrize(("xs", "zs"), [(7, 0), (0, 7), (3, 3), (2, 5), (7, 1), (1, 0)])
def test_missing_logicals_are_found(xs, zs):
    code = ftsp.load_code(CHECKS | {"lx": LX[:xs], "lz": LZ[:zs]})
    assert np.array_equal(code.lx[:xs], LX[:xs])
    assert np.array_equal(code.lz[:zs], LZ[:zs])
    assert np.array_equal(code.lx @ code.lz.T % 2, np.eye(7))
    # Stim refuses operators that anticommute, or that are too few to fix a state.
    for lx, lz in ((code.lx, code.lz[:0]), (code.lx[:0], code.lz)):
        stim.Tableau.from_stabilizers(list(map(stim.PauliString, GENERATORS + strings(lx, lz))))


def test_heavy_logicals_change_neither_the_distance_nor_the_search():
    code = ftsp.load_code({"hx": HX, "hz": HZ, "lx": [1] * 9, "lz": [1] * 9})
    assert (code.lx.sum(), code.lz.sum(), code.dx, code.dz) == (9, 9, 3, 3)
    assert state_of(code, "zero").stabilizers == state_of(ftsp.load_code((HX, HZ)), "zero").stabilizers


@pytest.mark.parametrize(
    ("logicals", "message"),
    [
        ({"lx": ["XIII"]}, "row 1 of lx does not commute with the check at row 2 of stabilizers"),
        ({"lx": ["XXXX"]}, "row 1 of lx is a product of checks"),
        ({"lx": ["XXII", "IIXX"]}, "row 2 of lx is a product"),
        ({"lx": ["ZZII"]}, "must be all I and X"),
        ({"logicals": ["YYII"]}, "must be all I and X, or all I and Z"),
        ({"lz": ["-ZZII"]}, "sign -1"),
        ({"lz": ["ZZI"]}, "has 3 qubits"),
        ({"logicals": [[1, 1, 0, 0]]}, "has no type"),
    ],
)
def test_wrong_logicals_are_refused(logicals, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.load_code({"stabilizers": ["XXXX", "ZZZZ"]} | logicals)


@pytest.mark.parametrize(
    ("logicals", "message"),
    [
        ({"lx": ["XXII", "XIXI"], "lz": ["ZZII", "ZIZI"]}, "row 1 of lx and row 1 of lz commute"),
        ({"lx": ["XXII", "XIXI"], "lz": ["ZIZI", "ZIIZ"]}, "row 1 of lx and row 2 of lz anticommute"),
    ],
)
def test_unpaired_logicals_are_named_in_a_note(logicals, message):
    (note,) = ftsp.load_code({"stabilizers": ["XXXX", "ZZZZ"]} | logicals).notes
    assert message in note


@pytest.mark.parametrize(("xs", "zs"), [(7, 7), (7, 3), (2, 7), (3, 3), (1, 1)])
def test_unpaired_logicals_keep_one_type(xs, zs):
    lx, lz = LX[::-1][:xs], (np.tri(7, dtype=int) @ LZ % 2)[:zs]
    code = ftsp.load_code(CHECKS | {"lx": lx, "lz": lz})
    assert np.array_equal(code.lx[:xs], lx) if xs > zs else np.array_equal(code.lz[:zs], lz)
    assert np.array_equal(code.lx @ code.lz.T % 2, np.eye(7))
    assert xs + zs < 14 or span(code.lx) == span(lx)
    assert len(code.notes) == 1


@pytest.mark.parametrize("source", [ALL, "surface_5", "tesseract", ["XX", "ZZ"], ["I"], ["Z"], ["II"], ["ZZ"]])
def test_a_code_as_text_reads_back_the_same(source, tmp_path):
    code = ftsp.load_code(source)
    again = load(tmp_path, code.as_text())
    assert_has(again, {name: getattr(code, name) for name in ALL})
    assert not again.notes


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_commands_output_is_a_code_file(flags, tmp_path):
    path = tmp_path / "logicals.txt"
    path.write_text("My favourite code\n" + FILES["heading"])
    result = CliRunner().invoke(app, ["code", str(path), *flags])
    note = f"{path}, line 1: skipped 'My favourite code' as a title."
    assert f"Note: {note}" in result.stderr
    assert not flags or json.loads(result.stdout)["notes"] == [note]
    assert_has(load(tmp_path, result.stdout), ALL)
