import os
import shutil

import pytest
from filelock import FileLock

from tests.pipeline.helpers import SMALL, run


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """Made once for all workers. Tests only read it, and change a `clone`."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "small"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "out/store/SHA256SUMS").exists():
            run(folder, SMALL)
    return folder


@pytest.fixture
def clone(small_run, tmp_path):
    """The small run as git would hand it over: elsewhere, with new file times and without the ignored folders."""
    ignored = shutil.ignore_patterns(".work", ".snakemake", "logs")
    return shutil.copytree(small_run, tmp_path / "clone", ignore=ignored, copy_function=shutil.copyfile)
