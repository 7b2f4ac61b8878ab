"""Which circuits share a figure, what it calls them, and where it draws them."""

import io
import xml.etree.ElementTree as ET

import pytest
import stim
from matplotlib.text import Text
from PIL import Image

from ftsp._report.curves import rates_figure
from ftsp._report.figures import figures_for, labelled_rates
from ftsp._report.fronts import front_figure
from ftsp._report.style import rendered, styled
from tests.made_up import circuit, frames, rates_of

HAMMING = {"code": "hamming_15", "n": 15, "k": 7, "cnots": 25}
CAT = {"code": "cat_16", "n": 16, "k": 0, "d": None, "faults": 4}
ODD_NAME = "_$a_b$ <i>\\frac{ 量子\0" + "W" * 60


def figures_of(circuits, rates=None):
    rates = rates or [rate for index, row in enumerate(circuits, 1) for rate in rates_of(row, index)]
    return figures_for(*frames(circuits, rates))


def drawn(name, circuits, rates=None):
    shown = figures_of(circuits, rates)[name]
    return rates_figure(shown.caption, labelled_rates(shown))


def legend(figure):
    return [
        text.get_text().replace("\n", " ")
        for text in figure.legends[0].get_texts()
        if "unencoded" not in text.get_text()
    ]


def test_circuits_that_are_not_equals_share_no_figure():
    kinds = {"plain": {}, "frame": {"frame": True}, "grid": {"device": "grid_5x5"}, "table": {"corrects": 1}}
    figures = figures_of([circuit(name, target="front", **own) for name, own in kinds.items()])
    assert sorted(list(figure.circuits.id) for figure in figures.values()) == sorted([[name] for name in kinds] * 2)
    for tag, said in (("frame", "Pauli frame"), ("grid_5x5", "on a 5×5 grid"), ("c1", "correcting 1 fault")):
        assert said in figures[f"front-steane-zero-t1-{tag}"].caption
        assert said in figures[f"rates-steane-zero-paper-{tag}-front"].caption
    assert "idling 0.3" in figures["rates-steane-zero-paper-front"].caption


def test_the_legend_says_what_sets_each_circuit_apart():
    circuits = [
        circuit("a", max_depth=7),
        circuit("b", rule="correctable"),
        circuit("c", method="sat", target="depth", faults=2),
        circuit("d", method="theirs", target="outside", certified=False),
    ]
    assert legend(drawn("rates-steane-zero-paper", circuits)) == [
        "t = 1, search, fewest CNOTs, depth ≤ 7 (11 CNOTs, depth 5)",
        "t = 1, correctable rule, search, fewest CNOTs (11 CNOTs, depth 5)",
        "t = 1, theirs, NOT CERTIFIED (11 CNOTs, depth 5)",
        "t = 2, SAT synthesis, least depth (11 CNOTs, depth 5)",
    ]


def test_the_legend_names_the_noise_that_a_circuit_was_tuned_for_if_it_is_another():
    circuits = [circuit("a", target="error", noise="paper"), circuit("b", target="error", noise="h2")]
    labels = [label.partition(" (")[0] for label in legend(drawn("rates-steane-zero-paper", circuits))]
    assert labels == ["lowest logical error rate", "lowest logical error rate under “h2” noise"]


def test_a_circuit_is_drawn_once_and_no_two_share_a_label():
    circuits = [
        circuit("a"),
        circuit("b", target="depth"),
        circuit("c", target="qubits"),
        circuit("d", target="qubits"),
    ]
    rates = [rate for row, factor in zip(circuits, (1, 1, 2, 3), strict=True) for rate in rates_of(row, factor)]
    labels = [label.partition(" (")[0] for label in legend(drawn("rates-steane-zero-paper", circuits, rates))]
    assert labels == ["fewest CNOTs; least depth", "fewest qubits, circuit 1", "fewest qubits, circuit 2"]


def test_the_overview_names_k_and_takes_each_codes_best_plain_circuit():
    circuits = [
        circuit("weak", certified=False),
        circuit("lenient", rule="correctable"),
        circuit("best", cnots=25),
        circuit("worse"),
        circuit("hamming", **HAMMING),
        circuit("cat", **CAT),
    ]
    figure = drawn("overview-zero-paper", circuits)
    assert legend(figure) == ["Steane [[7,1,3]] (k = 1, 25 CNOTs)", "Hamming [[15,7,3]] (k = 7, 25 CNOTs)"]
    assert [line.get_ydata()[1] for line in figure.axes[0].lines[:2]] == pytest.approx([3e-6, 5e-6])


def test_the_total_error_and_an_unencoded_qubit_stand_beside_the_logical_error():
    rates = rates_of(row := circuit("a"), 1, heavy_error_rate=5e-7, reset=2.0, readout=5.0)
    logical, total, _ = drawn("rates-steane-zero-paper", [row], rates).axes
    assert total.lines[0].get_ydata() - logical.lines[0].get_ydata() == pytest.approx([5e-7] * 3)
    bare = stim.Circuit("R 0\nX_ERROR(0.02) 0\nM(0.05) 0\nDETECTOR rec[-1]").detector_error_model()
    for axes in (logical, total):
        assert axes.lines[-1].get_xydata()[-1] == pytest.approx([0.01, bare[0].args_copy()[0]])


def test_a_cat_state_is_drawn_with_its_heavy_errors():
    errors, _, _ = drawn("rates-cat_16-zero-paper", [circuit("cat", **CAT)]).axes
    assert errors.get_ylabel() == "Heavy X error rate"
    assert errors.lines[0].get_ydata() == pytest.approx([1e-8, 1e-6, 1e-4])


def test_a_bound_is_an_open_mark_and_no_part_of_the_curve():
    rates = rates_of(row := circuit("a"), 1)
    rates[0] |= {"logical_error_rate": 0.0, "low": 0.0, "high": 3e-7}
    figure = drawn("rates-steane-zero-paper", [row], rates)
    curve, bound, _ = figure.axes[0].lines
    assert (list(curve.get_xdata()), bound.get_xydata().tolist()) == ([1e-3, 1e-2], [[1e-4, 3e-7]])
    assert bound.get_markerfacecolor() == "white"
    assert "upper bound" in legend(figure)[-1]


def test_many_circuits_get_a_row_each():
    circuits = [circuit(str(depth), target="front", depth=depth) for depth in range(1, 13)]
    errors, _, _ = drawn("rates-steane-zero-paper-front", circuits).axes
    for rate, height in errors.lines[1].get_xydata():
        beside = min(errors.get_yticklabels(), key=lambda text: abs(text.get_position()[1] - height))
        assert beside.get_text() == f"11 CNOTs, depth {round(rate / 1e-6)}"
    assert len(errors.lines[1].get_xydata()) == 12


def awkward(case):
    row = circuit("a", method=ODD_NAME, target="outside")
    if case == "front":
        return front_figure(ODD_NAME, frames([row, circuit("b", target="front", cnots=1200, depth=100)])[0])
    rates = {
        "curves": rates_of(row, ps=(0.0, 1e-6, 1.1e-6)),
        "one p": rates_of(row, 1e-9, ps=[1.0], source="device", acceptance=0.99995),
        "none accepted": rates_of(row, acceptance=0.0, logical_error_rate=None),
        "refused": rates_of(row, acceptance=None),
    }
    return drawn("rates-steane-zero-paper", [row], rates[case])


@pytest.mark.parametrize("case", ["front", "curves", "one p", "none accepted", "refused"])
def test_all_text_is_legible_and_within_a_column(case):
    figure = awkward(case)
    svg = ET.fromstring(rendered(figure, "svg"))
    shown = " ".join(svg.itertext())
    assert all(0 < float(text.get("textLength")) < 3.4 * 72 for text in svg.findall(".//{*}text") if text.text)
    assert ("_$a_b$ <i>\\frac{" in shown) == (case != "refused")
    assert figure.get_figwidth() == 3.4
    with styled():
        left, bottom, right, top = figure.get_tightbbox().extents
    assert min(left, bottom, 3.4 - right, figure.get_figheight() - top) > -0.005
    assert min(text.get_fontsize() for text in figure.findobj(Text)) >= 8


def test_the_files_repeat_and_hold_the_caption():
    first, second = (
        {
            kind: rendered(front_figure("A & B", frames([circuit("a", target="front")])[0]), kind)
            for kind in ("svg", "pdf", "png")
        }
        for _ in range(2)
    )
    assert first == second
    assert ET.fromstring(first["svg"]).findtext("{*}title") == "A & B"
    assert b"/FontFile2" in first["pdf"] and b"/Type3" not in first["pdf"] and b"Date" not in first["pdf"]
    assert Image.open(io.BytesIO(first["png"])).width == 3.4 * 300
