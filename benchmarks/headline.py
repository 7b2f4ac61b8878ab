"""Write the dataset's tables and figure into the README and docs/dataset.md. Run: python benchmarks/headline.py"""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from functools import cache
from typing import Any

from matplotlib.figure import Figure
from measured import ROOT, Table, scientific, write_block

from ftsp._digits import percent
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
    """It is empty for a circuit that is not rated."""
    wanted = row["id"], noise, P[noise]
    return next((rate for rate in _read(layout.RATES) if (rate["id"], rate["noise"], rate["p"]) == wanted), {})


def rival(row: Row) -> Published | None:
    """The smallest published circuit that is known to keep the row's cap."""
    cap = row["max_depth"]
    fitting = (other for other in published_for(row) if not cap or (other.depth and other.depth <= cap))
    return min(fitting, key=lambda other: other.cnots, default=None)


def peham(row: Row) -> Published | None:
    return next((other for other in published_for(row) if other.source == PEHAM and not row["max_depth"]), None)


def _name(row: Row) -> str:
    name = f"`{row['code']}`" + " [[{n},{k},{d}]]".format_map(row) * bool(row["k"])
    details = [row["state"]] * (row["state"] != "zero") + [f"depth ≤ {row['max_depth']}"] * bool(row["max_depth"])
    details += [f"on `{row['device']}`"] * bool(row["device"]) + [f"correcting {row['corrects']}"] * bool(
        row["corrects"]
    )
    return ", ".join([name, *details])


def _ours(row: Row, base: str = "../") -> str:
    return f"[{row['cnots']} / {row['depth']}]({base}results/{row['file']})"


def _size(other: Published | None) -> str:
    return "" if other is None else f"{other.cnots}" + f" / {other.depth}" * bool(other.depth)


def _source(other: Published | None) -> str:
    return other.citation + f", {other.rule} rule" * (other.rule != "strict") if other else ""


def _logical(row: Row, noise: str) -> str:
    return _estimate(*map(rate(row, noise).get, ("logical_error_rate", "low", "high")))


def _estimate(value: float | None, low: float, high: float) -> str:
    if value is None or not high:
        return "" if value is None else "0"
    return scientific(value) if high <= WIDE * low else f"{scientific(low)} to {scientific(high)}"


def _kept(row: Row, noise: str) -> str:
    return percent(rate(row, noise)["acceptance"])


def _total(row: Row, noise: str) -> str:
    return _estimate(*map(rate(row, noise).get, ("total_error_rate", "total_low", "total_high")))


def _machine(row: Row) -> str:
    return "si1000" if row["device"] else "h2"


def tuned(code: str, **wanted: Any) -> Row:
    return rows("total_error", code=code, **{"state": "zero", "device": None} | wanted)[0]


def textbook(row: Row) -> Row | None:
    wanted = {name: row[name] for name in ("code", "state", "device")} | {"noise": "si1000", "p": P["si1000"]}
    return next((other for other in _read(layout.BASELINES) if wanted.items() <= other.items()), None)


def headline() -> str:
    table = Table("Code", "t", "CNOTs / depth", "Best published", "Qubits", "Accepted", "Logical error rate")
    for row in map(smallest, HEADLINE):
        sizes = _ours(row, ""), _size(rival(row)), row["qubits"]
        table.add(_name(row), row["faults"], *sizes, _kept(row, "paper"), _logical(row, "paper"))
    return f"{table}\n\nThe last two columns are for gates that fail once in 1,000 times, and a perfect final readout."


def beyond_states() -> str:
    steane, color = (smallest(code, state="round") for code in ("steane", "color_488_5"))
    t_state, small, safe = (
        smallest("steane", state="T", frame=True),
        smallest("color_488_5", device="grid_8x8"),
        tuned("color_488_5", device="grid_8x8"),
    )
    paragraphs = (
        "**[Rounds.](docs/rounds.md)** One fixed circuit corrects a block, with no repetition and no branch. It takes "
        f"{steane['cnots']} CNOTs for Steane's code, and {color['cnots']} for `color_488_5`. On a grid, the surface "
        "code's textbook rounds do better.",
        "**[Magic states.](docs/magic.md)** T and CCZ states are certified and rated through their T gates. A T state "
        f"in Steane's code takes {t_state['cnots']} CNOTs, and fails at {_logical(t_state, 'paper')} with "
        f"{_kept(t_state, 'paper')} of the runs accepted.",
        "**[Machines.](docs/machines.md)** Given a chip or a noise model, ftsp looks for the circuit that fails least "
        "there. On a superconducting grid, the smallest circuit for `color_488_5` has a total error rate of "
        f"{_total(small, 'si1000')}, and the tuned one of {_total(safe, 'si1000')}.",
        "**More.** With [a Pauli frame](docs/frames.md), a state takes only three layers of CNOTs. With "
        f"[corrections](docs/corrections.md), Steane's takes {smallest('steane', corrects=1)['cnots']} CNOTs and is "
        "deterministic.",
    )
    return "\n\n".join(textwrap.fill(text, 120, break_on_hyphens=False) for text in paragraphs)


def beside_published() -> Table:
    """Of the rows under a cap on depth, only the shallowest of each request."""
    table = Table("Code", "t", "ftsp", "Logical error rate, `paper`", "Best published", "Source")
    compared = [row for row in rows(max_pauses=None) if rival(row) and row["faults"] and not row["max_qubits"]]
    for row in compared:
        caps = [other["max_depth"] for other in compared if other["max_depth"] and _request(other) == _request(row)]
        if not row["max_depth"] or row["max_depth"] == min(caps):
            table.add(
                _name(row), row["faults"], _ours(row), _logical(row, "paper"), _size(rival(row)), _source(rival(row))
            )
    return table


def _request(row: Row) -> list[object]:
    return [row[name] for name in ("code", "state", "faults", *PLAIN)]


def tuned_circuits() -> Table:
    table = Table("Code", "Machine", "CNOTs", "Accepted", "Total error rate", "Textbook circuit")
    for row in sorted(rows("total_error"), key=lambda row: (row["state"] != "zero", bool(row["device"]))):
        noise, alike = _machine(row), {name: row[name] for name in ("code", "state", "faults", *PLAIN)}
        pair = [*rows(max_depth=None, max_pauses=None, **alike), row]
        usual = textbook(row) if row["device"] else None
        table.add(
            _name(row | {"device": None}),
            f"`{noise}`" + f", `{row['device']}`" * bool(row["device"]),
            " → ".join(f"[{each['cnots']}](../results/{each['file']})" for each in pair),
            *(" → ".join(cell(each, noise) for each in pair) for cell in (_kept, _total)),
            scientific(usual["logical_error_rate"]) + ", routed" * usual["is_routed"] if usual else "",
        )
    return table


def figure() -> bytes:
    shown = [
        row
        for row in rows(max_depth=None, **PLAIN)
        if row["faults"] > 1 and row["k"] and row["state"] == "zero" and rival(row)
    ]
    shown.sort(key=lambda row: row["cnots"])
    labels = [f"{code_words(row)}, t = {row['faults']}" for row in shown]
    series = {
        "ftsp": [row["cnots"] for row in shown],
        "Best published": [rival(row).cnots for row in shown],
        "Peham et al.": [peham(row) and peham(row).cnots for row in shown],
    }
    with styled():
        drawing = Figure(figsize=(5.5, 2.8), layout="constrained")
        axes = drawing.subplots()
        axes.hlines(labels, series["ftsp"], series["Best published"], color="0.7", zorder=1)
        for index, (name, cnots) in enumerate(series.items()):
            hollow = {"markerfacecolor": "none", "markersize": 6.5} if name == "Peham et al." else {}
            axes.plot(cnots, labels, linestyle="none", label=name, **(look(index) | hollow))
        axes.set(xlabel="CNOTs to prepare logical zero (fewer is better)", xscale="log")
        axes.set_xticks(ticks := [50, 100, 200, 500, 1000, 2000, 5000], labels=ticks)
        axes.invert_yaxis()
        axes.legend(loc="upper right")
    return rendered(drawing, "svg")


def write_blocks(write_block: Callable[[str, object], None]) -> None:
    write_block("headline", headline())
    write_block("beyond states", beyond_states())
    write_block("dataset beside published", beside_published())
    write_block("dataset tuned", tuned_circuits())


if __name__ == "__main__":
    write_blocks(write_block)
    with replacing(ROOT / "docs/headline.svg") as temporary:
        temporary.write_bytes(figure())
