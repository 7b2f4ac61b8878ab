"""The manual's measured blocks, and the benchmarks that write them."""

import ast
import sys
from pathlib import Path

import measured
import pytest

ROOT = Path(__file__).parents[1]
PAGE = "A\n<!-- benchmarks/a.py: first -->\nold\n<!-- end -->\n<!-- benchmarks/a.py: second -->\n<!-- end -->\nB\n"


def written_by(script):
    """The names that a script gives to `write_block`."""
    calls = [node for node in ast.walk(ast.parse(script.read_text("utf-8"))) if isinstance(node, ast.Call)]
    names = [call.args[0] for call in calls if ast.unparse(call.func).endswith("write_block")]
    return {(script.name, name.value) for name in names if isinstance(name, ast.Constant)}


def test_each_block_has_its_benchmark_and_each_benchmark_its_block():
    manual = "\n".join(page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    blocks = [(block["script"], block["name"]) for block in measured.BLOCK.finditer(manual)]
    assert len(blocks) == manual.count("\n<!-- benchmarks/") == len({name for _, name in blocks})
    assert set(blocks) == {block for script in ROOT.glob("benchmarks/*.py") for block in written_by(script)}


def test_guides_and_reference_hold_no_measured_tables():
    with_blocks = {page.name for page in ROOT.glob("docs/*.md") if measured.BLOCK.search(page.read_text("utf-8"))}
    assert with_blocks == {"benchmarks.md", "dataset.md"}


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(measured, "ROOT", tmp_path)
    monkeypatch.setattr(sys, "argv", ["a.py"])
    (tmp_path / "README.md").write_text(PAGE)
    return tmp_path / "README.md"


def test_a_full_run_replaces_its_block_and_nothing_else(page):
    table = measured.Table("State", "CNOTs")
    table.add(r"|0> \1", 11)
    measured.write_block("first", table)
    assert page.read_text() == PAGE.replace("old", "| State | CNOTs |\n|---|---|\n| \\|0> \\1 | 11 |")


def test_a_partial_run_and_an_unknown_name_change_nothing(page):
    with pytest.raises(LookupError, match="0 blocks named 'third'"):
        measured.write_block("third", "new")
    measured.write_block("first", "new", full=False)
    sys.argv.append("steane")
    measured.write_block("first", "new")
    assert page.read_text() == PAGE
