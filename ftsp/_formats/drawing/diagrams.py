"""Diagrams as SVG and as text. Stim's own are many times larger, and cannot mark faults."""

from __future__ import annotations

from html import escape
from itertools import accumulate

from ftsp._deadline import in_time
from ftsp._formats.drawing.grid import DiagramCell, Grid
from ftsp._model.ops import Gate

_ROW, _NARROW, _BOX, _LEFT, _TOP, _LINE = 20, 14, 22, 40, 32, 15
_CHARACTER = 6  # a generous width of one letter of a caption
_FAULT_COLOUR = "#b84a00"
_SVG_LABELS = {Gate.R: "|0⟩", Gate.RX: "|+⟩", Gate.M: "MZ", Gate.T: "T", Gate.T_DAG: "T†"}
_TEXT_LABELS = {Gate.R: "|0>", Gate.RX: "|+>", Gate.M: "MZ", Gate.T: "T", Gate.T_DAG: "[Tdg]"}


def draw_svg(grid: Grid, caption: list[str]) -> str:
    """All lines of one kind share one path, which keeps a page of many circuits small."""
    widths = [_NARROW] * grid.columns
    for cell in grid.cells:
        widths[cell.column] = max(widths[cell.column], 0 if cell.gate is Gate.CX else _box_width(cell) + 4)
    left = max(_LEFT, _CHARACTER * max(map(len, grid.names), default=0) + 10)
    edges = list(accumulate(widths, initial=left))
    x = {column: edges[column] + width // 2 for column, width in enumerate(widths)}
    x |= {-1: left, grid.columns: edges[-1] + 8}
    bottom = _TOP + _ROW * len(grid.qubits) - _ROW // 2

    def y(row: int) -> int:
        return _TOP + _ROW * row

    def text(at: int, row: int, label: str) -> str:
        return f'<text x="{at}" y="{y(row) + 4}">{label}</text>'

    def boxes(cells: list[DiagramCell]) -> str:
        sized = ((x[cell.column], y(cell.rows[0]), _box_width(cell)) for cell in cells)
        return "".join(f"M{at - size // 2} {height - 8}h{size}v16h-{size}z" for at, height, size in sized)

    cnots = [(x[cell.column], *map(y, cell.rows)) for cell in grid.cells if cell.gate is Gate.CX]
    singles = [cell for cell in grid.cells if cell.gate not in (Gate.CX, None)]
    faults = [cell for cell in grid.cells if cell.gate is None]
    faults += [DiagramCell(grid.columns + 1, (row,), None, kind) for row, kind in grid.errors.items()]
    x[grid.columns + 1] = x[grid.columns] + 14
    bands = "".join(f"M{edges[a]} 2H{edges[b + 1]}V{bottom}H{edges[a]}" for a, b in grid.layers[::2])
    wires = "".join(f"M{x[first]} {y(row)}H{x[last]}" for row, first, last in grid.wires)
    lines = "".join(f"M{at} {a}V{b + (5 if b > a else -5)}M{at + 5} {b}h-10a5 5 0 1 1 0 .1" for at, a, b in cnots)
    labels = [text(left // 2, row, name) for row, name in enumerate(grid.names)]
    labels += [text((edges[a] + edges[b + 1]) // 2, -1, str(i)) for i, (a, b) in enumerate(grid.layers, 1)]
    labels += [text(left // 2, -1, "layer")] * bool(grid.layers)
    labels += [
        text(x[c.column], c.rows[0], f"{_SVG_LABELS.get(c.gate, c.gate)} {c.label}".strip()) for c in singles if c.gate
    ]
    dots = "".join(f"M{at} {control}h0" for at, control, _ in cnots)
    right = x[grid.columns] + (30 if grid.errors else 4)
    width = max(
        [
            right + _CHARACTER * max(map(len, grid.updates.values()), default=0),
            *(16 + _CHARACTER * len(line) for line in caption),
        ]
    )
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
    for row, update in grid.updates.items():
        parts.append(f'<text x="{right}" y="{y(row) + 4}" fill="#000" text-anchor="start">{update}</text>')
    for index, line in enumerate(caption, 1):
        at = f'x="{20 if line.startswith(" ") else 8}" y="{bottom + _LINE * index}"'
        parts.append(f'<text {at} fill="#000" text-anchor="start">{escape(line.strip())}</text>')
    return "".join(parts) + "</svg>\n"


def _box_width(cell: DiagramCell) -> int:
    return _BOX + (_CHARACTER * len(cell.label) + 6 if cell.gate and cell.label else 0)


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
            label = _TEXT_LABELS.get(cell.gate, cell.gate) + f":{cell.label}" * bool(cell.label)
            marks[cell.rows[0], cell.column] = label if len(label) > 1 else f"[{label}]"
    widths = [1] * grid.columns
    for (_, column), mark in marks.items():
        widths[column] = max(widths[column], len(mark))
    live = {(row, column) for row, first, last in in_time(grid.wires) for column in range(first, last)}
    lines = []
    margin = max(map(len, grid.names), default=0)
    for row, name in enumerate(in_time(grid.names)):
        fills = ["-" if (row, column) in live else " " for column in range(grid.columns)]
        wire = "".join(marks.get((row, c), "").ljust(widths[c] + 1, fill) for c, fill in enumerate(fills))
        error = f" *{grid.errors[row]}*" if row in grid.errors else ""
        update = f" {grid.updates[row]}" if row in grid.updates else ""
        lines.append(f"{name:>{margin}} {wire}{update}{error}".rstrip())
    return "\n".join(lines + [""] * bool(caption) + caption) + "\n"
