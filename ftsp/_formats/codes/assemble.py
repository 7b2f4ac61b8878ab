"""From what a file holds to a code, or to the reason why it is none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import permutations
from operator import or_
from statistics import mode

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.codes.content import Block, Content, Row, bits
from ftsp._formats.codes.formats import LAYOUTS, Format, Formats, choose
from ftsp._formats.codes.logicals import checked_logicals
from ftsp._formats.codes.names import INTERLEAVED, REMEDY, may_put_z_first, types_in
from ftsp._keywords import option
from ftsp._model.codes.code import Code, odd_pair, require_size

_MOST_NOTES = 30


def assemble(content: Content, name: str, origin: str, formats: Formats) -> Code:
    blocks = _settled(content, origin, formats)
    lengths = [row.n >> bool(b.layout) for b in blocks if not b.logical and not _is_open(b) for row in b.rows if row.n]
    n = next(iter(lengths or [n for key, n in content.claims if key == "n"]), 0)
    blocks = _unlisted(blocks, n, origin, formats)
    n = n or next((row.n for row in rows_of(block for block in blocks if not block.binary)), 0)
    blocks = [_operators(block, n, origin, formats) for block in blocks]
    checks, logicals = ([block for block in blocks if block.logical is side] for side in (False, True))
    _require_agreement(checks, origin)
    code = _code_of(rows_of(checks), name, origin)
    for key, claimed in content.claims:
        if claimed != getattr(code, key):
            raise InputError(
                f"{origin} says {key} = {claimed}, but its checks give {key} = {getattr(code, key)}. "
                f"Look for a missing or wrong row, or correct {key}."
            )
    given, notes = checked_logicals(code, logicals, rows_of(checks), origin)
    notes += dict.fromkeys(content.notes[:_MOST_NOTES])
    if len(content.notes) > _MOST_NOTES:
        notes.append(f"{origin}: skipped {len(content.notes) - _MOST_NOTES} more of the same kind.")
    return replace(code, given_logicals=given, notes=tuple(notes))


def rows_of(blocks: Iterable[Block]) -> list[Row]:
    return [row for block in blocks for row in block.rows]


def same_span(first: Sequence[int], second: Sequence[int]) -> bool:
    return len(gf2.Span(first)) == len(gf2.Span(second)) == len(gf2.Span([*first, *second]))


def same_code(a: Code, b: Code) -> bool:
    same_checks = a.n == b.n and same_span(a.x_rows, b.x_rows) and same_span(a.z_rows, b.z_rows)
    return same_checks and a.given_logicals == b.given_logicals


def _is_open(block: Block) -> bool:
    return block.binary and not block.kind and not block.layout


def _settled(content: Content, origin: str, formats: Formats) -> list[Block]:
    """Give each matrix of checks a type or a layout, unless it only repeats checks that other blocks give."""
    checks = [block for block in content.blocks if not block.logical]
    complete = len({block.kind for block in checks} - {None}) == 2
    mixed = any(not block.binary or block.layout for block in checks)
    matrices, others = list[Block](), list[Block]()
    for block in content.blocks:
        again = block.name and not block.kind and (complete or mixed)
        (others if block.logical or not block.binary or block.layout or again else matrices).append(block)
    if not rows_of(matrices) or (mixed and all(matrix.kind for matrix in matrices)):
        return content.blocks
    if not complete and not formats.intersection(LAYOUTS):
        _require_x_first(content.remarks, unnamed_pair=len(matrices) == 2 and not matrices[0].kind)
    _common_width([row for matrix in matrices for row in matrix.rows[:1]], "entries", origin)
    layout = next((layout for layout in LAYOUTS if layout in formats), None) or _layout(matrices, origin, formats)
    return _laid_out(matrices, layout, origin) + others


def _require_x_first(remarks: Sequence[tuple[str, str]], unnamed_pair: bool) -> None:
    """Of two matrices without headings, the type that is mentioned first could be that of the first."""
    types = ""
    for where, remark in in_time(remarks):
        types += types_in(remark)
        if (unnamed_pair and types.startswith("Z")) or may_put_z_first(remark) or INTERLEAVED.search(remark):
            raise InputError(
                f"{where}: {excerpt(remark)} could mean that the X part does not come before the Z part. "
                f"Put X first and remove this line, or say how to read the rows with {option('format')}."
            )


def _layout(matrices: Sequence[Block], origin: str, formats: Formats) -> Format:
    """Tell from the matrices whether they are [X | Z], or Hx and Hz. If they leave that open, refuse them."""
    first, last, vectors = matrices[0], matrices[-1], [row.x for row in rows_of(matrices)]
    options = [Format.SYMPLECTIC, Format.INTERLEAVED][: 1 + first.may_interleave]
    if not any(m.apart for m in matrices[1:]) and (fitting := [o for o in options if not _fault(matrices, o)]):
        question = "The columns could be all X parts and then all Z parts, or X and Z parts in turn"
        return choose(formats, question, *fitting) if fitting[1:] else fitting[0]
    width, cut, clash = rows_of(matrices)[0].n, len(first.rows), odd_pair(vectors, vectors)
    # Two matrices are Hx and Hz, unless a blank line may merely have cut a self-dual code's one matrix in two.
    if first.kind is not last.kind:
        pair = not any(matrix.name for matrix in matrices if not matrix.kind)  # H is not the other half of Hz
    else:
        pair = not first.kind if last.apart else same_span(vectors[:cut], vectors[cut:]) or bool(clash)
    if not (pair and len(matrices) == 2) and len({matrix.kind for matrix in matrices} - {None}) < 2:
        faults = {layout: _fault(matrices, layout) for layout in (Format.SYMPLECTIC, Format.INTERLEAVED)}
        advice = [
            f"Read with {option('format', layout)}, {fault or 'it is a code'}." for layout, fault in faults.items()
        ]
        raise InputError(
            f"{origin} holds one {len(vectors)} x {width} matrix, and a CSS code needs Hx and Hz. Give the other one "
            f"too: HX_FILE,HZ_FILE. If it is Hx above Hz, use {option('format', Format.STACKED)}."
            + f" If it is both Hx and Hz, use {option('format', Format.SELF_DUAL)}." * (not clash)
            + "".join(f" {line}" for line in advice[: 2 - bool(faults[Format.INTERLEAVED])] if width % 2 == 0)
        )
    # [Hx | 0] and [0 | Hz] always commute, so they would pass for a code on twice the qubits.
    stacked = _laid_out(matrices, Format.STACKED, origin)
    x, z = (reduce(or_, (row.x for m in stacked if m.kind is kind for row in m.rows), 0) for kind in Pauli)
    if width > 4 and width % 2 == 0 and x == (1 << width // 2) - 1 and z == x << width // 2:
        raise InputError(
            f"{origin}: the right half of Hx and the left half of Hz are all 0. If the rows are [X | Z], use "
            f"{option('format', Format.SYMPLECTIC)}. If each column is a qubit, use {option('format', Format.STACKED)}."
        )
    return Format.STACKED


def _laid_out(matrices: Sequence[Block], layout: Format, origin: str) -> list[Block]:
    if layout in (Format.SYMPLECTIC, Format.INTERLEAVED):
        return [matrix._replace(layout=layout) for matrix in matrices]
    if len({matrix.kind for matrix in matrices} - {None}) == 2:
        if bare := rows_of(matrix for matrix in matrices if not matrix.kind):
            raise InputError(f"{origin}: the matrix at {bare[0].place} has no heading. Name it Hx or Hz.")
        return list(matrices)
    rows = rows_of(matrices)
    if layout is Format.SELF_DUAL:
        return [Block(rows, kind=kind) for kind in Pauli]
    if len(matrices) != 2 and len(rows) % 2:
        raise InputError(f"{origin} has an odd number of rows. Put one blank line between Hx and Hz.")
    a, b = matrices if len(matrices) == 2 else (Block(rows[: len(rows) // 2]), Block(rows[len(rows) // 2 :]))
    kind = a.kind or (b.kind or Pauli.Z).dual
    return [a._replace(kind=kind), b._replace(kind=kind.dual)]


def _fault(matrices: Sequence[Block], layout: Format) -> str | None:
    """Say why this layout gives no CSS code with checks of both types, or contradicts the labels. None if it fits."""
    try:
        blocks = [_operators(matrix._replace(layout=layout), 0, "it", Formats()) for matrix in matrices]
        code = _code_of(rows_of(blocks), "", "it")
    except InputError as error:
        return str(error).removeprefix("it: ").partition(":")[0].rstrip(".")
    if any(row.z if block.kind is Pauli.X else row.x for block in blocks if block.kind for row in block.rows):
        return "its rows are not of the type that it names"
    return None if code.x_rows and code.z_rows else "it has checks of one type only"


def _operators(block: Block, n: int, origin: str, formats: Formats) -> Block:
    """Turn bits into Pauli operators. They are X and Z parts if the block says so, or if each qubit has two."""
    if not block.binary or not block.rows:
        return block
    half, odd = divmod(block.rows[0].n, 2)
    if not block.layout and (half != n or odd or (block.kind and not block.logical)):
        if block.logical and not block.kind:
            raise InputError(f"{origin}: the logical operator at {block.rows[0].place} has no type. Name it Lx or Lz.")
        kinds = [block.kind] if block.kind else list(Pauli)  # a further matrix H must be both Hx and Hz
        return block._replace(rows=[r if k is Pauli.X else r._replace(x=0, z=r.x) for k in kinds for r in block.rows])
    if odd:
        raise InputError(f"{origin} has {block.rows[0].n} columns, so it is not [X | Z]. Remove any column of signs.")
    interleaved = Format.INTERLEAVED in ([block.layout] if block.layout else formats)
    x, z = (slice(0, None, 2), slice(1, None, 2)) if interleaved else (slice(half), slice(half, None))
    texts = ((f"{row.x:0{row.n}b}"[::-1], row.place) for row in block.rows)
    return block._replace(rows=[Row(bits(text[x]), bits(text[z]), half, place) for text, place in texts])


def _unlisted(blocks: list[Block], n: int, origin: str, formats: Formats) -> list[Block]:
    """Give the operators that list their qubits the code's length, and count their qubits from 0."""
    listed = reduce(or_, (row.listed for row in rows_of(blocks)), 0)
    in_lists = [block for block in blocks if any(row.listed and row.negative is None for row in block.rows)]
    if in_lists and listed < 4 and (n < 3 or not all(block.logical for block in in_lists)):
        raise InputError(f"{origin}: rows this short could be bits or lists of qubits. Write them as Pauli strings.")
    base = 0
    if listed and (not listed & 1 or Format.ONE_BASED in formats):
        question = "No row lists qubit 0, so the qubits could be counted from 0 or from 1"
        base = int(choose(formats, question, Format.ONE_BASED, Format.ZERO_BASED) is Format.ONE_BASED)
    n = n or listed.bit_length() - base
    if outside := next((row for row in rows_of(blocks) if row.listed & base or row.listed >> n + base), None):
        raise InputError(f"{origin}: {outside.place} must list distinct numbers from {base} to {n + base - 1}.")
    return [
        block._replace(rows=[r._replace(x=r.x >> base, z=r.z >> base, n=n) if r.listed else r for r in block.rows])
        for block in blocks
    ]


def _require_agreement(blocks: Sequence[Block], origin: str) -> None:
    """Two names that each promise the checks of a type must give the same ones, or an extra row would pass unseen."""
    for part, kind in enumerate(Pauli):
        named: dict[str, list[Row]] = {}
        for block in blocks:
            if block.name and (block.kind is kind or any(row[part] for row in block.rows)):
                named.setdefault(block.name, []).extend(block.rows)
        for (a, own), (b, others) in in_time(permutations(named.items(), 2)):
            span = gf2.Span(row.x if kind is Pauli.X else row.z for row in others)
            if extra := next((row for row in own if (row.x if kind is Pauli.X else row.z) not in span), None):
                raise InputError(
                    f"{origin}: {a!r} and {b!r} could both give the checks, but {extra.place} is no product of the "
                    f"rows of {b!r}. Make them agree, or remove one."
                )


def _common_width(rows: Sequence[Row], unit: str, origin: str) -> int:
    n = mode([row.n for row in rows] or [0])
    if odd := next((row for row in rows if row.n != n), None):
        model = next(row for row in rows if row.n == n)
        raise InputError(f"{origin}: {odd.place} has {odd.n} {unit}, but {model.place} has {n}. Make them equal.")
    return n


def _code_of(rows: Sequence[Row], name: str, origin: str) -> Code:
    if not rows:
        raise InputError(f"{origin} holds no checks. Give Pauli strings or rows of bits. {REMEDY}")
    n = _common_width(rows, "qubits", origin)
    require_size(n)
    vectors = [row.x | row.z << n for row in rows]
    if clash := odd_pair(vectors, [row.z | row.x << n for row in rows]):
        a, b = (rows[index] for index in sorted(clash))
        qubits = gf2.support(a.x & b.z ^ a.z & b.x)
        listed = ", ".join(map(str, qubits[:9])) + ", …" * (len(qubits) > 9)
        raise InputError(
            f"{origin}: {a.place} and {b.place} do not commute: they differ on an odd number of shared qubits "
            f"({listed}, counted from 0). Correct one of the two."
        )
    group = gf2.Span(vectors)
    if mixed := next((row for row in rows if row.x not in group), None):
        raise InputError(
            f"{origin} is not a CSS code: {mixed.place} is no product of X-only and Z-only stabilizers. "
            "Only CSS codes are supported."
        )
    for row in rows:
        # The product of an X part and a Z part is -iY wherever they meet.
        if row.negative not in (None, (row.x & row.z).bit_count() % 4 == 2):
            raise InputError(
                f"{origin}: {row.place} gives an X-only or Z-only stabilizer the sign -1, which is not "
                "supported. Flip the sign of that row, and apply the Pauli gates that restore it after the circuit."
            )
    return Code(name, n, tuple(row.x for row in rows if row.x), tuple(row.z for row in rows if row.z))
