"""Keys of a config that no request acts on. None is passed over in silence."""

from __future__ import annotations

from collections.abc import Iterator

from pydantic import BaseModel

from ftsp._choices import Method
from ftsp._pipeline.config import Settings
from ftsp._pipeline.planned import Planned

_ERROR_TARGET = "It only has a meaning with the target error or total_error, which the method search has."
_NO_FRONT = "It only has a meaning with an entry of `codes` that has a method, since a front goes without it."
_OF_CODES = "It holds for `codes` only. Give an entry of `circuits` its own."
# Without these the run would not be what was asked for.
REFUSED = {
    "min_acceptance": _ERROR_TARGET,
    "tune_for": _ERROR_TARGET,
    "target_p": "It only has a meaning if the target error or total_error is tuned for this model.",
    "start": "It only has a meaning with the method search or with `front`.",
    "targets": "A front has no target, and only the method search has the targets error and total_error.",
    "max_depth": _NO_FRONT,
    "reuse": _NO_FRONT,
    "library": "It only has a meaning with `choose`, `start` or `add_to_library`.",
    "add_to_library": "It only has a meaning where something is searched.",
    "states": "It holds for `codes` only, and not with `round`. Give an entry of `circuits` its own.",
    **dict.fromkeys(("blocks", "faults", "rule", "corrects", "devices", "placement"), _OF_CODES),
    **dict.fromkeys(("round", "via", "frame", "max_qubits", "max_pauses"), _OF_CODES),
}
# A budget for work that is not done changes no result, so it only gets a note.
NOTED = {
    **dict.fromkeys(("steps", "seeds"), "It is for the method search. Other methods take their own, in `methods`."),
    "seconds": "Nothing is searched.",
}


def honoured_keys(settings: Settings, made: list[Planned]) -> set[str]:
    """The keys that these requests of one entry act on."""
    is_tuned = any(request.row.get("noise") for request in made)
    has_search = any(
        request.seeds and request.options.get("method", Method.SEARCH) == Method.SEARCH for request in made
    )
    only_if = {
        **dict.fromkeys(("min_acceptance", "tune_for"), is_tuned),
        **dict.fromkeys(("start", "steps", "seeds"), has_search),
        **dict.fromkeys(("seconds", "add_to_library"), not settings.choose),
        **dict.fromkeys(("max_depth", "reuse"), settings.methods),
        "targets": settings.methods and (is_tuned or not any(target.is_rate for target in settings.targets)),
        "states": not all(settings.round),
        "library": settings.choose or settings.start,
    }
    return {key for key in REFUSED | NOTED if only_if.get(key, True)}


def idle_keys(section: BaseModel, honoured: set[str]) -> Iterator[str]:
    """The keys that the section sets to other values than their defaults, and that are not among the honoured."""
    for key in sorted(section.model_fields_set & (REFUSED | NOTED).keys() - honoured):
        if getattr(section, key) != type(section).model_fields[key].default:
            yield key
