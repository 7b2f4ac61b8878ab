"""What all figures share: a journal column's width, a look that works in grey, users' names as text, repeatable files.

Margins are set by hand, in inches, since matplotlib's layout engines would draw each figure twice more.
"""

from __future__ import annotations

import io
import re
import textwrap
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from PIL import Image

Look = dict[str, Any]  # keywords of a matplotlib line

WIDTH = 3.4
EDGE = 0.1  # the room at the free sides of a panel
LINE = 0.125  # the height of a line of text

# Okabe and Ito's palette without its yellow, which is faint on white. In grey, the markers tell series apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "os^DvPX<>*d"
_DASHES = {"-": "", "--": (3.7, 1.6), ":": (1, 1.65)}
# matplotlib ships both, so no installed font has a say. The first is narrow, and quick to embed.
_FONTS = ["STIXGeneral", "DejaVu Sans"]
_SETTINGS: dict[Any, Any] = {
    "font.family": _FONTS,
    "font.size": 8,
    "axes.labelsize": 9,
    "axes.labelpad": 1,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.88",
    "lines.linewidth": 0.9,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.6,
    "figure.dpi": 300,
    "pdf.fonttype": 42,  # TrueType: journals refuse matplotlib's default, Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "ftsp",
    **dict.fromkeys(("axes.linewidth", "grid.linewidth", "xtick.major.width", "ytick.major.width"), 0.5),
    **dict.fromkeys(("xtick.major.pad", "ytick.major.pad"), 2),
    **dict.fromkeys(("xtick.minor.width", "ytick.minor.width"), 0.4),
}
_LEGEND = {"frameon": False, "handlelength": 2.2, "labelspacing": 0.3, "columnspacing": 1.2, "borderpad": 0}
_HANDLE = 0.47  # what a legend's column takes beside its text
_PNG_COLOURS, _PNG_MOST_PIXELS = 128, 30_000
_SVG = "http://www.w3.org/2000/svg"


@contextmanager
def styled() -> Iterator[None]:
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def look(index: int) -> Look:
    """The colour and marker of the index-th series."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def semantics(looks: dict[str, Look]) -> Look:
    """The keywords with which seaborn draws each row as it is, in the look of its `series`."""
    return {
        "hue": "series",
        "style": "series",
        "palette": {name: own["color"] for name, own in looks.items()},
        "markers": {name: own["marker"] for name, own in looks.items()},
        "dashes": {name: _DASHES[own.get("linestyle", "-")] for name, own in looks.items()},
        "markeredgecolor": "auto",
        "markeredgewidth": _SETTINGS["lines.markeredgewidth"],
        "estimator": None,
        "legend": False,
    }


def text_width(text: str) -> float:
    widths = (text_to_path.get_text_width_height_descent(line, FontProperties(), False)[0] for line in text.split("\n"))
    return max(widths) / 72


def wrapped(text: str, inches: float) -> str:
    """In lines of at most that width, with a first break before the last brackets."""
    text = _printable(text)
    name, bracket, rest = text.rpartition(" (")
    if bracket and text_width(text) > inches:
        return f"{_filled(name, inches)}\n{_filled('(' + rest, inches)}"
    return _filled(text, inches)


def _filled(text: str, inches: float) -> str:
    lines, characters = text, len(text)
    while characters > 1 and (width := text_width(lines)) > inches:
        characters = max(1, min(characters - 1, int(characters * 1.1 * inches / width)))
        lines = textwrap.fill(text, characters, break_on_hyphens=False)
    return lines


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def column_figure(
    caption: str, height: float, legend: dict[str, Look], left: float = 0.54, below: float = 0.4, **grid: Any
) -> tuple[Figure, list[Axes]]:
    """A grid of panels of that height, with the legend under it. The caption is in the file, but not in the picture."""
    figure = Figure(figsize=(WIDTH, height))
    figure.set_label(_printable(caption))
    if legend:
        labels = [wrapped(label, WIDTH - _HANDLE) for label in legend]
        columns = max(1, min(len(labels), int(WIDTH / (_HANDLE + max(map(text_width, labels))))))
        # Labels are set afterwards, since matplotlib hides those that start with an underscore.
        handles = [Line2D([], [], **own) for own in legend.values()]
        box = figure.legend(handles, ["-"] * len(labels), loc="lower center", ncols=columns, **_LEGEND)
        for text, label in zip(box.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False, linespacing=1.1)
        below += box.get_window_extent().height / figure.dpi + EDGE
    figure.set_figheight(whole := round(EDGE + height + below, 2))
    margins = {"left": left / WIDTH, "right": 1 - EDGE / WIDTH, "top": 1 - EDGE / whole, "bottom": below / whole}
    return figure, list(
        figure.subplots(**grid, squeeze=False, gridspec_kw=margins | {"hspace": 0.08, "wspace": 0.25}).flat
    )


def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as a file's bytes, without the date and version that would make two runs differ."""
    unstamped = {
        "svg": ("Date", "Creator", "Format", "Type"),
        "png": ("Software",),
        "pdf": ("CreationDate", "Creator", "Producer"),
    }
    metadata = dict.fromkeys(unstamped[kind]) | {"Title": str(figure.get_label())}
    data, dpi = io.BytesIO(), min(figure.dpi, _PNG_MOST_PIXELS / figure.get_figheight())
    with styled():
        figure.savefig(data, format=kind, dpi=dpi, metadata=metadata)
        shrink = {"svg": _small_svg, "png": _small_png}.get(kind)
        return shrink(data.getvalue()) if shrink else data.getvalue()


def _small_png(data: bytes) -> bytes:
    """A palette looks the same at a third of the size, and datasets are committed."""
    picture, small = Image.open(io.BytesIO(data)), io.BytesIO()
    palette = picture.convert("RGB").quantize(_PNG_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette.save(small, "png", dpi=picture.info["dpi"])
    return small.getvalue()


def _small_svg(data: bytes) -> bytes:
    """Half the size: each style once, and no indentation, needless digits or groups that only have a name."""
    root = ET.fromstring(data)
    classes: dict[str, str] = {}
    for element in reversed(list(root.iter())):
        element.tag, element.tail = element.tag.removeprefix(f"{{{_SVG}}}"), None
        if len(element):
            element.text = None
        for name in {"d", "x", "y", "transform"} & element.attrib.keys():
            element.set(name, " ".join(re.sub(r"(\.\d\d)\d+", r"\1", element.attrib[name]).split()))
        if own := element.attrib.pop("style", None):
            element.set("class", classes.setdefault(own, f"s{len(classes)}"))
            if element.tag == "text" and element.text and (size := re.search(r"([\d.]+)px", own)):
                # A viewer without Times has a wider font, which would run out of the picture.
                length = 72 * text_width(element.text) * float(size[1]) / _SETTINGS["font.size"]
                element.attrib |= {"textLength": f"{length:.1f}", "lengthAdjust": "spacingAndGlyphs"}
        element[:] = [
            kept
            for child in element
            if child.tag != "metadata"
            for kept in (child if child.tag == "g" and set(child.attrib) <= {"id"} else [child])
        ]
    sheet = "".join(f".{name}{{{own}}}" for own, name in classes.items())
    ET.SubElement(root, "style").text = sheet.replace("'STIXGeneral'", "STIXGeneral, 'Times New Roman', Times, serif")
    root.set("xmlns", _SVG)
    ET.register_namespace("xlink", "http://www.w3.org/1999/xlink")
    return ET.tostring(root, encoding="unicode").encode() + b"\n"
