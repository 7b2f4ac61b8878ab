"""cffconvert accepts our CITATION.cff."""

import json
import subprocess
import sys

import pytest
import yaml
from packaging.licenses._spdx import LICENSES

from ftsp._pipeline.config import Release
from ftsp._pipeline.releases.metadata import metadata_files

AUTHORS = [{"name": "Family, Given", "affiliation": "An institute", "orcid": "0000-0000-0000-0001"}, "A group"]
VALIDATE = """
import pathlib, cffconvert
for path in pathlib.Path().glob("*.cff"):
    print(path, flush=True)
    cffconvert.Citation(path.read_text(encoding="utf-8")).validate()
"""


def files(**about):
    return metadata_files(Release.model_validate(about), {})


def test_a_licence_gets_its_proper_case_everywhere():
    written = files(license="cc-by-4.0")
    assert yaml.safe_load(written["CITATION.cff"])["license"] == "CC-BY-4.0"
    assert json.loads(written[".zenodo.json"])["license"] == "CC-BY-4.0"
    assert json.loads(written["datapackage.json"])["licenses"] == [{"name": "CC-BY-4.0"}]


@pytest.mark.parametrize("licence", ["CC-BY", "proprietary", "LicenseRef-mine", "and"])
def test_any_other_licence_is_named_in_the_message(licence):
    citation = yaml.safe_load(files(license=licence)["CITATION.cff"])
    assert (licence in citation["message"], "license" in citation) == (True, False)


@pytest.mark.slow
def test_cffconvert_validates(tmp_path):
    # cffconvert needs an older jsonschema than Snakemake does.
    uv, python = [sys.executable, "-m", "uv", "--quiet", "--system-certs"], tmp_path / "venv/bin/python"
    subprocess.run([*uv, "venv", "--python", sys.executable, tmp_path / "venv"], check=True)
    subprocess.run([*uv, "pip", "install", "--python", python, "cffconvert"], check=True)
    cases = [
        {},
        {"title": "⟦7,1,3⟧: yes", "authors": AUTHORS, "license": "mit", "version": "1.0", "description": "a\n\nb"},
        {"title": "2024-01-01", "authors": [*AUTHORS, *AUTHORS, "Family,", ", Given"], "description": ""},
        *({"title": title, "version": title} for title in ("1e3", "0o7", "09", "null")),
        {"license": "cdla-permissive-2.0"},
        {"license": "proprietary"},
    ]
    citations = [files(**case)["CITATION.cff"] for case in cases]
    by_licence = (files(license=name)["CITATION.cff"] for name in LICENSES if "+" not in name)
    citations += [text for text in by_licence if b"license-url" not in text]
    for index, text in enumerate(citations):
        (tmp_path / f"{index}.cff").write_bytes(text)
    run = subprocess.run([python, "-c", VALIDATE], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-20:] + run.stderr[-2000:]
    assert len(run.stdout.split()) == len(citations) > 50
