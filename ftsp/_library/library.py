"""A folder of certified circuits: looking a state up in it, and adding to it."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from ftsp._certify.check import certify
from ftsp._circuits.circuit import Circuit
from ftsp._circuits.stim_reader import parse_stim
from ftsp._codes.state import State, Tolerance, state_of
from ftsp._errors import CertificationError, InputError
from ftsp._files import exists, read_text, write_text
from ftsp._library.index import SIZES, Entry, Index, StoredCode, read_index, write_index
from ftsp._library.matching import Match, match
from ftsp._library.rates import rate_under
from ftsp._locks import holding
from ftsp._progress import Progress, silent

SHIPPED = Path(__file__).with_name("circuits")
LibrarySource: TypeAlias = str | os.PathLike[str] | None
_LOCK = ".lock"
_MOST_SECONDS_IN_LINE = 3600


@dataclass(frozen=True)
class Holding:
    """An entry, and how to carry it to the state that was asked for."""

    entry: Entry
    text: str
    match: Match

    def circuit(self) -> Circuit:
        """Not yet certified: a library is only a folder, and anyone can edit it."""
        return self.match.carry(parse_stim(self.text, self.entry.file))


class Library:
    def __init__(self, folder: LibrarySource = None) -> None:
        self.folder = SHIPPED if folder is None else Path(folder)
        if exists(self.folder) and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file, but a library is a folder. Give that folder.")

    def holdings(self, state: State) -> list[Holding]:
        """All entries for this state, however its code is written."""
        index = read_index(self.folder)
        if not (found := _find(index, state)):
            return []
        stored, carrying = found
        try:
            return [Holding(entry, read_text(self.folder / entry.file), carrying) for entry in _entries(index, stored)]
        except InputError:
            if read_index(self.folder) == index:
                raise
            return self.holdings(state)  # another run has just replaced an entry

    def add(
        self,
        circuit: Circuit,
        state: State,
        tolerance: Tolerance,
        origin: dict[str, Any],
        noise: str | None = None,
        progress: Progress = silent,
    ) -> Entry | None:
        """The new entry, or None if another is as good. It is rated under `noise`, and as its peers are."""
        certificate = certify(circuit, state, tolerance, progress=progress)
        if not certificate:
            raise CertificationError(f"The circuit was not added to the library. {certificate}")
        with holding(self.folder / _LOCK, self.folder, _MOST_SECONDS_IN_LINE):
            index = read_index(self.folder)
            stored, carrying = _find(index, state) or _new_state(index, state)
            circuit, peers = carrying.inverse().carry(circuit), _entries(index, stored)
            text, sizes = circuit.to_stim(), {size: getattr(circuit, size) for size in SIZES}
            request = f"{stored.name}-t{tolerance.faults}-{tolerance.rule}"
            file = f"{stored.code.name}/{request}-{circuit.cnots}-depth{circuit.depth}-{_short_hash(text)}.stim"
            rates = next((dict(peer.rates) for peer in peers if peer.file == file), {})
            for name in sorted(
                set(filter(None, [noise])).union(*(peer.rates for peer in peers if peer.faults == tolerance.faults))
            ):
                progress(f"Rating the circuit for the library, at {name}")
                rates[name] = rates.get(name) or rate_under(name, circuit, stored, tolerance.faults)
            entry = Entry(
                file=file,
                code=stored.code.name,
                state=stored.name,
                faults=tolerance.faults,
                rule=tolerance.rule,
                **sizes,
                rates=rates,
                origin=origin,
            )
            if any(peer.is_as_good_as(entry) for peer in peers):
                return None
            # In this order, the index never names a file that is not there, wherever a kill strikes.
            beaten = [peer for peer in peers if entry.is_as_good_as(peer)]
            write_text(self.folder / file, text)
            index.entries = [*(other for other in index.entries if other not in beaten), entry]
            write_index(self.folder, index)
            for name in {peer.file for peer in beaten} - {file}:
                (self.folder / name).unlink(missing_ok=True)
            return entry


def _entries(index: Index, stored: State) -> list[Entry]:
    return [entry for entry in index.entries if (entry.code, entry.state) == (stored.code.name, stored.name)]


def _find(index: Index, state: State) -> tuple[State, Match] | None:
    """No two stored states match each other, so the first that matches is the only one."""
    candidates = {(entry.code, entry.state) for entry in index.entries if index.codes[entry.code].n == state.n}
    for code, name in sorted(candidates, key=lambda pair: (pair != (state.code.name, state.name), pair)):
        stored = state_of(index.codes[code].code(code), name)
        if carrying := match(stored, state):
            return stored, carrying
    return None


def _new_state(index: Index, state: State) -> tuple[State, Match]:
    code = StoredCode.of(state.code)
    name = re.sub(r"[^a-z0-9_]+", "_", state.code.name.lower())[:40] or "code"
    if index.codes.get(name, code) != code:
        name += f"_{_short_hash(code.model_dump_json())}"
    index.codes[name] = code
    return state_of(code.code(name), state.name), Match(list(range(state.n)), exchanged=False)


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
