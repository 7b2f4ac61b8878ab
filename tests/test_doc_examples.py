"""Runs each page's examples in order, in an empty folder.

python: is run.
console: each `$` line is run. It must exit with 0, or with the status in a comment such as `# exit status 1`, and print
the lines below it, if there are any. `$ cat FILE` makes a file of those lines, and a command may end with `> FILE`.
yaml: is read as a config, and saved if it starts with a file's name as a comment.
sh: is for what needs the checkout, a cluster or minutes, which other tests run. Here its commands must exist.
"""

import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import yaml
from typer.main import get_command

from ftsp._cli import options
from ftsp._cli.main import app, main
from ftsp._deadline import now
from ftsp._pipeline.config import Experiment
from tests.pipeline import helpers

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.M | re.S)
SLOW = {"hardware.md", "machines.md", "memory.md", "sweep.md"}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOT_RUN = {"", "json", "qasm", "text", "latex"}


def check_shell_line(line):
    program, *arguments = shlex.split(line.removeprefix("sudo "), comments=True)
    if program == "ftsp":
        get_command(app).commands[arguments[0]].make_context(arguments[0], arguments[1:])
    elif program == "make":
        assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
    else:
        assert program in {"python", "pip", "apt-get", "snakemake", "sinter"}
    assert all((ROOT / path).exists() for path in arguments if path.startswith(("config/", "benchmarks/"))), line


def check_config(block):
    content = yaml.safe_load(block)
    if "executor" not in content:  # a profile, which tests/pipeline/test_slurm.py runs
        Experiment.model_validate({"codes": "steane"} | content)
    if name := re.match(r"# (\S+\.yaml)\n", block):
        Path(name[1]).write_text(block, encoding="utf-8")


@pytest.fixture
def run_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def ftsp(arguments):
        if arguments[0] == "run":  # Snakemake takes over its process
            return helpers.ftsp(*arguments)
        monkeypatch.setattr(sys, "argv", ["ftsp", *arguments])
        monkeypatch.setattr(options, "_STARTED", now())  # --seconds counts from the start of the process
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return subprocess.CompletedProcess(arguments, stop.value.code, *capsys.readouterr())

    def console(block):
        for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.M):
            program, *arguments = shlex.split(line, comments=True)
            if program == "cat":
                if not Path(arguments[0]).exists():
                    Path(arguments[0]).write_text(shown, encoding="utf-8")
                assert Path(arguments[0]).read_text("utf-8") == shown
                continue
            assert program == "ftsp"
            redirected = arguments[-2:-1] == [">"]
            expected = re.search(r"#.*exit status (\d)", line)
            done = ftsp(arguments[:-2] if redirected else arguments)
            assert done.returncode == (int(expected[1]) if expected else 0), f"{line}\n{done.stdout}{done.stderr}"
            assert not shown or done.stdout == shown
            if redirected:
                Path(arguments[-1]).write_text(done.stdout, encoding="utf-8")

    def run(text, name):
        variables = {"__name__": "example"}
        for match in BLOCK.finditer(text):
            language, block = match[2], textwrap.dedent(match[3])
            if language == "python":
                lines_before = "\n" * text.count("\n", 0, match.start(3))
                exec(compile(lines_before + block, name, "exec"), variables)
            elif language == "console":
                console(block)
            elif language == "yaml":
                check_config(block)
            elif language == "sh":
                for line in block.replace("\\\n", "").splitlines():
                    check_shell_line(line)
            else:
                assert language in NOT_RUN

    return run


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW)) for page in PAGES]
)
def test_the_examples_run(page, run_page):
    run_page(page.read_text("utf-8"), str(page))


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        ("python\nassert 1 == 2, 'wrong'", "wrong"),
        ("console\n$ ftsp code nothing", "nothing"),
        ("console\n$ ftsp code steane  # exit status 2", "0 == 2"),
        ("console\n$ ftsp code steane\nXXXX", "XXXX"),
        ("console\n$ ls", "ls"),
        ("yaml\nsteeps: 5", "steeps"),
        ("sh\nftsp run --confg mine.yaml", "confg"),
        ("sh\nftsp run --config config/none.yaml", "none.yaml"),
        ("bash\nftsp code steane", "bash"),
    ],
)
def test_a_broken_example_is_noticed(block, complaint, run_page):
    with pytest.raises(Exception, match=complaint):
        run_page(f"Text\n\n```{block}\n```\n", "page")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_the_readme_to_every_page():
    broken = []
    for page in PAGES:
        prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text("utf-8")] == []
