import io
import json
import pickle
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import yaml

import ftsp
from tests.formats.codes.forms import (
    HX,
    HZ,
    SYMPLECTIC,
    alist,
    assert_is,
    load,
    matrix,
    products,
    strings,
    supports,
    text,
)


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def sparse(h, kind="csr"):
    return scipy.sparse.coo_array(h).asformat(kind)


INTERLEAVED = SYMPLECTIC.reshape(-1, 2, 9).transpose(0, 2, 1).reshape(-1, 18)
QUATERNARY = np.vstack([HX, 2 * HZ])
ONE_FILE = {
    "npy symplectic": saved(np.save, SYMPLECTIC),
    "npy stacked": saved(np.save, np.array([HX, HZ[:4]])),
    "npy strings": saved(np.save, strings()),
    "npz": saved(np.savez, HX, HZ),
    "npz named": saved(np.savez_compressed, Hz=HZ, H_X=HX, n=9, seed=1, name="surface"),
    "mtx complex": saved(scipy.io.mmwrite, sparse(np.vstack([HX, 1j * HZ]))),
    "mtx complex with signs": saved(scipy.io.mmwrite, sparse(np.vstack([-HX, 1j * HZ])), comment="Field: GF(2)"),
    "mtx symplectic": saved(scipy.io.mmwrite, sparse(SYMPLECTIC)),
    "mtx interleaved": saved(scipy.io.mmwrite, sparse(INTERLEAVED)),
    "mtx said to be interleaved": saved(scipy.io.mmwrite, sparse(INTERLEAVED), comment="intercalated columns"),
    "alist quaternary": alist(QUATERNARY[:8]),
    "alist quaternary, columns first": alist(QUATERNARY[:8].T),
}
TWO_FILES = {
    "npy": lambda h: saved(np.save, h),
    "npy bool": lambda h: saved(np.save, np.asfortranarray(h, dtype=bool)),
    "npy float": lambda h: saved(np.save, h.astype(">f4")),
    "npz": lambda h: saved(np.savez, h),
    **{kind: lambda h, kind=kind: saved(scipy.sparse.save_npz, sparse(h, kind)) for kind in ("csr", "csc", "coo")},
    "mtx": lambda h: saved(scipy.io.mmwrite, sparse(h)),
    "mtx pattern": lambda h: saved(scipy.io.mmwrite, sparse(h), field="pattern"),
    "mtx unsigned": lambda h: saved(scipy.io.mmwrite, sparse(h.astype(np.uint64))),
    "mtx dense unsigned": lambda h: saved(scipy.io.mmwrite, h.astype(np.uint8)),
    "mtx dense": lambda h: saved(scipy.io.mmwrite, h.astype(float)),
    "alist": alist,
    "alist padded": lambda h: alist(h, pad=True),
    "alist columns first": lambda h: alist(h.T),
}
DOCUMENTS = {
    "matrices": {"Hz": HZ.tolist(), "Hx": HX.tolist(), "dx": 3},
    "floats": {"h_x": HX.astype(float).tolist(), "h_z": HZ.astype(bool).tolist()},
    "packed": {"hx": text(HX, "").split(), "hz": text(HZ, "").split()},
    "supports": {"n": 9, "k": 1, "checks": {"X": supports(HX), "Z": supports(HZ)}, "distance": {"X": {"value": 3}}},
    "supports from 1": {"n": 9, "x_stabilizers": supports(HX, 1), "z_stabilizers": supports(HZ, 1)},
    "strings": {"name": "surface", "stabilizers": strings(), "logical_x": ["XIIXIIXII"]},
    "strings by type": {"xChecks": strings()[:4], "zChecks": strings()[4:]},
    "strings in parts": {"stabilizers": [f"{row[:3]} {row[3:6]} {row[6:]}" for row in strings()]},
    "products": {"generators": products()},
    "both by type and together": {"hx": HX.tolist(), "hz": HZ.tolist(), "h": SYMPLECTIC.tolist(), "q": 2, "gauge": []},
    "by type and as strings": {"stabilizers": strings()[::-1], "hx": HX.tolist(), "hz": HZ[:4].tolist()},
    "metadata": {"generators": strings(), "weights": [4, 2], "params": [9, 1, 3], "dims": [3, 3], "p": [0.1, 0.2]},
    "letters": [list(row) for row in strings()],
    "bare strings": strings(),
    "bare pair": [HX.tolist(), HZ.tolist()],
    "qecirc": {"n": 9, "k": 1, "d": 3, "h": SYMPLECTIC.tolist(), "tags": ["CSS"]},
    "qecirc sparse": {"n": 9, "h": {"rows": 9, "cols": 18, "nonzero": supports(SYMPLECTIC)}},
}


@pytest.mark.parametrize("form", ONE_FILE)
def test_one_file(form, tmp_path):
    assert_is(load(tmp_path, ONE_FILE[form]))


@pytest.mark.parametrize("form", TWO_FILES)
def test_two_files(form, tmp_path):
    assert_is(load(tmp_path, TWO_FILES[form](HX), TWO_FILES[form](HZ)))


@pytest.mark.parametrize("form", DOCUMENTS)
def test_json_and_yaml(form, tmp_path):
    assert_is(load(tmp_path, json.dumps(DOCUMENTS[form], indent=1), suffix=".json"))
    assert_is(load(tmp_path, yaml.dump(DOCUMENTS[form]).replace("'", ""), suffix=".yaml"))
    assert_is(ftsp.load_code(DOCUMENTS[form]))


@pytest.mark.parametrize(
    "convert", [np.asarray, np.ndarray.tolist, pd.DataFrame, sparse, scipy.sparse.lil_matrix, lambda h: h == 1]
)
def test_arrays_from_python(convert):
    assert_is(ftsp.load_code((convert(HX), convert(HZ))))
    assert_is(ftsp.load_code([convert(HX), convert(HZ)]))
    assert_is(ftsp.load_code({"hz": convert(HZ), "hx": HX.tolist()}))
    assert_is(ftsp.load_code(convert(SYMPLECTIC)))


@pytest.mark.parametrize("empty", [[], np.zeros((0, 9))])
def test_one_type_of_check_may_be_missing(empty):
    assert_is(ftsp.load_code((empty, HZ)), HX[:0], HZ)


def test_an_alist_pair_that_is_a_code_both_ways_needs_the_flag(tmp_path):
    h = matrix("1111", "1111", "0000", "0000")
    with pytest.raises(ftsp.InputError, match=r"`format='columns-first'` .* or `format='rows-first'`"):
        load(tmp_path, alist(h), alist(h))
    assert_is(load(tmp_path, alist(h), alist(h), format="rows-first"), h, h)
    assert_is(load(tmp_path, alist(h), alist(h), format="columns-first"), h.T, h.T)


def test_supports_without_qubit_0_or_n_need_the_flag():
    document = {"x": supports(HX, 1), "z": supports(HZ, 1)}
    with pytest.raises(ftsp.InputError, match=r"one-based'` \(n = 9, k = 1\) or `format='zero-based'` \(n = 10"):
        ftsp.load_code(document)
    assert_is(ftsp.load_code(document, format="one-based"))


def test_a_matrix_market_file_that_is_a_code_in_both_column_orders_needs_the_flag(tmp_path):
    content = saved(scipy.io.mmwrite, matrix("10100000", "00000101"))
    with pytest.raises(ftsp.InputError, match=r"`format='symplectic'` .* or `format='interleaved'`"):
        load(tmp_path, content)
    assert_is(load(tmp_path, content, format="symplectic"), matrix("1010"), matrix("0101"))
    assert_is(load(tmp_path, content, format="interleaved"), matrix("1100"), matrix("0011"))


def test_the_column_names_of_a_data_frame_are_used():
    frame = pd.DataFrame(SYMPLECTIC, columns=[f"{kind}{q}" for kind in "xz" for q in range(9)])
    assert_is(ftsp.load_code(frame.sample(frac=1, axis=1, random_state=0)))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_pickles_are_never_run(tmp_path):
    trap = np.array([Trap(tmp_path / "ran")])
    for content in (pickle.dumps(trap), saved(np.save, trap), saved(np.savez, hx=trap, hz=trap)):
        with pytest.raises(ftsp.InputError, match="pickled"):
            load(tmp_path, content)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        (".json", json.dumps(DOCUMENTS["supports"] | {"k": 2}), "says k = 2, but its checks give k = 1"),
        (".json", json.dumps(DOCUMENTS["matrices"] | {"n": 8}), "says n = 8"),
        (".json", json.dumps(DOCUMENTS["supports"] | {"n": 8}), "row 2 of X must list distinct numbers from 0 to 7"),
        (".json", json.dumps(DOCUMENTS["matrices"] | {"z_signs": [1, -1]}), "z_signs"),
        (".json", '{"hx": [[1,1,1,1]], "hz": [[1,1,1,1]], "hx": [[1,1,0,0]]}', "'hx' twice"),
        (".json", '{"hx": [[1,1,1,1],[1,1,0]], "hz": [[1,1,1,1]]}', "hx has rows of different lengths, from row 2"),
        (".json", '{"hx": [[1,1,1,0]], "hz": [[1,1,1,1]]}', "row 1 of hx and row 1 of hz do not commute"),
        (".json", '{"hx": [[1,1,1,1]]}', "needs Hx and Hz"),
        (".json", '{"x": ["XXXX"], "z": ["-ZZZZ"]}', "row 1 of z"),
        (".json", '{"x": [[0, 999999]], "z": []}', "over the limits"),
        (".json", '{"hx": [[1,1', "not valid JSON"),
        (".json", "[" * 100_000, "not valid JSON"),
        (".json", '{"name": "steane"}', "holds no checks"),
        (".yaml", yaml.dump(DOCUMENTS["qecirc"] | {"gauge_qubits": 4}), "subsystem code"),
        (".yaml", "hx: [[1,1,1,1]]\nhx: [[1,1,0,0]]\n", "twice"),
        (".yaml", "[" * 100 + "]" * 100, "nested too deeply"),
        (".yaml", "x:\n  XXXXII\n  IIXXXX\nz:\n  ZZZZII\n  IIZZZZ\n", "one operator or several"),
        (".json", '{"hx": ["111100 001111"], "hz": ["111100 001111"]}', "one operator or several"),
        (".json", '{"stabilizers": ["X0X1 X2X3", "Z0Z1Z2Z3"]}', "one operator or several"),
        (".yaml", "hx: &a [*a]\nhz: *a", "not valid YAML"),
        (".alist", alist(HX)[:-9], "not a whole alist"),
        (".alist", "99999999 99999999\n1 1\n", "over the limits"),
        (".mtx", "%%MatrixMarket matrix coordinate integer general\n9 999999999 1\n1 1 1\n", "over the limits"),
        (".mtx", "%%MatrixMarket matrix coordinate integer general\n1 4 2\n1 1 1\n", "not a readable"),
        (".mtx", "%%MatrixMarket matrix coordinate integer general\n1 4 1\n1 1 1.5\n", "entry 1.5"),
        (".npz", saved(scipy.sparse.save_npz, scipy.sparse.coo_array((10**6, 10**6))), "over the limits"),
        (".npz", saved(np.savez, a=HX, b=HZ), "Name checks Hx, Hz"),
        (".npz", saved(np.savez, hx=HX, hz=HZ, more=HZ), "'more' could change the code"),
        (".yaml", "hx: [[1,1,1,1]]\nhz: [[1,1,1,1]]\nqubit_order: reversed\n", "line 3: 'qubit_order' could change"),
        (".yaml", "checks:\n- XXXX\n- ZZZZ\n# logical Z\n- ZZII\n", "the comment 'logical Z' is in a list of checks"),
        (".json", '{"stabilizers": ["XXXX", "ZZZZ"], "Z": ["ZZII"]}', "could both give the checks"),
        (".json", json.dumps(DOCUMENTS["matrices"] | {"stabilizers": [*strings(), "Z" * 9]}), "row 10 of stabilizers"),
        (".npz", saved(np.savez, hx=HX, hz=HZ, h=SYMPLECTIC[1:]), "row 1 of hx is no product of the rows of 'h'"),
        (".json", json.dumps(DOCUMENTS["qecirc"] | {"comment": "X follows Z"}), "key 'comment'.* does not come before"),
        (".json", '{"stabilizers": ["XXXX", "ZZZZ"], "weight_2_checks": ["ZZII"]}', "'weight_2_checks' could change"),
        (".json", '{"x": [[0, 1]], "z": [[1, 0]]}', "could be bits or lists"),
        (".mtx", saved(scipy.io.mmwrite, SYMPLECTIC, comment="Field: GF(7)"), r"line 2 states the field GF\(7\)"),
        (".mtx", "%%MatrixMarket matrix coordinate pattern general\n1 4 1\n1 1 0\n", "line 3: '1 1 0' is not 2"),
        (".npy", saved(np.save, INTERLEAVED), "`format='interleaved'`"),
        (".npy", saved(np.save, HX) + saved(np.save, HZ), "more than one array"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_refusals_name_the_cause(suffix, content, message, tmp_path):
    with pytest.raises(ftsp.InputError, match=message):
        load(tmp_path, content, suffix=suffix)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ((2 * HX, HZ), "hx has the entry 2 in row 1, column 1"),
        ((HX, HZ * np.nan), "entry nan"),
        ((HX, HZ[:, :8]), "row 1 of hz has 8 entries"),
        (([[1, 1], [1]], HZ), "different lengths"),
        (["XXXX", "ZZQZ"], "row 2: 'ZZQZ' is not a Pauli string"),
        ([], "no checks"),
        ((HX, None), "hz is not a matrix"),
        (None, "NoneType"),
    ],
)
def test_bad_python_input(source, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.load_code(source)


@pytest.mark.filterwarnings("ignore:Reading `.npy`")
def test_damaged_files_give_a_code_or_a_message(tmp_path):
    generator = random.Random(0)
    samples = [(".txt", content) for content in (*ONE_FILE.values(), *(write(HX) for write in TWO_FILES.values()))]
    samples += [(".json", json.dumps(document)) for document in DOCUMENTS.values()]
    samples += [(".yaml", yaml.dump(document, default_flow_style=None)) for document in DOCUMENTS.values()]
    loaded = 0
    for suffix, content in samples * 25:
        data = bytearray(content.encode() if isinstance(content, str) else content)
        at = generator.randrange(len(data))
        data[at : at + generator.choice([0, 1, 1, 5, 9999])] = generator.choice(
            [b"", *map(str.encode, '019-[]{}",:x \n')]
        )
        with suppress(ftsp.InputError):
            loaded += load(tmp_path, bytes(data), suffix=suffix).n > 0
    assert 0 < loaded < len(samples) * 25 / 2
