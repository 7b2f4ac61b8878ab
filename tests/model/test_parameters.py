import itertools

import numpy as np
import pytest

import ftsp
from ftsp import _gf2 as gf2
from ftsp._model.codes import distance
from ftsp._model.codes.catalogue import NAMES
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from tests.formats.codes.forms import span

PUBLISHED = {  # n, k, dx, dz
    "steane": (7, 1, 3, 3),
    "shor": (9, 1, 3, 3),
    "carbon": (12, 2, 4, 4),
    "self_dual_20": (20, 2, 6, 6),
    "group_algebra_24": (24, 4, 5, 5),
    "cube_8": (8, 3, 4, 2),
    "doubled_15": (15, 1, 7, 3),
    "doubled_49": (49, 1, 17, 5),
    "doubled_95": (95, 1, 23, 7),
    **{f"iceberg_{n}": (n, n - 2, 2, 2) for n in (4, 6, 10)},
    "steane_on_steane": (49, 1, 9, 9),
    "iceberg_6_on_iceberg_6": (36, 16, 4, 4),
    "iceberg_10_on_iceberg_8": (80, 48, 4, 4),
    "iceberg_4_on_iceberg_4_on_iceberg_4": (64, 8, 8, 8),
    "golay": (23, 1, 7, 7),
    "tesseract": (16, 6, 4, 4),
    "extended_hamming_32": (32, 20, 4, 4),
    "quadratic_residue_47": (47, 1, 11, 11),
    **{f"surface_{d}": (d * d, 1, d, d) for d in (2, 3, 4, 5, 6, 7, 9)},
    **{f"color_488_{d}": (n, 1, d, d) for d, n in ((3, 7), (5, 17), (7, 31), (9, 49), (11, 71))},
    **{f"color_666_{d}": (n, 1, d, d) for d, n in ((3, 7), (5, 19), (7, 37), (9, 61))},
    **{f"hamming_{n}": (n, k, 3, 3) for n, k in ((7, 1), (15, 7), (31, 21), (63, 51))},
    **{f"reed_muller_{n}": (n, 1, n // 2, 3) for n in (7, 15, 31, 63)},
    "bicycle_72": (72, 12, 6, 6),
    "bicycle_90": (90, 8, 10, 10),
    "bicycle_108": (108, 8, 10, 10),
    "bicycle_144": (144, 12, 12, 12),
    "bicycle_288": (288, 12, 18, 18),
}


def random_code(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(4, 17))
    hx = random.integers(0, 2, (n // 2 - int(random.integers(0, 2)), n), dtype=np.uint8)
    allowed = gf2.to_matrix(gf2.nullspace(gf2.from_matrix(hx), n), n)
    return hx, random.integers(0, 2, (len(allowed) - int(random.integers(1, 3)), len(allowed))) @ allowed % 2


def brute_force_distance(stabilizers, checks):
    errors = np.arange(1 << checks.shape[1])
    for row in gf2.from_matrix(checks.astype(np.uint8)):
        errors = errors[np.bitwise_count(errors & row) % 2 == 0]
    return min(error.bit_count() for error in set(errors.tolist()) - span(stabilizers))


def mixed(h, seed):
    """Heavy, shuffled and redundant generators of the same span."""
    random = np.random.default_rng(seed)
    lower = np.tril(random.integers(0, 2, (len(h), len(h))), -1) + np.eye(len(h), dtype=int)
    return random.permutation(np.vstack([lower.T @ lower @ h, random.integers(0, 2, (3, len(h))) @ h]) % 2)


def test_every_listed_name_is_tested():
    assert set(NAMES) <= set(PUBLISHED)


@pytest.mark.parametrize("name", PUBLISHED)
def test_catalogue_has_the_published_parameters(name):
    named = ftsp.load_code(name)
    code = ftsp.load_code((named.hx, named.hz))  # without the distance that the catalogue cites
    n, k, dx, dz = PUBLISHED[name]
    assert (code.n, code.k) == (n, k)
    if n > 110:
        assert [code.light_logicals[kind][0].bit_count() for kind in "XZ"] == [dx, dz]
    else:
        assert (code.dx, code.dz, code.d) == (dx, dz, min(dx, dz))
        assert code.distance_exact or n > 50


@pytest.mark.parametrize(
    "limits",
    [{}, {"_CLUSTER_STEPS": 0}, {"_CLUSTER_STEPS": 0, "_TABULATED_CHECKS": -1}],
    ids=["clusters", "syndromes", "codewords"],
)
def test_each_distance_kernel_matches_brute_force(limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(distance, name, value)
    named = [ftsp.load_code(name) for name in ("carbon", "reed_muller_15", "color_488_5", "surface_4")]
    seen = set()
    for hx, hz in [*map(random_code, range(60)), *((code.hx, code.hz) for code in named)]:
        code = ftsp.load_code((hx, hz))
        for stabilizers, checks, logicals in ((hx, hz, code.lz), (hz, hx, code.lx)):
            expected = brute_force_distance(stabilizers, checks)
            rows = [gf2.from_matrix(h.astype(np.uint8)) for h in (checks, logicals)]
            # The bound of n makes the kernel find the distance, not merely confirm it.
            assert distance.minimum_weight(*rows, code.n, code.n) == distance.Distance(expected, expected)
            seen.add(expected)
    assert seen >= {1, 2, 3, 4, 5, 7}


@pytest.mark.parametrize("seed", range(25))
def test_logicals_are_paired_and_commute_with_the_checks(seed):
    hx, hz = random_code(seed)
    code = ftsp.load_code((hx, hz))
    assert 2**code.k * len(span(hx)) * len(span(hz)) == 2**code.n
    assert (span(code.hx), span(code.hz)) == (span(hx), span(hz))
    assert np.array_equal(code.lx @ code.lz.T % 2, np.eye(code.k))
    assert not (code.lx @ hz.T % 2).any()
    assert not (code.lz @ hx.T % 2).any()
    assert (code.dx, code.dz) == (brute_force_distance(hx, hz), brute_force_distance(hz, hx))


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        ("steane", [4] * 3),
        ("golay", [8] * 11),
        ("surface_7", [2] * 6 + [4] * 18),
        ("color_666_7", [4] * 9 + [6] * 9),
        ("color_488_9", [4] * 18 + [8] * 6),
        ("bicycle_72", [6] * 30),
        ("bicycle_144", [6] * 66),
    ],
)
def test_heavy_shuffled_generators_become_the_same_light_ones(name, weights):
    code = ftsp.load_code(name)
    other = ftsp.load_code((mixed(code.hx, 1), mixed(code.hz, 2)))
    assert sorted(other.hx.sum(axis=1).tolist()) == weights
    assert state_of(other, "zero").stabilizers == state_of(code, "zero").stabilizers
    assert np.array_equal(other.lx, code.lx)
    assert np.array_equal(other.lz, code.lz)


@pytest.mark.parametrize(
    ("family", "sizes", "most"),
    [("surface", (2, 3, 4, 5, 7, 9, 11), 2), ("color_488", (5, 7, 9, 11), 3), ("color_666", (5, 7, 9), 3)],
)
def test_the_catalogue_gives_the_faces_of_the_lattice(family, sizes, most):
    for code in (ftsp.load_code(f"{family}_{d}") for d in sizes):
        assert max(code.hx.sum(axis=0).max(), code.hz.sum(axis=0).max()) <= most
        assert code.checks == {"X": list(code.x_rows), "Z": list(code.z_rows)}


def test_a_bicycle_keeps_its_rows_but_for_the_redundant_ones():
    code = ftsp.load_code("bicycle_72")
    assert code.checks == {"X": gf2.independent(code.x_rows), "Z": gf2.independent(code.z_rows)}


def test_only_a_heavy_check_is_replaced():
    code = ftsp.load_code(["IIIIZZ", "ZZZZII", "IZZIII", "ZZIIII", "XXXXXX"])
    assert code.pauli_strings()[:4] == ["XXXXXX", "IIIIZZ", "IZZIII", "ZZIIII"]
    assert code.hz.sum(axis=1).tolist() == [2, 2, 2, 2]


def test_a_dense_random_code_of_50_qubits_has_an_exact_distance():
    random = np.random.default_rng(0)
    hx = random.integers(0, 2, (24, 50), dtype=np.uint8)
    allowed = gf2.to_matrix(gf2.nullspace(gf2.from_matrix(hx), 50), 50)
    hz = random.integers(0, 2, (24, len(allowed))) @ allowed % 2
    code = ftsp.load_code((hx, hz))
    assert code.distance_exact
    # Two errors with one syndrome differ by an operator that passes the checks, and this code has no light stabilizer.
    columns = gf2.from_matrix(hz.T.astype(np.uint8))
    errors = [e for weight in range((code.dx - 1) // 2 + 1) for e in itertools.combinations(columns, weight)]
    assert len({int(np.bitwise_xor.reduce([0, *error])) for error in errors}) == len(errors) > 50
    assert code.dx == code.light_logicals["X"][0].bit_count()


def test_an_unproven_distance_is_marked_and_never_sets_the_faults(monkeypatch):
    monkeypatch.setattr(distance, "_CLUSTER_STEPS", 2000)
    cited = ftsp.load_code("bicycle_72")
    assert (cited.d, cited.distance_exact) == (6, False)
    assert "from arXiv:2308.07915" in cited._repr_html_()
    bounded = ftsp.load_code((cited.hx, cited.hz))
    assert not bounded.distance_exact
    assert "..6]]" in repr(bounded)
    with pytest.raises(ftsp.InputError, match="`faults`"):
        spec_of(state_of(bounded, "zero"))


def test_a_state_has_no_distance_and_needs_faults():
    code = ftsp.load_code(["XXX", "ZZI", "IZZ"])
    assert (code.k, code.d, code.dx, code.dz, code.lx.shape) == (0, None, None, None, (0, 3))
    with pytest.raises(ftsp.InputError, match="`faults`"):
        spec_of(state_of(code, "zero"))
    assert spec_of(state_of(code, "zero"), 1).faults == 1


@pytest.mark.parametrize(
    ("generators", "expected"), [(["XXXX", "ZZZZ"], (2, 2, 2)), (["ZZI", "IZZ"], (1, 3, 1)), (["II"], (2, 1, 1))]
)
def test_small_distances(generators, expected):
    code = ftsp.load_code(generators)
    assert (code.k, code.dx, code.dz) == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("stean", "Did you mean 'steane'"),
        ("Steane", "Did you mean 'steane'"),
        ("colour_488_5", "Did you mean 'color_488_5'"),
        ("color_666_4", "3, 5, 7"),
        ("hamming_16", "7, 15, 31"),
        ("surface_45", "limits"),
        ("surface_999999", "limit"),
        ("hamming_1048575", "limits"),
        ("bicycle_0_3_x_y", "limits"),
        ("x" * 5000, "neither a catalogue name nor a file"),
        ("", "neither a catalogue name nor a file"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_names(name, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.load_code(name)
