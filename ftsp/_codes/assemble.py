"""From what a file holds to a code, or to the reason why it is none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._codes.code import Code, odd_pair, require_size
from ftsp._codes.formats import LAYOUTS, Format, Formats, choose
from ftsp._codes.logicals import checked_logicals
from ftsp._codes.readers.content import Content, Generator, Matrix, bits
from ftsp._errors import InputError

_MOST_NOTES = 30


def assemble(content: Content, name: str, origin: str, formats: Formats) -> Code:
    generators = [part for part in content.parts if isinstance(part, Generator)]
    matrices = [part for part in content.parts if isinstance(part, Matrix)]
    laid_out = [matrix for matrix in matrices if matrix.layout and not matrix.logical]
    generators += [generator for matrix in laid_out for generator in _side_by_side(matrix, matrix.layout, origin)]
    checks = [matrix for matrix in matrices if not (matrix.layout or matrix.logical)]
    if any(not generator.logical for generator in generators) and all(matrix.kind for matrix in checks):
        generators += [generator for matrix in checks for generator in _typed(matrix, matrix.kind)]
    else:
        generators += _from_matrices(checks, origin, formats)
    widths = [generator.n for generator in generators if generator.n and not generator.logical]
    n = next(iter(widths or [claimed for key, claimed in content.claims if key == "n"]), 0)
    generators = _unlisted(generators, n, origin, formats)
    stabilizers = [generator for generator in generators if not generator.logical]
    code = _from_generators(stabilizers, name, origin)
    for key, claimed in content.claims:
        if claimed != getattr(code, key):
            raise InputError(
                f"{origin} says {key} = {claimed}, but its checks give {key} = {getattr(code, key)}. "
                f"Look for a missing or wrong row, or correct {key}."
            )
    logicals = [generator for generator in generators if generator.logical]
    logicals += [row for matrix in matrices if matrix.logical for row in _logical_rows(matrix, code.n, origin, formats)]
    given = checked_logicals(code, logicals, stabilizers, origin)
    notes = content.notes[:_MOST_NOTES]
    if len(content.notes) > _MOST_NOTES:
        notes.append(f"{origin}: skipped {len(content.notes) - _MOST_NOTES} more of the same kind.")
    return replace(code, _given_logicals=given, _notes=tuple(notes))


def same_span(first: Sequence[int], second: Sequence[int]) -> bool:
    return len(gf2.Span(first)) == len(gf2.Span(second)) == len(gf2.Span([*first, *second]))


def same_code(a: Code, b: Code) -> bool:
    same_checks = a.n == b.n and same_span(a._x_rows, b._x_rows) and same_span(a._z_rows, b._z_rows)
    return same_checks and a._given_logicals == b._given_logicals


def _unlisted(generators: list[Generator], n: int, origin: str, formats: Formats) -> list[Generator]:
    """Give the operators that list their qubits the code's length, and count their qubits from 0."""
    listed = reduce(or_, (generator.listed for generator in generators), 0)
    in_lists = [generator for generator in generators if generator.listed and generator.negative is None]
    if in_lists and listed < 4 and (n < 3 or not all(generator.logical for generator in in_lists)):
        raise InputError(f"{origin}: rows this short could be bits or lists of qubits. Write them as Pauli strings.")
    base = 0
    if listed and (not listed & 1 or Format.ONE_BASED in formats):
        question = "No row lists qubit 0, so the qubits could be counted from 0 or from 1"
        base = int(choose(formats, question, Format.ONE_BASED, Format.ZERO_BASED) is Format.ONE_BASED)
    n = n or listed.bit_length() - base
    if outside := next((g for g in generators if g.listed & base or g.listed >> n + base), None):
        raise InputError(f"{origin}: {outside.place} must list distinct numbers from {base} to {n + base - 1}.")
    return [g._replace(x=g.x >> base, z=g.z >> base, n=n) if g.listed else g for g in generators]


def _logical_rows(matrix: Matrix, n: int, origin: str, formats: Formats) -> list[Generator]:
    if matrix.width == 2 * n:
        return _side_by_side(matrix, matrix.layout or _chosen(formats), origin)
    if matrix.rows and not matrix.kind:
        raise InputError(f"{origin}: the logical operator at {matrix.places[0]} has no type. Name it Lx or Lz.")
    return _typed(matrix, matrix.kind)


def _chosen(formats: Formats) -> Format | None:
    return next((layout for layout in LAYOUTS if layout in formats), None)


def _from_generators(generators: Sequence[Generator], name: str, origin: str) -> Code:
    if not generators:
        raise InputError(f"{origin} holds no checks. Give Pauli strings or rows of bits, under hx and hz if named.")
    n = Counter(generator.n for generator in generators).most_common(1)[0][0]
    if odd := next((generator for generator in generators if generator.n != n), None):
        model = next(generator for generator in generators if generator.n == n)
        raise InputError(f"{origin}: {odd.place} has {odd.n} qubits, but {model.place} has {n}. Make them equal.")
    require_size(n)
    vectors = [generator.x | generator.z << n for generator in generators]
    if clash := odd_pair(vectors, [generator.z | generator.x << n for generator in generators]):
        a, b = (generators[index] for index in sorted(clash))
        qubits = gf2.support(a.x & b.z ^ a.z & b.x)
        listed = ", ".join(map(str, qubits[:9])) + ", …" * (len(qubits) > 9)
        raise InputError(
            f"{origin}: {a.place} and {b.place} do not commute: they differ on an odd number of shared qubits "
            f"({listed}, counted from 0). Correct one of the two."
        )
    group = gf2.Span(vectors)
    if mixed := next((generator for generator in generators if generator.x not in group), None):
        raise InputError(
            f"{origin} is not a CSS code: {mixed.place} is no product of X-only and Z-only stabilizers. "
            "Only CSS codes are supported."
        )
    for generator in generators:
        # The product of an X part and a Z part is -iY wherever they meet.
        if generator.negative not in (None, (generator.x & generator.z).bit_count() % 4 == 2):
            raise InputError(
                f"{origin}: {generator.place} gives an X-only or Z-only stabilizer the sign -1, which is not "
                "supported. Flip the sign of that row, and apply the Pauli gates that restore it after the circuit."
            )
    return Code(name, n, tuple(g.x for g in generators if g.x), tuple(g.z for g in generators if g.z))


def _typed(matrix: Matrix, kind: Pauli | None) -> list[Generator]:
    return [
        Generator(row * (kind is Pauli.X), row * (kind is Pauli.Z), matrix.width or 0, place, kind=kind)
        for row, place in zip(matrix.rows, matrix.places, strict=True)
    ]


def joined(matrices: Sequence[Matrix], origin: str) -> Matrix:
    """One matrix of all the rows."""
    filled = [matrix for matrix in matrices if matrix.rows] or matrices[:1]
    if other := next((matrix for matrix in filled if matrix.width != filled[0].width), None):
        raise InputError(
            f"{origin}: {other.places[0]} has {other.width} entries, but {filled[0].places[0]} has "
            f"{filled[0].width}. Give every row one entry for each qubit."
        )
    rows, places = [row for m in filled for row in m.rows], [place for m in filled for place in m.places]
    return filled[0]._replace(rows=rows, places=places)


def _from_matrices(matrices: Sequence[Matrix], origin: str, formats: Formats) -> list[Generator]:
    if not matrices:
        return []
    whole, layout = joined(matrices, origin), _chosen(formats)
    if layout in (Format.SYMPLECTIC, Format.INTERLEAVED):
        return _side_by_side(whole, layout, origin)
    if not layout and not any(matrix.apart for matrix in matrices[1:]):
        options = [Format.SYMPLECTIC, Format.INTERLEAVED][: 1 + whole.may_interleave]
        if fitting := [option for option in options if _gives_a_code(matrices, option)]:
            question = "The columns could be all X parts and then all Z parts, or X and Z parts in turn"
            return _side_by_side(whole, choose(formats, question, *fitting) if fitting[1:] else fitting[0], origin)
    if matrices[0].kind and len({matrix.kind for matrix in matrices} - {None}) == 2:
        generators = _by_heading(matrices, origin)
        return generators if layout else _unless_padded(generators, origin)
    if layout is Format.SELF_DUAL:
        return _typed(whole, Pauli.X) + _typed(whole, Pauli.Z)
    if layout is Format.STACKED:
        return _stacked(matrices if len(matrices) == 2 else _halves(whole, origin))
    if len(matrices) == 2 and (matrices[1].apart or _is_pair(*matrices)):
        return _unless_padded(_stacked(matrices), origin)
    raise InputError(_advice(whole, len(matrices), origin))


def _gives_a_code(matrices: Sequence[Matrix], layout: Format) -> bool:
    """Whether rows with X and Z parts make a CSS code with checks of both types, and agree with their labels."""
    try:
        generators = [generator for matrix in matrices for generator in _side_by_side(matrix, layout, "")]
        code = _from_generators(generators, "", "")
    except InputError:
        return False
    agree = not any(g.kind and (g.z if g.kind is Pauli.X else g.x) for g in generators)
    return agree and bool(code._x_rows and code._z_rows)


def _unless_padded(generators: list[Generator], origin: str) -> list[Generator]:
    """[Hx | 0] and [0 | Hz] always commute, so they would pass for a code on twice the qubits."""
    x, z = (reduce(or_, parts, 0) for parts in ([g.x for g in generators], [g.z for g in generators]))
    half, odd = divmod(generators[0].n if generators else 0, 2)
    if half > 2 and not odd and x == (1 << half) - 1 and z == x << half:
        raise InputError(
            f"{origin}: the right half of Hx and the left half of Hz are all 0. If the rows are [X | Z], use "
            "--code-format symplectic. If each column is a qubit, use --code-format stacked."
        )
    return generators


def _by_heading(matrices: Sequence[Matrix], origin: str) -> list[Generator]:
    generators, kind = [], None
    for matrix in matrices:
        if matrix.apart and not matrix.kind:
            raise InputError(f"{origin}: the matrix at {matrix.places[0]} has no heading. Name it Hx or Hz.")
        kind = matrix.kind or kind
        generators += _typed(matrix, kind)
    return generators


def _is_pair(first: Matrix, second: Matrix) -> bool:
    """False if a blank line may merely have cut a self-dual code's one matrix in two."""
    rows = [*first.rows, *second.rows]
    return bool(second.kind) or same_span(first.rows, second.rows) or odd_pair(rows, rows) is not None


def _stacked(pair: Sequence[Matrix]) -> list[Generator]:
    first = pair[0].kind or (pair[1].kind or Pauli.Z).dual
    return _typed(pair[0], first) + _typed(pair[1], first.dual)


def _halves(matrix: Matrix, origin: str) -> list[Matrix]:
    half, odd = divmod(len(matrix.rows), 2)
    if odd:
        raise InputError(f"{origin} has an odd number of rows. Put one blank line between Hx and Hz.")
    return [Matrix(matrix.rows[part], matrix.width, matrix.places[part]) for part in (slice(half), slice(half, None))]


def _side_by_side(matrix: Matrix, layout: Format | None, origin: str) -> list[Generator]:
    n, odd = divmod(matrix.width or 0, 2)
    if odd:
        raise InputError(f"{origin} has {matrix.width} columns, so it is not [X | Z]. Remove any column of signs.")
    x, z = (slice(0, None, 2), slice(1, None, 2)) if layout is Format.INTERLEAVED else (slice(n), slice(n, None))
    rows = zip((f"{row:0{2 * n}b}"[::-1] for row in matrix.rows), matrix.places, strict=True)
    return [Generator(bits(row[x]), bits(row[z]), n, place, kind=matrix.kind) for row, place in rows]


def _advice(whole: Matrix, blocks: int, origin: str) -> str:
    what = f"one {len(whole.rows)} x {whole.width} matrix" + f" in {blocks} parts" * (blocks > 1)
    advice = [f"{origin} holds {what}, and a CSS code needs Hx and Hz. Give the other one too: HX_FILE,HZ_FILE."]
    if odd_pair(whole.rows, whole.rows) is None:
        advice.append("If it is both Hx and Hz, use --code-format self-dual.")
    advice.append("If it is Hx above Hz, use --code-format stacked.")
    if (whole.width or 0) % 2 == 0:
        try:
            _from_generators(_side_by_side(whole, Format.SYMPLECTIC, origin), "", "the matrix")
            advice.append("If it is [X | Z], use --code-format symplectic.")
        except InputError as error:
            cause = str(error).removeprefix("the matrix: ").partition(":")[0]
            advice.append(f"Read as [X | Z] (--code-format symplectic), {cause}.")
    if _gives_a_code([whole], Format.INTERLEAVED):
        advice.append("If its columns are X and Z parts in turn, use --code-format interleaved.")
    return " ".join(advice)
