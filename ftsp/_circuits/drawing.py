"""Diagrams as SVG and as text. Stim's own are many times larger, and cannot mark faults."""

from __future__ import annotations

from html import escape
from itertools import accumulate

from ftsp._circuits.grid import Cell, Grid
from ftsp._circuits.ops import Gate
from ftsp._deadline import in_time

_ROW, _NARROW, _WIDE, _LEFT, _TOP, _LINE = 20, 14, 26, 40, 32, 15
_CHARACTER = 6  # a generous width of one letter of a caption
_FAULT_COLOUR = "#b84a00"
_SVG_LABELS = {Gate.R: "|0⟩", Gate.RX: "|+⟩", Gate.M: "MZ"}
_TEXT_LABELS = {Gate.R: "|0>", Gate.RX: "|+>", Gate.M: "MZ"}


def draw_svg(grid: Grid, caption: list[str]) -> str:
    """All lines of one kind share one path, which keeps a page of many circuits small."""
    wide = {cell.column for cell in grid.cells if cell.gate is not Gate.CX}
    widths = [_WIDE if column in wide else _NARROW for column in range(grid.columns)]
    edges = list(accumulate(widths, initial=_LEFT))
    x = {column: edges[column] + width // 2 for column, width in enumerate(widths)}
    x |= {-1: _LEFT, grid.columns: edges[-1] + 8}
    bottom = _TOP + _ROW * len(grid.qubits) - _ROW // 2

    def y(row: int) -> int:
        return _TOP + _ROW * row

    def text(at: int, row: int, label: str) -> str:
        return f'<text x="{at}" y="{y(row) + 4}">{label}</text>'

    def boxes(cells: list[Cell]) -> str:
        return "".join(f"M{x[cell.column] - 11} {y(cell.rows[0]) - 8}h22v16h-22z" for cell in cells)

    cnots = [(x[cell.column], *map(y, cell.rows)) for cell in grid.cells if cell.gate is Gate.CX]
    singles = [cell for cell in grid.cells if cell.gate not in (Gate.CX, None)]
    faults = [cell for cell in grid.cells if cell.gate is None]
    faults += [Cell(grid.columns + 1, (row,), None, kind) for row, kind in grid.errors.items()]
    x[grid.columns + 1] = x[grid.columns] + 14
    bands = "".join(f"M{edges[a]} 2H{edges[b + 1]}V{bottom}H{edges[a]}" for a, b in grid.layers[::2])
    wires = "".join(f"M{x[first]} {y(row)}H{x[last]}" for row, first, last in grid.wires)
    lines = "".join(f"M{at} {a}V{b + (5 if b > a else -5)}M{at + 5} {b}h-10a5 5 0 1 1 0 .1" for at, a, b in cnots)
    labels = [text(_LEFT // 2, row, f"q{qubit}") for row, qubit in enumerate(grid.qubits)]
    labels += [text((edges[a] + edges[b + 1]) // 2, -1, str(i)) for i, (a, b) in enumerate(grid.layers, 1)]
    labels += [text(_LEFT // 2, -1, "layer")] * bool(grid.layers)
    labels += [text(x[c.column], c.rows[0], _SVG_LABELS.get(c.gate, c.gate)) for c in singles if c.gate]
    dots = "".join(f"M{at} {control}h0" for at, control, _ in cnots)
    width = max([x[grid.columns] + (30 if grid.errors else 4), *(16 + _CHARACTER * len(line) for line in caption)])
    height = bottom + 4 + _LINE * len(caption) + 6 * bool(caption)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'role="img" font-family="sans-serif" font-size="10" text-anchor="middle">',
        f"<title>A circuit of {len(cnots)} CNOTs on {len(grid.qubits)} qubits</title>",
        f'<path fill="#fff" d="M0 0H{width}V{height}H0"/><path fill="#eef1f5" d="{bands}"/>',
        f'<path stroke="#777" d="{wires}"/><path stroke="#000" fill="none" d="{lines}"/>',
        f'<path stroke="#000" stroke-width="6" stroke-linecap="round" d="{dots}"/>',
        f'<path stroke="#000" fill="#fff" d="{boxes(singles)}"/><g fill="#000">{"".join(labels)}</g>',
    ]
    if faults:
        letters = "".join(text(x[cell.column], cell.rows[0], cell.label) for cell in faults)
        parts.append(
            f'<path fill="{_FAULT_COLOUR}" d="{boxes(faults)}"/><g fill="#fff" font-weight="bold">{letters}</g>'
        )
    for index, line in enumerate(caption, 1):
        at = f'x="{20 if line.startswith(" ") else 8}" y="{bottom + _LINE * index}"'
        parts.append(f'<text {at} fill="#000" text-anchor="start">{escape(line.strip())}</text>')
    return "".join(parts) + "</svg>\n"


def draw_text(grid: Grid, caption: list[str]) -> str:
    """One line for each qubit: @ is a control, X a target, and a fault stands between asterisks."""
    marks: dict[tuple[int, int], str] = {}
    for cell in in_time(grid.cells):
        if cell.gate is Gate.CX:
            marks |= {(row, cell.column): "|" for row in range(min(cell.rows), max(cell.rows))}
            marks |= {(cell.rows[0], cell.column): "@", (cell.rows[1], cell.column): "X"}
        elif cell.gate is None:
            marks[cell.rows[0], cell.column] = f"*{cell.label}*"
        else:
            label = _TEXT_LABELS.get(cell.gate, cell.gate)
            marks[cell.rows[0], cell.column] = label if len(label) > 1 else f"[{label}]"
    widths = [1] * grid.columns
    for (_, column), mark in marks.items():
        widths[column] = max(widths[column], len(mark))
    live = {(row, column) for row, first, last in in_time(grid.wires) for column in range(first, last)}
    lines = []
    for row, qubit in enumerate(in_time(grid.qubits)):
        fills = ["-" if (row, column) in live else " " for column in range(grid.columns)]
        wire = "".join(marks.get((row, c), "").ljust(widths[c] + 1, fill) for c, fill in enumerate(fills))
        error = f" *{grid.errors[row]}*" if row in grid.errors else ""
        lines.append(f"{f'q{qubit}':>{len(str(grid.qubits[-1])) + 1}} {wire}{error}".rstrip())
    return "\n".join(lines + [""] * bool(caption) + caption) + "\n"
