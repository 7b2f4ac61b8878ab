"""What describes a release to catalogues and to people who cite it. Only what the config says goes in."""

from __future__ import annotations

import hashlib
import json
import re
from pathlib import PurePosixPath
from typing import Any

import yaml
from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

from ftsp._pipeline.config import Release
from ftsp._pipeline.releases.archive import PACKAGE, Files
from ftsp._pipeline.store import Json
from ftsp._report import layout
from ftsp._report.columns import BASELINES, CIRCUITS, RATES, Conditions

_SCHEMAS = {layout.CIRCUITS: CIRCUITS, layout.FRONTS: CIRCUITS, layout.RATES: RATES, layout.BASELINES: BASELINES}
# The citation format knows only the licences of May 2021. These are among them; any other is cited by its address.
_CITABLE_LICENCE = re.compile(
    r"MIT(-0)?|ISC|Zlib|Unlicense|0BSD|BSD-[23]-Clause|(Apache|MPL)-2\.0|EUPL-1\.[012]"
    r"|(GPL-[23]\.0|LGPL-(2\.1|3\.0)|AGPL-3\.0)(-only|-or-later)?"
    r"|CC-BY(-NC)?(-SA|-ND)?-[1-4]\.0|(CC0|ODbL|ODC-By|PDDL|CDLA-Permissive|CDLA-Sharing)-1\.0"
)


class _Yaml12(yaml.SafeDumper):
    """Also quotes text such as 1e3, which is a number in YAML 1.2 and not in PyYAML's 1.1."""


_Yaml12.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+.0-9][-+.0-9eEo_]*$"), None)


def metadata_files(about: Release, files: Files) -> Files:
    about = about.model_copy(update={"license": _spdx_identifier(about.license) or about.license})
    return {
        PACKAGE: _json(_data_package(about, files)),
        ".zenodo.json": _json(_zenodo(about)),
        "CITATION.cff": yaml.dump(_citation(about), Dumper=_Yaml12, sort_keys=False, allow_unicode=True).encode(),
    }


def _spdx_identifier(licence: str | None) -> str | None:
    """In its proper case, if the licence is on SPDX's list."""
    try:
        return canonicalize_license_expression(licence) if licence and "licenseref" not in licence.lower() else None
    except InvalidLicenseExpression:
        return None


def _json(value: Json) -> bytes:
    return (json.dumps(value, indent=1, ensure_ascii=False) + "\n").encode()


def _given(**fields: Any) -> Json:
    return {key: value for key, value in fields.items() if value}


def _orcid(number: str | None) -> str | None:
    return number and f"https://orcid.org/{number}"


def _data_package(about: Release, files: Files) -> Json:
    return _given(
        name=layout.slug(about.title or "ftsp_release"),
        format_version=layout.FORMAT_VERSION,
        title=about.title,
        description=about.description,
        version=about.version,
        licenses=about.license and [{"name": about.license}],
        contributors=[
            _given(title=author.name, role="author", organization=author.affiliation, path=_orcid(author.orcid))
            for author in about.authors
        ],
        resources=[_resource(name, files[name]) for name in sorted(files)],
    )


def _resource(name: str, data: bytes) -> Json:
    resource = {
        "name": name.lower(),
        "path": name,
        "bytes": len(data),
        "hash": f"sha256:{hashlib.sha256(data).hexdigest()}",
    }
    if name not in _SCHEMAS:
        return resource | {"type": "file"}
    columns = data.decode().partition("\n")[0].split(",")  # a folder of an earlier release has fewer
    fields = [{"name": column, **_SCHEMAS[name][column]._asdict()} for column in columns]
    schema: Json = {"fields": fields, "primaryKey": ["id"]}
    if name == layout.RATES:
        reference = {"resource": "circuits", "fields": ["id"]}
        key = [column for column in ("id", *Conditions._fields) if column in columns]
        schema |= {"primaryKey": key, "foreignKeys": [{"fields": ["id"], "reference": reference}]}
    elif name == layout.BASELINES:
        schema["primaryKey"] = ["code", "state", "device", "noise", "p"]
    form = {"profile": "tabular-data-resource", "format": "csv", "encoding": "utf-8", "dialect": {"delimiter": ","}}
    return resource | form | {"name": PurePosixPath(name).stem, "schema": schema}


def _zenodo(about: Release) -> Json:
    return _given(
        upload_type="dataset",
        title=about.title,
        description=about.description,
        version=about.version,
        license=about.license,
        creators=[author.model_dump(exclude_none=True) for author in about.authors],
    )


def _citation(about: Release) -> Json:
    authors = []
    for author in about.authors:
        family, comma, given = (part.strip() for part in author.name.partition(","))
        # Only "Family, Given" says which part is which. Any other name is kept whole.
        person = {"family-names": family, "given-names": given, "affiliation": author.affiliation}
        entry = _given(**(person if comma else {"name": author.name}), orcid=_orcid(author.orcid))
        authors += [entry] * (entry not in authors)
    licence, message = {"license": about.license}, "If you use this dataset, please cite it."
    if about.license and not _spdx_identifier(about.license):
        licence, message = {}, f"{message} Its licence is {about.license}."
    elif about.license and not _CITABLE_LICENCE.fullmatch(about.license):
        licence = {"license-url": f"https://spdx.org/licenses/{about.license}.html"}
    # The format demands a title and an author.
    return {"cff-version": "1.2.0", "message": message, "type": "dataset"} | _given(
        title=about.title or "State preparation circuits",
        abstract=about.description,
        version=about.version,
        **licence,
        authors=authors or [{"name": "anonymous"}],
    )
