"""An installed package works with no checkout around it."""

import json
import site
import subprocess
import sys
import venv

import pytest

from tests.pipeline.helpers import ROOT, SMALL, table, write_config

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_run_and_synth_outside_the_checkout(tmp_path, route):
    # The new environment borrows this one's libraries, but not its link to the checkout.
    venv.create(tmp_path / "env", symlinks=True)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "libraries.pth").write_text(site.getsitepackages()[0])
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/ftsp"
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT)
        (source,) = tmp_path.glob("dist/*.whl")
    else:
        source = f"git+{ROOT.as_uri()}"
    run(python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed", source, cwd=tmp_path)
    assert str(packages) in run(python, "-c", "import ftsp; print(ftsp.__file__)", cwd=tmp_path)

    found = json.loads(run(command, "synth", "steane", "--method", "greedy", "-o", "s.stim", "--json", cwd=tmp_path))
    assert (found["cnots"], found["certified"]) == (11, True)
    assert json.loads(run(command, "best", "golay", "--json", cwd=tmp_path))["cnots"] <= 127
    if route == "wheel":  # pip builds the same wheel from the URL
        run(command, "run", "--config", write_config(tmp_path, SMALL | {"methods": "greedy"}), cwd=tmp_path)
        assert len(table(tmp_path / "runs/my", "rates")) == 2
    assert "color_488_5" in run(command, "run", "--", "--dry-run", cwd=tmp_path)
