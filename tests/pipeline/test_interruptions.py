"""After `kill -9` or a full disk, the same command finishes with the same files."""

import os
import random
import resource
import signal
import subprocess
import time
from functools import partial

import pytest

from tests.pipeline.helpers import FTSP, SMALL, ftsp, published, run, write_config

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("kill", [os.killpg, os.kill], ids=["every process", "the main process alone"])
def test_kill_at_any_stage(small_run, tmp_path, kill):
    arguments, out = ["run", "--config", write_config(tmp_path, SMALL), "--out", tmp_path / "out"], tmp_path / "out"
    delays = random.Random(1)
    for sign in ("logs/batch/*", "store/searches/**/seed-*", "circuits/*", "counts/*", "store/reports/figures/*"):
        with subprocess.Popen([*FTSP, *arguments], stderr=subprocess.DEVNULL, start_new_session=True) as process:
            while process.poll() is None and not any(out.glob(sign)):
                time.sleep(0.005)
            time.sleep(delays.uniform(0, 0.05))
            assert process.poll() is None
            kill(process.pid, signal.SIGKILL)
        reference = published(small_run / "out")
        assert all(data == reference[name] for name, data in published(out).items() if ".partial-" not in name)
    assert ftsp(*arguments).returncode == 0
    assert published(out) == published(small_run / "out")


def test_writes_that_fail_halfway(small_run, tmp_path):
    """A cap on file size fails a write in its middle, as a full disk does, and needs no root."""
    arguments = ["run", "--config", write_config(tmp_path, SMALL), "--out", tmp_path / "out"]
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}  # Python would keep a file that was cut short
    for limit in (0, 3000, 20_000):
        cap = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        failed = subprocess.run([*FTSP, *arguments], preexec_fn=cap, env=environment, capture_output=True, text=True)
        assert failed.returncode != 0
        assert "Traceback" not in failed.stderr
    run(tmp_path, SMALL)
    assert published(tmp_path / "out") == published(small_run / "out")
