"""Families of codes, built from their definitions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._model.codes.code import Code, code_from_supports

Point = tuple[int, int]
Polynomial = Sequence[Point]  # the exponents of x and y in each term


def _self_dual(name: str, qubits: Sequence[Point], faces: Iterable[Iterable[Point]]) -> Code:
    index = {point: qubit for qubit, point in enumerate(qubits)}
    supports = [[index[point] for point in face if point in index] for face in faces]
    return code_from_supports(name, len(qubits), supports, supports)


def surface(d: int) -> Code:
    """The rotated surface code, row by row, with two-qubit X checks along the top and bottom."""
    x_checks, z_checks = [], []
    for row, column in product(range(-1, d), repeat=2):
        corners = [r * d + c for r in (row, row + 1) for c in (column, column + 1) if 0 <= r < d and 0 <= c < d]
        if (row + column) % 2 and 0 <= column < d - 1:
            x_checks.append(corners)
        elif (row + column) % 2 == 0 and 0 <= row < d - 1:
            z_checks.append(corners)
    return code_from_supports(f"surface_{d}", d * d, x_checks, z_checks)


def color_666(d: int) -> Code:
    """A triangle of the triangular lattice, in which every third point is the centre of a hexagon."""
    side = 3 * (d - 1) // 2
    points = [(row, column) for row in range(side + 1) for column in range(row + 1)]
    around = [(0, 1), (1, 1), (1, 0), (0, -1), (-1, -1), (-1, 0)]
    faces = [[(r + dr, c + dc) for dr, dc in around] for r, c in points if (r + c) % 3 == 2]
    return _self_dual(f"color_666_{d}", [(r, c) for r, c in points if (r + c) % 3 != 2], faces)


def color_488(d: int) -> Code:
    """A right triangle of the square-octagon tiling. Faces are centred on (3i, 3j), squares where i + j is odd.

    All three sides run through the centres of octagons, and each keeps the half octagons of one colour.
    """
    height = (d + 1) // 2
    square = list(product((-1, 1), repeat=2))
    octagon = [(a * x, b * y) for a, b in square for x, y in ((2, 1), (1, 2))]
    faces = []
    for i, j in product(range(1, 2 * height), range(height)):
        wrong_colour = (i == j and j % 2 == 0) or (i + j == 2 * height and j % 2 == 1)
        corners = [(3 * i + x, 3 * j + y) for x, y in (square if (i + j) % 2 else octagon)]
        inside = [(x, y) for x, y in corners if 0 < y < x < 6 * height - y]
        if len(inside) >= 4 and not wrong_colour:
            faces.append(inside)
    return _self_dual(f"color_488_{d}", sorted({point for face in faces for point in face}), faces)


def hamming(r: int) -> Code:
    """[[2^r - 1, 2^r - 1 - 2r, 3]]: qubit q is in the checks given by the bits of q + 1."""
    n = 2**r - 1
    checks = [[q for q in range(n) if (q + 1) >> bit & 1] for bit in range(r)]
    return code_from_supports(f"hamming_{n}", n, checks, checks)


def extended_hamming(name: str, r: int) -> Code:
    """[[2^r, 2^r - 2r - 2, 4]]: one check on all qubits, and one for each bit of a qubit's number."""
    n = 2**r
    checks = [list(range(n)), *([q for q in range(n) if q >> bit & 1] for bit in range(r))]
    return code_from_supports(name, n, checks, checks)


def quadratic_residue(p: int) -> Code:
    """[[p, 1]] for a prime p = 7 (mod 8): the checks are the cyclic shifts of the squares modulo p, 0 among them."""
    checks = [[(root * root + shift) % p for root in range(p)] for shift in range(p // 2)]
    return code_from_supports(f"quadratic_residue_{p}", p, checks, checks)


def reed_muller(r: int) -> Code:
    """[[2^r - 1, 1, 3]]: X checks are the monomials of degree 1, Z checks those of degree 1 to r - 2."""
    n = 2**r - 1

    def monomials(degree: int) -> list[list[int]]:
        masks = [mask for mask in range(1, n + 1) if mask.bit_count() <= degree]
        return [[q for q in range(n) if (q + 1) & mask == mask] for mask in masks]

    return code_from_supports(f"reed_muller_{n}", n, monomials(1), monomials(r - 2))


def iceberg(n: int) -> Code:
    """[[n, n - 2, 2]], with the logical operators of arXiv:2211.06703: X on qubits 0 and i, and Z on i and the last."""
    logicals = {
        Pauli.X: tuple(1 | 1 << qubit for qubit in range(1, n - 1)),
        Pauli.Z: tuple(1 << qubit | 1 << n - 1 for qubit in range(1, n - 1)),
    }
    return Code(f"iceberg_{n}", n, ((1 << n) - 1,), ((1 << n) - 1,), given_logicals=logicals)


def concatenated(name: str, outer: Code, inner: Code) -> Code:
    """An inner block for each qubit of the outer code. Logical qubit i of all inner blocks forms one outer block."""
    starts = range(0, outer.n * inner.n, inner.n)

    def encoded(rows: Sequence[int], pauli: Pauli) -> list[int]:
        return [
            sum(own << starts[block] for block in gf2.support(row)) for own in inner.logicals[pauli] for row in rows
        ]

    x_rows, z_rows = (
        (*(row << start for start in starts for row in inner.checks[pauli]), *encoded(outer.checks[pauli], pauli))
        for pauli in Pauli
    )
    logicals = {pauli: tuple(encoded(outer.logicals[pauli], pauli)) for pauli in Pauli}
    return Code(name, outer.n * inner.n, x_rows, z_rows, given_logicals=logicals)


def cube() -> Code:
    """[[8,3,2]]: qubit q is the corner with q's bits. X on all corners and Z on each face are the checks."""
    faces = [[q for q in range(8) if q >> axis & 1] for axis in range(3)]
    return code_from_supports("cube_8", 8, [range(8)], [range(8), *faces])


def doubled(name: str, code: Code, smaller: Code) -> Code:
    """Two copies of a self-dual code, and then a code with a transversal T and a distance lower by 2.

    The construction is that of "Doubled Color Codes", arXiv:1509.03239. Its logical X acts on all qubits.
    """
    n, size = code.n, 2 * code.n + smaller.n
    everywhere = (1 << size) - 1
    twice, last = (row | row << n for row in code.x_rows), (row << 2 * n for row in smaller.x_rows)
    x_rows = (*twice, *last, everywhere >> n << n)
    return Code(name, size, x_rows, tuple(gf2.nullspace([*x_rows, everywhere], size)))


def bivariate_bicycle(name: str, rows: int, columns: int, a: Polynomial, b: Polynomial) -> Code:
    """Hx = [A | B] and Hz = [Bᵀ | Aᵀ], where x and y shift a torus of `rows` by `columns` (arXiv:2308.07915)."""
    half = rows * columns

    def shifted(i: int, j: int, polynomial: Polynomial, sign: int) -> int:
        vector = 0
        for x, y in polynomial:
            vector ^= 1 << (i + sign * x) % rows * columns + (j + sign * y) % columns
        return vector

    cells = list(product(range(rows), range(columns)))
    x_rows = tuple(shifted(i, j, a, 1) | shifted(i, j, b, 1) << half for i, j in cells)
    z_rows = tuple(shifted(i, j, b, -1) | shifted(i, j, a, -1) << half for i, j in cells)
    return Code(name, 2 * half, x_rows, z_rows)


def cat(n: int) -> Code:
    """[[n, 0]]: its one state is |0…0> + |1…1>."""
    return code_from_supports(f"cat_{n}", n, [range(n)], [(qubit, qubit + 1) for qubit in range(n - 1)])
