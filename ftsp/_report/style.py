"""What all figures share: a look that needs no colour vision, users' names as plain text, and repeatable files."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure
from PIL import Image

# Okabe and Ito's palette without its yellow, which is faint on white. Seven colours and nine markers make 63 pairs.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX<>"
_SETTINGS: dict[Any, Any] = {
    "svg.hashsalt": "ftsp",
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), 11),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 10),
    "lines.markeredgewidth": 1,
}
_LEGEND_WIDTH = 56
_PNG_COLOURS = 128


@contextmanager
def styled() -> Iterator[None]:
    with style.context(["seaborn-v0_8-whitegrid", "seaborn-v0_8-paper", _SETTINGS]):
        yield


def look(index: int) -> dict[str, Any]:
    """The colour and marker of the index-th series."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)], "markersize": 6.5}


def add_title(figure: Figure, text: str) -> None:
    figure.suptitle(textwrap.fill(text, round(10 * figure.get_figwidth())), parse_math=False)


def _wrapped(label: str) -> str:
    """A long label breaks before the figures in its last brackets."""
    name, bracket, figures = label.rpartition(" (")
    parts = [name, f"({figures}"] if bracket and len(label) > _LEGEND_WIDTH else [label]
    return "\n".join(textwrap.fill(part, _LEGEND_WIDTH) for part in parts)


def add_legend(figure: Figure, handles: list[Any], labels: list[str]) -> None:
    """A legend under the panels. The figure grows to make room for it."""
    wrapped = [_wrapped(label) for label in labels]
    columns = min(
        len(labels), max(1, int(figure.get_figwidth() / (0.6 + 0.078 * min(_LEGEND_WIDTH, max(map(len, labels))))))
    )
    # Labels are set afterwards: matplotlib hides those that start with an underscore.
    legend = figure.legend(handles, ["-"] * len(labels), loc="outside lower center", ncols=columns, frameon=False)
    for text, label in zip(legend.get_texts(), wrapped, strict=True):
        text.set(text=label, parse_math=False)
    lines = sum(label.count("\n") + 1 for label in wrapped)
    figure.set_figheight(figure.get_figheight() + 0.22 * -(-lines // columns))


def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as a file's bytes, without the date and version that would make two runs differ."""
    unstamped = {"svg": ("Date", "Creator"), "png": ("Software",), "pdf": ("CreationDate", "Creator", "Producer")}
    data = io.BytesIO()
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(data, format=kind, dpi=100, metadata=dict.fromkeys(unstamped[kind]))
    if kind == "png":  # a palette looks the same at a third of the size, and datasets are committed
        picture, data = Image.open(data).convert("RGB"), io.BytesIO()
        picture.quantize(_PNG_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(data, "png")
    return data.getvalue()
