"""Finding the searches and shards of formats 2 and 3, which are stored under other keys, and moving them to today's.

Those keys cannot be read back into settings, so a result moves when a config first asks for it.
"""

from __future__ import annotations

from itertools import product
from pathlib import Path

from ftsp._choices import Discard, Rule
from ftsp._model.noise import Noise, Source
from ftsp._pipeline.store import Json, digest, places_in, read_record, remove_stored, store_key, write_record

_ALWAYS_IN_A_MODEL = ("gate", "reset", "measure", "idle", "readout", "schedule")
_LEFT_OUT = {"blocks": 1, "corrects": 0, "frame": False, "discard": Discard.NONE}
_REVISIONS = (2, 1)  # those that a method or the sampling had
_LAST_SAMPLING = {"sample": 2}


class EarlierResults:
    def __init__(self, folder: Path) -> None:
        self._folder, self._places = folder, places_in(folder)
        self._moved: dict[str, dict[str, Json]] = {}  # Two of today's keys may have shared one.

    def move_searches(self, settings: Json, place: str) -> None:
        """A circuit stays certified whatever the search has become, so any revision counts."""
        options = search_options(settings["options"])
        for revisions in product(_REVISIONS, repeat=1 + ("noise" in options)):
            self._move({"code": settings["code"], "options": options, "revisions": revisions}, place)

    def move_shards(self, settings: Json, place: str) -> None:
        """Under a calibration, resets now fail more often. Those stay behind, as all do once the sampling changes."""
        if settings["revisions"] != _LAST_SAMPLING or settings["model"]["_source"] == Source.DEVICE:
            return
        self._move(shard_settings(settings) | {"revision": _LAST_SAMPLING["sample"]}, place)

    def _move(self, earlier: Json, place: str) -> None:
        """A stored refusal is dropped, since today's ftsp may take the request."""
        key = store_key(earlier)
        paths = sorted((self._folder / self._places.pop(key)).glob("*.json")) if key in self._places else []
        if paths:
            self._moved[key] = {path.name: own for path in paths if (own := read_record(path)) and "note" not in own}
        for name, record in self._moved.get(key, {}).items():
            keep(self._folder / place / name, record)
        for path in paths:
            remove_stored(path)


def search_options(options: Json) -> Json:
    """The keywords of a search, as formats 1 to 3 wrote them."""
    return _without_defaults(options) | ({"noise": _model(options["noise"])} if "noise" in options else {})


def shard_settings(settings: Json) -> Json:
    """The settings of a shard, as formats 1 to 3 wrote them."""
    spec = settings["spec"]
    earlier = {name: settings[name] for name in ("code", "ps", "estimator", "seed", "shots")}
    earlier |= {"circuit": digest(settings["circuit"]), "model": _model(settings["model"])}
    earlier |= _without_defaults({name: spec[name] for name in spec if name != "rule" or spec["corrects"]})
    earlier |= {"blockwise": True} if spec["rule"] == Rule.BLOCKWISE else {}
    if noisy := settings.get("noisy"):
        earlier["noisy"] = {"text": digest(noisy["text"]), "data": noisy["data"]}
    return earlier


def keep(path: Path, record: Json) -> None:
    """Store an earlier result where there is none. Its circuits name the version that found them."""
    if read_record(path) is None:
        version = record["versions"]["ftsp"][0]
        content: Json = {key: record[key] for key in ("counts", "note", "versions") if key in record}
        if "found" in record:
            content["found"] = [
                old
                | {
                    "origin": old.get("origin") or f"version {version}",
                    "details": old["details"] | {"version": version},
                }
                for old in record["found"]
            ]
        write_record(path, content)


def _without_defaults(values: Json) -> Json:
    return {name: value for name, value in values.items() if name not in _LEFT_OUT or value != _LEFT_OUT[name]}


def _model(settings: Json) -> Json:
    usual = Noise().settings()
    return {name: value for name, value in settings.items() if name in _ALWAYS_IN_A_MODEL or value != usual[name]}
