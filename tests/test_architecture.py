"""Imports point one way, and the public surface is what we promised."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from collections import defaultdict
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
    "_advice",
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


def sources(but=()):
    paths = [path for path in sorted(PACKAGE.rglob("*.py")) if path.relative_to(PACKAGE).parts[0] not in but]
    assert len(paths) > 100
    return [(str(path.relative_to(PACKAGE)), ast.parse(path.read_text())) for path in paths]


def test_a_class_name_means_one_thing():
    homes = defaultdict(list)
    for name, tree in sources():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(name)
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}


def test_no_module_reaches_into_the_underscore_members_of_another():
    def is_private(name):
        return (
            name.startswith("_")
            and not name.startswith("__")
            and name not in ("_replace", "_asdict", "_fields", "_make")
        )

    def strays(tree):
        """Members that the module uses, and that it does not define itself."""
        own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        own |= {node.target.id for node in ast.walk(tree) if isinstance(getattr(node, "target", None), ast.Name)}
        used = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and is_private(node.attr)]
        own |= {node.attr for node in used if ast.unparse(node.value) == "self"}
        imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.module != "ftsp")
        return {node.attr for node in used} - own | {
            a.name for node in imports for a in node.names if is_private(a.name)
        }

    # These two files mend what numba and the OpenQASM parser keep private.
    reaching = {name: found for name, tree in sources() if (found := strays(tree))}
    assert reaching.keys() <= {"_kernels.py", "_formats/qasm/syntax.py"}, reaching


def test_only_the_commands_spell_flags():
    """The page, the pipeline and `recommend` write out commands, and so may a message that names its command."""
    flags = {flag for command in get_command(app).commands.values() for own in command.params for flag in own.opts}
    writers = ("_formats/circuits/statement.py", "_advice/recommend.py")
    spelled = [
        (name, node.value)
        for name, tree in sources(but=("_cli", "_report", "_pipeline"))
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and name not in writers
        if flags & set(re.findall(r"--[a-z][a-z-]*", re.sub(r"ftsp [a-z]+( --[a-z-]+( [a-z]+)?)+", "", node.value)))
    ]
    assert spelled == []


@pytest.mark.parametrize("name", [name for name in ftsp.__all__ if name.islower()])
def test_a_function_describes_its_arguments_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(ftsp, name)
    described = re.findall(r"\w+", " ".join(re.findall(r"^    ([\w, ]+):", inspect.getdoc(function), re.M)))
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    (example,) = doctest.DocTestFinder().find(function, globs={})
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_the_public_names_are_those_of_the_manual():
    shown = " ".join(page.read_text("utf-8") for page in PACKAGE.parent.glob("docs/*.md"))
    assert set(re.findall(r"\bftsp\.([A-Za-z]\w+)\b(?![./])", shown)) <= set(ftsp.__all__)
    assert [name for name in ftsp.__all__ if not re.search(rf"[`.]{name}\b", shown)] == []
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
