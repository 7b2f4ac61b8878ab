"""Runs each page's ```python blocks, and the `$ ftsp` lines of its ```console blocks, in order in an empty folder.

A command must exit with 0, or with the status in a comment such as `# exit status 1` at its end. Output is not
compared. `$ cat FILE` followed by lines makes that file, and a command may end with `> FILE`.
"""

import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from ftsp._cli.main import main

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^( *)```(python|console)\n(.*?)^\1```$", re.M | re.S)
SLOW = {"hardware.md"}
PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if BLOCK.search(page.read_text("utf-8"))
]


@pytest.fixture
def run_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def ftsp(arguments):
        if arguments[0] == "run":  # Snakemake takes over its process
            return subprocess.run([sys.executable, "-m", "ftsp", *arguments]).returncode
        monkeypatch.setattr(sys, "argv", ["ftsp", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    def console(block):
        for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.M):
            program, *arguments = shlex.split(line, comments=True)
            if program == "cat" and not Path(arguments[0]).exists():
                Path(arguments[0]).write_text(shown, encoding="utf-8")
            elif program == "ftsp":
                redirected = arguments[-2:-1] == [">"]
                expected = re.search(r"#.*exit status (\d)", line)
                capsys.readouterr()
                status = ftsp(arguments[:-2] if redirected else arguments)
                output, errors = capsys.readouterr()
                assert status == (int(expected[1]) if expected else 0), f"{line}\n{output}{errors}"
                if redirected:
                    Path(arguments[-1]).write_text(output, encoding="utf-8")

    def run(text, name):
        variables = {"__name__": "example"}
        for match in BLOCK.finditer(text):
            block = textwrap.dedent(match[3])
            if match[2] == "console":
                console(block)
            else:
                lines_before = "\n" * text.count("\n", 0, match.start(3))
                exec(compile(lines_before + block, name, "exec"), variables)

    return run


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES]
)
def test_the_examples_run(page, run_page):
    run_page(page.read_text("utf-8"), str(page))


@pytest.mark.parametrize(
    "block", ["python\nassert False", "console\n$ ftsp code nothing", "console\n$ ftsp code steane  # exit status 2"]
)
def test_a_broken_example_is_noticed(block, run_page):
    with pytest.raises(AssertionError):
        run_page(f"Text\n\n```{block}\n```\n", "page")
