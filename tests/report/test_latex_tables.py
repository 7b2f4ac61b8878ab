"""What the LaTeX tables say. test_latex.py sets them."""

import random
import re

import pytest

from ftsp._report import latex
from ftsp._report.latex_tables import circuits_table, rates_table
from tests.made_up import circuit, frames, rates_of


def body(table):
    """Its rows, without the commands that only arrange them."""
    text = table.split("\\hline")[3].strip().replace("{[}", "[").replace("{]}", "]")
    text = re.sub(r"\\multicolumn.*itshape (.*)\}", r"\1", text)
    return [line.strip() for line in re.sub(r"\\noalign.*\n|\\enspace |\\\\", "", text).splitlines()]


def test_only_equals_share_a_section():
    rows = [
        circuit("a"),
        circuit("b", frame=True, cnots=13),
        circuit("c", max_depth=1, file=None, cnots=None, depth=None, qubits=None, status="infeasible"),
        circuit("d", code="my_code", method="theirs", target="outside", certified=False, rule="correctable"),
    ]
    assert body(circuits_table(frames(rows)[0])) == [
        "Steane [[7,1,3]], zero state, t = 1",
        "fewest CNOTs & 11 & 5 & 8",
        r"fewest CNOTs, depth $\leq$ 1, & -- & -- & --",
        "none exists &  &  &",
        "Steane [[7,1,3]], zero state, t = 1, Pauli frame allowed",
        "fewest CNOTs & 13 & 5 & 8",
        r"my\_code [[7,1]], zero state, t = 1, correctable rule",
        "theirs, NOT CERTIFIED & 11 & 5 & 8",
    ]


def test_rates_large_and_small_have_one_form():
    row = circuit("a")
    assert body(rates_table(*frames([row], rates_of(row, ps=[1e-6, 0.1]))))[1:] == [
        r"fewest CNOTs & $1.00{\times}10^{-6}$ & $>0.9999$ & $2.00^{+0.20}_{-0.20}{\times}10^{-11}$",
        r"11 CNOTs, depth 5 & $1.00{\times}10^{-1}$ & 0.3138 & $2.00^{+0.20}_{-0.20}{\times}10^{-1}$",
    ]


@pytest.mark.parametrize(
    ("figures", "text"),
    [((0, 0, 0), "0"), ((0, 0, 9.991e-7), r"$<1.00{\times}10^{-6}$"), ((1e-9, 0, 2e-5), r"$<2.00{\times}10^{-5}$")],
)
def test_a_rate_that_is_only_bounded(figures, text):
    assert latex.with_interval(*figures) == text


def test_a_printed_interval_holds_the_true_one():
    generator = random.Random(1)
    for _ in range(2000):
        value, spread = 10 ** generator.uniform(-20, -1), 1 + 10 ** generator.uniform(-5, 0.9)
        text = latex.with_interval(value, value / spread, value * spread)
        middle, above, below, power = map(float, re.findall(r"[-+]?[\d.]+", text.replace("}10^", "")))
        unit = 10**power
        assert abs(middle - value / unit) <= 0.00501
        assert -1e-7 < middle + above - value * spread / unit < 0.0101
        assert -1e-7 < value / spread / unit - (middle + below) < 0.0101
