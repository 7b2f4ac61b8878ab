"""Imports point one way, and the public surface is what we promised."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import ftsp
from ftsp._cli.main import app
from ftsp._request import FIELDS

PACKAGE = Path(ftsp.__file__).parent
LAYERS = [
    "_model",
    "_formats",
    "_certify",
    "_rates",
    "_library",
    "_synthesis",
    "_report",
    "_pipeline",
    "_cli",
]


def runtime_imports(layer):
    """Pairs of a file and a module of ours that it imports other than for type checking."""

    def walk(node):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            return
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        for child in ast.iter_child_nodes(node):
            yield from walk(child)

    files = sorted((PACKAGE / layer).rglob("*.py"))
    assert files
    return [
        (path.name, name) for path in files for name in walk(ast.parse(path.read_text())) if name.startswith("ftsp.")
    ]


def test_no_stage_imports_a_later_one():
    for index, layer in enumerate(LAYERS):
        later = [pair for pair in runtime_imports(layer) if pair[1].split(".")[1] in LAYERS[index + 1 :]]
        # A circuit can write itself as text, so it alone calls the writers.
        assert [pair for pair in later if pair[0] != "circuit.py" or "reader" in pair[1]] == []


def test_synthesis_uses_the_certifier_only_as_a_black_box():
    used = {name.split(".")[2] for _, name in runtime_imports("_synthesis") if name.startswith("ftsp._certify")}
    assert used == {"check", "certificate", "loading"}


def test_the_public_names_remain():
    promised = (
        "Certificate CertificationError Circuit Code Corrections Decoder Device InputError Noise Rate ReadingWarning "
        "Spec Synthesis add_to_library best check decode error_budget error_rates front load_circuit load_code "
        "load_device noisy_stim synthesize"
    )
    assert sorted(ftsp.__all__) == promised.split()
    assert all(getattr(ftsp, name).__doc__ for name in ftsp.__all__)


def test_the_commands_load_nothing_heavy_until_they_run():
    program = "import sys, ftsp._cli.main; print(sorted({'numpy', 'numba', 'stim', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize("function", ["synthesize", "front", "best", "add_to_library"])
def test_a_function_and_its_command_ask_as_the_model_does(function):
    command = get_command(app).commands[{"synthesize": "synth", "add_to_library": "add"}.get(function, function)]
    flags = {flag.name: flag.default for flag in command.params if flag.name in FIELDS}
    keywords = inspect.signature(getattr(ftsp, function)).parameters
    assert flags == {name: keywords[name].default for name in FIELDS if name in keywords}
    assert len(flags) >= 5
