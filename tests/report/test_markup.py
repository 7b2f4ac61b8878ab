import pytest
from markdown_it import MarkdownIt

from ftsp._report.columns import CIRCUITS, IMPLIED
from ftsp._report.markup import cell_text, main_columns, to_markdown
from ftsp._report.tables import frame_of

ROWS = [
    {"code_name": "color_488_5", "cnots": 48, "p": 1.704e-7, "certified": True},
    {"code_name": None, "cnots": None, "p": 0.94791, "certified": False},
]


def test_markdown():
    assert to_markdown(frame_of(ROWS, ROWS[0])).splitlines() == [
        "| code_name   |   cnots |      p | certified   |",
        "|:------------|--------:|-------:|:------------|",
        "| color_488_5 |      48 | 1.7e-7 | yes         |",
        "|             |         | 0.9479 | no          |",
    ]


def test_a_column_for_the_kind_of_circuit_is_shown_once_it_says_something():
    plain = dict.fromkeys(CIRCUITS) | IMPLIED | {"code": "steane", "rule": "strict"}
    assert list(main_columns("fronts", frame_of([plain], CIRCUITS))) == ["code"]
    others = [plain | {"rule": "correctable"}, plain | {"corrects": 1, "frame": True}]
    assert list(main_columns("fronts", frame_of([plain, *others], CIRCUITS))) == ["code", "frame", "rule", "corrects"]


def test_names_stay_text_in_markdown():
    names = ["a|b", r"a\|b", "<b>x</b>", "*a* _b_ __c__", "[x](y)", "![x](y)", "`a`", "&amp;", "~~a~~", "two\nlines"]
    table = to_markdown(frame_of([{"name": name} for name in names], ["name"]))
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(table)
    cells = [[(child.type, child.content) for child in token.children] for token in tokens if token.type == "inline"]
    assert cells == [[("text", name.replace("\n", " "))] for name in ["name", *names]]


def test_a_table_without_rows_keeps_its_header():
    header, _ = to_markdown(main_columns("fronts", frame_of([], CIRCUITS))).splitlines()
    assert "cnots" in header


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0"), (48.0, "48"), (1e-3, "1e-3"), (1e-10, "1e-10"), (6.04e-20, "6.04e-20"), (0.99996, "0.99996")],
)
def test_numbers(value, text):
    assert cell_text(value) == text
