import shutil

import pytest

from tests.pipeline.helpers import SMALL, run


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    run(folder, SMALL)
    return folder


@pytest.fixture
def clone(small_run, tmp_path):
    """The small run as git would hand it over: elsewhere, with new file times and without the ignored folders."""
    ignored = shutil.ignore_patterns(".work", ".snakemake", "logs")
    return shutil.copytree(small_run, tmp_path / "clone", ignore=ignored, copy_function=shutil.copyfile)
