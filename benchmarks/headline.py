"""Write the dataset's tables and figure into the README and docs/dataset.md. Run: python benchmarks/headline.py"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from matplotlib.figure import Figure
from measured import ROOT, Table, scientific, write_block

from ftsp._files import replacing
from ftsp._report import layout
from ftsp._report.columns import Row
from ftsp._report.published import Published, published_for
from ftsp._report.style import look, rendered, styled
from ftsp._report.tables import read_csv, records
from ftsp._report.words import code_words

HEADLINE = ("steane", "color_488_5", "surface_5", "golay", "color_488_7", "color_488_9", "color_488_11")
PEHAM = "arXiv:2408.11894"
P = {"paper": 1e-3, "si1000": 1e-3, "h2": 1.4e-3}
PLAIN = {"blocks": 1, "frame": False, "device": None, "corrects": 0, "max_qubits": None}
WIDE = 2  # a rate whose interval spans more than this factor is shown as that interval


@cache
def _read(name: str) -> list[Row]:
    return records(read_csv((ROOT / "results" / name).read_text(encoding="utf-8")))


def rows(target: str = "cnots", **wanted: Any) -> list[Row]:
    found = (row for row in _read(layout.CIRCUITS) if (wanted | {"target": target}).items() <= row.items())
    return sorted(found, key=lambda row: (not row["faults"], row["faults"], row["n"], row["code"]))


def smallest(code: str, **wanted: Any) -> Row:
    """The row for the fewest CNOTs, at the code's usual t unless that is given."""
    return rows(code=code, **PLAIN | {"state": "zero", "max_depth": None} | wanted)[0]


def rate(row: Row, noise: str) -> Row:
    wanted = row["id"], noise, P[noise]
    return next(rate for rate in _read(layout.RATES) if (rate["id"], rate["noise"], rate["p"]) == wanted)


def both_types(row: Row, noise: str) -> float:
    return rate(row, noise)["total_error_rate"]


def rival(row: Row) -> Published | None:
    """The smallest published circuit that is known to keep the row's cap."""
    cap = row["max_depth"]
    fitting = (other for other in published_for(row) if not cap or (other.depth and other.depth <= cap))
    return min(fitting, key=lambda other: other.cnots, default=None)


def peham(row: Row) -> Published | None:
    return next((other for other in published_for(row) if other.source == PEHAM and not row["max_depth"]), None)


def _name(row: Row) -> str:
    name = f"`{row['code']}`" + " [[{n},{k},{d}]]".format_map(row) * bool(row["k"])
    return (
        name + f", {row['state']}" * (row["state"] != "zero") + f", depth ≤ {row['max_depth']}" * bool(row["max_depth"])
    )


def _ours(row: Row, base: str = "../") -> str:
    return f"[{row['cnots']} / {row['depth']}]({base}results/{row['file']})"


def _size(other: Published | None) -> str:
    return "" if other is None else f"{other.cnots}" + f" / {other.depth}" * bool(other.depth)


def _theirs(other: Published | None) -> str:
    return "" if other is None else _size(other) + (f" ({scientific(other.rate)})" if other.rate else "")


def _source(other: Published | None) -> str:
    return other.citation if other else ""


def _logical(row: Row, noise: str) -> str:
    return _estimate(*map(rate(row, noise).get, ("logical_error_rate", "low", "high")))


def _estimate(value: float, low: float, high: float) -> str:
    if not high:
        return "0"
    return scientific(value) if high <= WIDE * low else f"{scientific(low)} to {scientific(high)}"


def _kept(row: Row, noise: str) -> str:
    share = rate(row, noise)["acceptance"]
    if share > 0.9999:
        return "100%" if share == 1 else "over 99.99%"
    return f"{share:.2%}" if share > 0.995 else f"{share:.0%}" if share > 0.095 else f"{share:.1%}"


def headline() -> str:
    columns = ("Code", "t", "ftsp", "Best published", "Logical error rate", "Errors on trapped ions", "Tuned for them")
    table = Table(*columns)
    for row in map(smallest, HEADLINE):
        tuned = [
            f"{scientific(both_types(safe, 'h2'))}, in {safe['cnots']} CNOTs"
            for safe in rows("total_error", code=row["code"])
        ]
        on_ions = [scientific(both_types(row, "h2")), *tuned] if tuned else ["", ""]
        table.add(_name(row), row["faults"], _ours(row, ""), _size(rival(row)), _logical(row, "paper"), *on_ions)
    return (
        f"{table}\n\nSizes are CNOTs / depth, for the zero state and t faults. The logical error rate is at p = 1e-3\n"
        "without readout noise. The last two columns have a model of Quantinuum's H2-1 with its readout, and add the\n"
        "heavy errors of the other Pauli type; the last is for the lowest total, which accepts fewer runs."
    )


def beside_published() -> Table:
    table = Table("Code", "t", "ftsp", "Rate, `paper`", "Rate, `h2`", "Best published", "Source", "Peham et al.")
    for row in (row for row in rows(**PLAIN) if row["k"]):
        ours = _ours(row), _logical(row, "paper"), _logical(row, "h2")
        table.add(_name(row), row["faults"], *ours, _theirs(rival(row)), _source(rival(row)), _theirs(peham(row)))
    return table


def tuned_circuits() -> Table:
    columns = ("Code", "Target", "Tuned for", "CNOTs", "Accepted", "Logical error rate", "Heavy error rate")
    table = Table(*columns, "Gain, `paper`", "Gain, `h2`")
    for row in (*rows("total_error"), *rows("error")):
        noise, pair = row["noise"], (smallest(row["code"]), row)
        heavy = [
            _estimate(*map(rate(each, noise).get, ("heavy_error_rate", "heavy_low", "heavy_high"))) for each in pair
        ]
        table.add(
            f"`{row['code']}`",
            f"`{row['target']}`",
            f"`{noise}`",
            f"{pair[0]['cnots']} → [{row['cnots']}](../results/{row['file']})",
            *(" → ".join(cell(each, noise) for each in pair) for cell in (_kept, _logical)),
            " → ".join(heavy),
            *(f"{both_types(pair[0], model) / both_types(row, model):.2g}" for model in ("paper", "h2")),
        )
    return table


def with_a_frame() -> Table:
    table = Table("Code", "t", "With a frame", "Rate, `paper`", "Rate, `h2`", "ftsp without one")
    for row in rows(frame=True, device=None):
        front = rows("front", **{key: row[key] for key in ("code", "state", "faults")})
        plain = [other for other in front if other["depth"] <= row["max_depth"]]
        without = _ours(min(plain, key=lambda other: other["cnots"])) if plain else "None found"
        table.add(_name(row), row["faults"], _ours(row), _logical(row, "paper"), _logical(row, "h2"), without)
    return table


def on_devices() -> Table:
    columns = ("Code", "t", "Device", "Frame allowed", "ftsp", "Rate, `paper`", "Rate, `si1000`", "Accepted, `si1000`")
    table = Table(*columns, "Published", "Source")
    for row in (row for row in rows() if row["device"]):
        request = _name(row), row["faults"], f"`{row['device']}`", "yes" * row["frame"]
        rates = _logical(row, "paper"), _logical(row, "si1000"), _kept(row, "si1000")
        table.add(*request, _ours(row), *rates, _size(rival(row)), _source(rival(row)))
    return table


def with_corrections() -> Table:
    columns = ("Code", "t", "Corrects", "ftsp", "Accepted", "Rate", "Rate of all runs", "Published, longest branch")
    table = Table(*columns)
    for row in (row for row in rows() if row["corrects"]):
        all_runs = [rate(row, "paper")[f"deterministic_{field}"] for field in ("error_rate", "low", "high")]
        rates = _kept(row, "paper"), _logical(row, "paper"), "" if all_runs[0] is None else _estimate(*all_runs)
        table.add(_name(row), row["faults"], row["corrects"], _ours(row), *rates, _size(rival(row)))
    return table


def other_states() -> Table:
    table = Table("State", "t", "Rule", "ftsp", "Accepted", "Rate", "Lower bound of arXiv:2603.05391")
    for row in (row for row in rows() if row["blocks"] > 1 or not row["k"]):
        heavy = map(rate(row, "paper").get, ("heavy_x_rate", "heavy_x_low", "heavy_x_high"))
        shown = _logical(row, "paper") if row["k"] else _estimate(*heavy)
        table.add(_name(row), row["faults"], row["rule"], _ours(row), _kept(row, "paper"), shown, _size(rival(row)))
    return table


def standing() -> str:
    """How the circuits without a frame, a device or corrections compare."""
    margins = [other.cnots - row["cnots"] for row in rows(**PLAIN) if row["k"] and (other := rival(row))]
    fewer, more = sum(margin > 0 for margin in margins), sum(margin < 0 for margin in margins)
    return (
        f"Of the {len(margins)} rows with a published figure, ftsp has fewer CNOTs in {fewer}, as many in "
        f"{margins.count(0)}, and more in {more or 'none'}."
    )


def devices_sentence() -> str:
    chip, free = smallest("color_488_5", device="grid_8x8"), smallest("color_488_5")
    return (
        f"Steane's code takes {smallest('steane', device='heavy_hex_5')['cnots']} CNOTs on a heavy-hex chip, and "
        f"`color_488_5` {chip['cnots']} on a square grid, against {free['cnots']} where any two qubits can meet."
    )


def depth_sentence() -> str:
    color, golay = (smallest(code, frame=True, max_depth=3)["cnots"] for code in ("color_488_5", "golay"))
    return f"With a Pauli frame, three layers hold `color_488_5` in {color} CNOTs and `golay` in {golay}."


def deterministic_sentence() -> str:
    steane, color = smallest("steane", corrects=1), smallest("color_488_5", corrects=2)
    return (
        f"One fixed circuit and a table correct any fault of Steane's code in {steane['cnots']} CNOTs, and any two of "
        f"`color_488_5` in {color['cnots']}."
    )


def states_sentence() -> str:
    pair, cat = smallest("steane", state="bell", blocks=2), smallest("cat_32")
    return (
        f"A Bell pair of two Steane blocks takes {pair['cnots']} CNOTs under the {pair['rule']} rule, and a cat state "
        f"of 32 qubits that tolerates {cat['faults']} faults takes {cat['cnots']}."
    )


def figure() -> bytes:
    shown = [row for row in rows(max_depth=None, **PLAIN) if row["faults"] > 1 and row["k"] and rival(row)]
    shown.sort(key=lambda row: row["cnots"])
    labels = [f"{code_words(row)}, t = {row['faults']}" for row in shown]
    series = {
        "ftsp": [row["cnots"] for row in shown],
        "Best published": [rival(row).cnots for row in shown],
        "Peham et al.": [peham(row) and peham(row).cnots for row in shown],
    }
    with styled():
        drawing = Figure(figsize=(5.5, 2.6), layout="constrained")
        axes = drawing.subplots()
        axes.hlines(labels, series["ftsp"], series["Best published"], color="0.7", zorder=1)
        for index, (name, cnots) in enumerate(series.items()):
            hollow = {"markerfacecolor": "none", "markersize": 6.5} if name == "Peham et al." else {}
            axes.plot(cnots, labels, linestyle="none", label=name, **(look(index) | hollow))
        axes.set(xlabel="CNOTs to prepare logical zero (fewer is better)", xscale="log")
        axes.set_xticks([50, 100, 200, 500, 1000], labels=[50, 100, 200, 500, 1000])
        axes.invert_yaxis()
        axes.legend(loc="upper right")
    return rendered(drawing, "svg")


def write_blocks(write_block: Callable[[str, object], None]) -> None:
    write_block("headline", headline())
    write_block("on devices", devices_sentence())
    write_block("at depth 3", depth_sentence())
    write_block("deterministic", deterministic_sentence())
    write_block("other states", states_sentence())
    write_block("dataset beside published", beside_published())
    write_block("dataset standing", standing())
    write_block("dataset tuned", tuned_circuits())
    write_block("dataset with a frame", with_a_frame())
    write_block("dataset on devices", on_devices())
    write_block("dataset with corrections", with_corrections())
    write_block("dataset other states", other_states())


if __name__ == "__main__":
    write_blocks(write_block)
    with replacing(ROOT / "docs/headline.svg") as temporary:
        temporary.write_bytes(figure())
