"""Reading a config, with one clear message for each mistake."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml
from pydantic import ValidationError

from ftsp._errors import InputError
from ftsp._files import read_text
from ftsp._pipeline.config import Experiment
from ftsp._pipeline.store import Json

_MERGE = "tag:yaml.org,2002:merge"
_WORDING = {
    "missing": "This key is required. Add it",
    "model_type": "Expected `key: value` pairs",
    "dict_type": "Expected `key: value` pairs",
    "too_short": "The list is empty. Give at least one value",
    "float_parsing": "Expected a number such as 0.001 or 1e-3, or several as [1e-3, 2e-3]",
}


class _Loader(yaml.SafeLoader):
    """Leaves scalars as text for the schema to type: YAML itself takes 010 for 8, 1:30 for 90 and `no` for false."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    raise yaml.MarkedYAMLError(None, None, f"the key {key.value!r} is given twice", key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_config(
    path: Path, overrides: Mapping[str, Any] | None = None, migrate: Callable[[Json, Path], Json] | None = None
) -> Experiment:
    try:
        given = yaml.load(read_text(path), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: {error.problem}. Correct the YAML: indent with spaces, and quote text with signs in it."
        ) from None
    except (yaml.YAMLError, RecursionError, ValueError):
        raise InputError(f"{path} is not YAML. Check that it is the right file.") from None
    if not isinstance(given, dict):
        raise InputError(f"{path} must hold `key: value` lines, at least `codes: [steane]`.")
    try:
        given = migrate(given, path.parent) if migrate else given
        return Experiment.model_validate({**given, **(overrides or {})})
    except ValidationError as error:
        raise InputError(f"{path}: {_explain(error)}") from None


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    place = ", ".join(f"entry {part + 1}" if isinstance(part, int) else part for part in first["loc"])
    if first["type"] == "value_error":
        message = str(first["ctx"]["error"])
    else:
        found = first["input"]
        given = "" if isinstance(found, dict | list) else f", not {'nothing' if found is None else repr(found)}"
        message = f"{_WORDING.get(first['type'], first['msg'])}{given}."
    return f"{place}: {message}" if place else message
