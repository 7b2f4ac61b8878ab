import pandas as pd
import pytest
from markdown_it import MarkdownIt

from ftsp._report.markup import cell_text, to_latex, to_markdown

FRAME = pd.DataFrame(
    {
        "code_name": ["color_488_5", None],
        "cnots": pd.array([48, None], dtype="Int64"),
        "rate": [1.704e-7, 0.94791],
        "certified": pd.array([True, False], dtype="boolean"),
    }
)


def test_markdown():
    assert to_markdown(FRAME).splitlines() == [
        "| code_name   | cnots |   rate | certified |",
        "| ----------- | ----: | -----: | --------- |",
        "| color_488_5 |    48 | 1.7e-7 | yes       |",
        "|             |       | 0.9479 | no        |",
    ]


def test_latex():
    assert [" ".join(line.split()) for line in to_latex(FRAME).splitlines()[2:]] == [
        r"\begin{tabular}{lrrl}",
        r"\toprule",
        r"code name & cnots & rate & certified \\",
        r"\midrule",
        r"color\_488\_5 & 48 & $1.7 \times 10^{-7}$ & yes \\",
        r"& & 0.9479 & no \\",
        r"\bottomrule",
        r"\end{tabular}}",
    ]


def test_names_stay_text_in_markdown():
    names = ["a|b", r"a\|b", "<b>x</b>", "*a* _b_ __c__", "[x](y)", "![x](y)", "`a`", "&amp;", "~~a~~", "two\nlines"]
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(to_markdown(pd.DataFrame({"name": names})))
    cells = [[(child.type, child.content) for child in token.children] for token in tokens if token.type == "inline"]
    assert cells == [[("text", name.replace("\n", " "))] for name in ["name", *names]]


def test_names_stay_text_in_latex():
    row = to_latex(pd.DataFrame({"name": [r"[\input{a}] 5% & $#~^"]})).splitlines()[6]
    assert row == r"{[}\textbackslash{}input\{a\}{]} 5\% \& \$\#\textasciitilde{}\textasciicircum{} \\"


def test_a_table_without_rows_keeps_its_header():
    assert len(to_markdown(FRAME[:0]).splitlines()) == 2
    assert "cnots & rate" in to_latex(FRAME[:0])


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0"), (48.0, "48"), (1e-3, "1e-3"), (1e-10, "1e-10"), (6.04e-20, "6.04e-20"), (0.99996, "0.99996")],
)
def test_numbers(value, text):
    assert cell_text(value) == text
