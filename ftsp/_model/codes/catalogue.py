"""Codes by name."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._model.codes import families
from ftsp._model.codes.code import Code, code_from_supports, require_size
from ftsp._model.codes.distance import Distance

# Supports of the X generators, and of the Z generators where they differ.
_SPORADIC = {
    # Steane, "Multiple Particle Interference and Quantum Error Correction", arXiv:quant-ph/9601029
    "steane": ("0 1 4 5, 0 2 4 6, 3 4 5 6", ""),
    # Shor, "Scheme for reducing decoherence in quantum computer memory"
    "shor": ("0 1 2 3 4 5, 3 4 5 6 7 8", "0 1, 1 2, 3 4, 4 5, 6 7, 7 8"),
    # "Demonstration of logical qubits and repeated error correction with better-than-physical error rates",
    # arXiv:2404.02280
    "carbon": (
        "0 1 2 6 7 8, 2 3 4 8 9 10, 0 4 5 6 10 11, 0 1 2 3 4 5, 6 7 8 9 10 11",
        "2 3 4 5 7 9, 0 4 6 7 8 11, 0 1 2 5 6 10, 0 3 4 5 8 10, 1 2 6 7 9 11",
    ),
    # The Error Correction Zoo's [[20,2,6]] entry, with the generators of MQT QECC's benchmarks
    "self_dual_20": (
        "0 1 2 3, 4 5 6 7, 8 9 10 11, 12 13 14 15, 16 17 18 19, 0 3 6 7 10 11 12 15, 4 7 10 11 14 15 16 19,"
        "0 3 8 11 14 15 18 19, 2 3 4 7 12 15 18 19",
        "",
    ),
    # "Quantum two-block group algebra codes", arXiv:2306.16400, with the generators of MQT QECC's benchmarks
    "group_algebra_24": (
        "5 8 12 17 18 19 20 21, 6 10 13 16 18 20 22 23, 7 9 12 14 16 19 21 22, 4 11 13 15 16 17 19 23,"
        "2 11 13 14 16 18 21 23, 1 6 12 13 15 16 17 18, 0 10 12 14 17 18 22 23, 3 9 12 15 19 20 21 23,"
        "1 5 13 15 17 20 21 22, 3 4 14 15 16 17 20 21",
        "0 2 5 6 7 10 18 22, 1 3 4 5 8 10 17 20, 2 4 6 9 10 11 16 23, 3 5 7 8 9 11 19 21, 1 2 3 4 5 9 15 21,"
        "0 3 5 6 8 9 12 20, 0 1 4 5 6 11 13 17, 0 2 3 7 10 11 14 23, 0 1 7 8 9 10 12 22, 0 2 4 7 8 9 14 19",
    ),
    # Paetznick and Reichardt, "Fault-tolerant ancilla preparation and noise threshold lower bounds for the 23-qubit
    # Golay code", arXiv:1106.2190. The code is cyclic, so its generators are the shifts of one.
    "golay": (",".join(" ".join(str(q + shift) for q in (0, 2, 5, 8, 9, 10, 11, 12)) for shift in range(11)), ""),
}


def _mirrored(d: int) -> str:
    return " ".join(str(row * d + d - 1 - column) for row in range(d) for column in range(d))


# Where each qubit of the construction goes, so that circuits published with MQT QECC fit these names as they are.
_PUBLISHED_ORDER = {
    "surface_3": "6 3 0 7 4 1 8 5 2",
    "surface_7": _mirrored(7),
    "surface_9": _mirrored(9),
    "color_488_5": "0 3 14 2 16 6 7 4 1 5 10 13 11 8 9 15 12",
    "color_488_7": "17 19 25 2 28 5 22 12 23 29 15 30 6 16 8 18 7 14 9 20 0 24 1 3 26 4 10 21 13 27 11",
    "color_488_9": "26 4 38 28 41 32 7 17 34 44 24 45 9 25 12 27 11 23 13 30 2 37 3 39 8 5 40 6 43 10 14 31 18 35 21 "
    "42 22 46 15 47 16 19 1 20 33 48 36 0 29",
    "color_666_5": "5 2 8 9 16 4 13 0 3 11 1 6 10 18 14 15 7 12 17",
    "color_666_7": "20 17 21 31 10 18 33 4 24 32 14 16 0 6 34 8 26 29 12 1 7 23 3 5 2 11 22 36 15 19 27 30 13 25 35 "
    "9 28",
    "reed_muller_15": "0 2 9 13 6 4 12 7 14 11 5 3 10 8 1",
}

# The definitions and distances of arXiv:2308.07915.
_BICYCLES = {
    "bicycle_72": ("bicycle_6_6_x3+y+y2_y3+x+x2", 6),
    "bicycle_90": ("bicycle_15_3_x9+y+y2_1+x2+x7", 10),
    "bicycle_108": ("bicycle_9_6_x3+y+y2_y3+x+x2", 10),
    "bicycle_144": ("bicycle_12_6_x3+y+y2_y3+x+x2", 12),
    "bicycle_288": ("bicycle_12_12_x3+y2+y7_y3+x+x2", 18),
}
_TERM = r"(?:1|x\d{0,4}(?:y\d{0,4})?|y\d{0,4})"
_BICYCLE = re.compile(rf"bicycle_(\d{{1,9}})_(\d{{1,9}})_({_TERM}(?:\+{_TERM})*)_({_TERM}(?:\+{_TERM})*)")
_BY_DISTANCE = {"surface": families.surface, "color_488": families.color_488, "color_666": families.color_666}
_BY_LENGTH = {"hamming": families.hamming, "reed_muller": families.reed_muller}
_MEMBERS: dict[str, Callable[[], Code]] = {
    "tesseract": lambda: families.extended_hamming("tesseract", 4),
    "extended_hamming_32": lambda: families.extended_hamming("extended_hamming_32", 5),
    "quadratic_residue_47": lambda: families.quadratic_residue(47),
    "cube_8": families.cube,
    "doubled_15": lambda: _doubled(3),
    "doubled_49": lambda: _doubled(5),
    "doubled_95": lambda: _doubled(7),
}
_DOUBLED_FROM = {3: "steane", 5: "color_488_5", 7: "golay"}  # by the distance

NAMES = (
    *_SPORADIC,
    *_MEMBERS,
    *(f"{family}_{d}" for family in _BY_DISTANCE for d in (3, 5, 7, 9)),
    *(f"{family}_{n}" for family in _BY_LENGTH for n in (15, 31)),
    *_BICYCLES,
    "iceberg_6",
    "steane_on_steane",
    "iceberg_10_on_iceberg_8",
)


def from_catalogue(name: str) -> Code | None:
    """The code of that name, or None if the name is of no known form."""
    code = _build(name)
    if code is None or name not in _PUBLISHED_ORDER:
        return code
    place = [int(word) for word in _PUBLISHED_ORDER[name].split()]

    def moved(rows: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(gf2.from_support(place[qubit] for qubit in gf2.support(row)) for row in rows)

    return replace(code, x_rows=moved(code.x_rows), z_rows=moved(code.z_rows))


def doubled_code(code: Code) -> Code | None:
    """The doubled code of a self-dual code with k = 1, whose first qubits are the code as a face."""
    is_self_dual = len(gf2.Span([*code.x_rows, *code.z_rows])) == code.n // 2
    if code.k != 1 or not is_self_dual or code.d is None or code.d - 2 not in (1, *_DOUBLED_FROM):
        return None
    smaller = _doubled(code.d - 2)
    return families.doubled(f"doubled_{2 * code.n + smaller.n}", code, smaller)


def _doubled(d: int) -> Code:
    if d == 1:
        return Code("one_qubit", 1, (), ())
    face, smaller = from_catalogue(_DOUBLED_FROM[d]), _doubled(d - 2)
    assert face
    return families.doubled(f"doubled_{2 * face.n + smaller.n}", face, smaller)


def _build(name: str) -> Code | None:
    if name in _SPORADIC:
        x_text, z_text = _SPORADIC[name]
        x, z = ([[int(q) for q in row.split()] for row in text.split(",")] for text in (x_text, z_text or x_text))
        return code_from_supports(name, 1 + max(map(max, x + z)), x, z)
    if name in _MEMBERS:
        return _MEMBERS[name]()
    if "_on_" in name:
        return _concatenation(name)
    if match := _BICYCLE.fullmatch(_BICYCLES[name][0] if name in _BICYCLES else name):
        rows, columns = int(match[1]), int(match[2])
        require_size(2 * rows * columns)
        code = families.bivariate_bicycle(name, rows, columns, _polynomial(match[3]), _polynomial(match[4]))
        return _citing(code, _BICYCLES[name][1], "arXiv:2308.07915") if name in _BICYCLES else code
    family, _, size = name.rpartition("_")
    if re.fullmatch(r"[1-9][0-9]{0,8}", size):
        if family in _BY_DISTANCE:
            return _of_distance(name, _BY_DISTANCE[family], int(size))
        if family == "iceberg":
            return _iceberg(int(size))
        if family == "cat":
            require_size(int(size))
            return families.cat(int(size))
        if family in _BY_LENGTH:
            return _of_length(name, _BY_LENGTH[family], int(size))
    return None


def _iceberg(n: int) -> Code:
    if n < 4 or n % 2:
        raise InputError(f"There is no iceberg_{n}: the number is the length, one of 4, 6, 8, …")
    require_size(n)
    return families.iceberg(n)


def _concatenation(name: str) -> Code | None:
    """The name may list several levels, from the outermost in."""
    *outer_names, innermost = name.split("_on_")
    code = from_catalogue(innermost)
    for outer in map(from_catalogue, reversed(outer_names)):
        if not (code and outer):
            return None
        if not code.k:
            raise InputError(f"There is no {name}: {code.name} has no logical qubit to hold the outer code.")
        require_size(outer.n * code.n)
        code = families.concatenated(name, outer, code)
    return code


def _of_distance(name: str, build: Callable[[int], Code], d: int) -> Code:
    if d < 2 or (d % 2 == 0 and build is not families.surface):
        raise InputError(f"There is no {name}: the number is the distance, from 2 for surface, else 3, 5, 7, …")
    if d > 99:
        raise InputError(f"{name} is over the limit on code size. The number in the name is the distance.")
    return _citing(build(d), d, "the family's construction")


def _of_length(name: str, build: Callable[[int], Code], n: int) -> Code:
    if n < 7 or n & (n + 1):
        raise InputError(f"There is no {name}: the number is the length, one of 7, 15, 31, 63, …")
    require_size(n)
    return build(n.bit_length())


def _citing(code: Code, d: int, source: str) -> Code:
    return replace(code, cited=dict.fromkeys(Pauli, Distance(d, d, source)))


def _polynomial(text: str) -> families.Polynomial:
    def exponent(variable: str, term: str) -> int:
        match = re.search(rf"{variable}(\d*)", term)
        return int(match[1] or 1) if match else 0

    return [(exponent("x", term), exponent("y", term)) for term in text.split("+")]
