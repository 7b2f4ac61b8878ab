"""A folder of certified circuits: looking a state up in it, and adding to it."""

from __future__ import annotations

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from ftsp._certify.check import certify
from ftsp._errors import CertificationError, InputError
from ftsp._files import exists, read_text, write_text
from ftsp._formats.stim.reader import parse_stim
from ftsp._library.index import SIZES, Entry, Index, StoredCode, read_index, write_index
from ftsp._library.matching import Match, match
from ftsp._library.rates import goal_name, named_goal, rate_for
from ftsp._locks import holding
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.device import Device
from ftsp._model.spec import Spec, spec_of
from ftsp._model.state import State, state_of
from ftsp._progress import Progress, silent
from ftsp._rates.goal import ErrorGoal

SHIPPED = Path(__file__).with_name("circuits")
LibrarySource: TypeAlias = str | os.PathLike[str] | None
_LOCK = ".lock"
_MOST_SECONDS_IN_LINE = 3600


@dataclass(frozen=True)
class Holding:
    """An entry, and how to carry it to the state that was asked for."""

    entry: Entry
    path: Path
    text: str
    match: Match

    def circuit(self) -> Circuit:
        """It is not yet certified: a library is only a folder, and anyone can edit it."""
        circuit = parse_stim(self.text, str(self.path))
        if any(getattr(circuit, size) != getattr(self.entry, size) for size in SIZES):
            raise InputError(f"{self.path} is not the circuit that its index lists. Restore it, or add it again.")
        return self.match.carry(circuit)


class Library:
    def __init__(self, folder: LibrarySource = None) -> None:
        self.folder = SHIPPED if folder is None else Path(folder)
        if exists(self.folder) and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file, but a library is a folder. Give that folder.")

    def holdings(self, state: State, notes: list[str] | None = None) -> list[Holding]:
        """All entries for this state, however its code is written. One whose file is lost only adds to `notes`."""
        index = read_index(self.folder)
        if not (found := _find(index, state)):
            return []
        entries = _entries(index, found[0])
        held = {entry.file: own for entry in entries if (own := self._holding(entry, found[1]))}
        if len(held) < len(entries) and read_index(self.folder) != index:
            return self.holdings(state, notes)  # Another run has just replaced an entry.
        if notes is not None:
            lost = (self.folder / entry.file for entry in entries if entry.file not in held)
            notes += [f"{path} cannot be read, so it is left out. Restore it, or add it again." for path in lost]
        return list(held.values())

    def _holding(self, entry: Entry, carrying: Match) -> Holding | None:
        with suppress(InputError):
            return Holding(entry, self.folder / entry.file, read_text(self.folder / entry.file), carrying)
        return None

    def _is_intact(self, entry: Entry, carrying: Match) -> bool:
        with suppress(InputError):
            return bool((holding := self._holding(entry, carrying)) and holding.circuit())
        return False

    def _differs(self, peer: Entry, entry: Entry, text: str) -> bool:
        """Whether the peer has the new entry's file, but someone has edited its gates."""
        return peer.file == entry.file and parse_stim(read_text(self.folder / peer.file)) != parse_stim(text)

    def add(
        self,
        circuit: Circuit,
        spec: Spec,
        origin: dict[str, Any],
        *,
        goal: ErrorGoal | None = None,
        device: Device | None = None,
        placed: bool = False,
        progress: Progress = silent,
    ) -> Entry | None:
        """The new entry, or None if another is as good. It is rated for `goal`, and as its peers are.

        A circuit for a device gives way only to another for that device, and if `placed`, with the same data sites.
        """
        if any(op.gate is Gate.S for op in circuit.ops):
            raise InputError(
                "A library must be able to exchange X and Z, which phase gates forbid. Give a CSS circuit."
            )
        if circuit.parts:
            raise InputError("A library holds states and rounds, and not joined circuits. Add each part.")
        if spec.state.via:
            raise InputError("A library holds no switch, as that follows from a state. Add the state of the new block.")
        circuit = circuit.placed() if device else replace(circuit, sites=())
        certificate = certify(circuit, spec, device=device, progress=progress)
        if not certificate:
            raise CertificationError(f"The certifier refuses the circuit. {certificate}")
        needs_no_retries = spec.round and spec.has_table and not certificate.retries
        listed = replace(spec, corrects=spec.faults) if needs_no_retries else spec
        with holding(self.folder / _LOCK, self.folder, _MOST_SECONDS_IN_LINE):
            index = read_index(self.folder)
            if not index.entries:
                write_index(self.folder, index)  # Circuits without an index would look like a library that has lost it.
            stored, carrying = _find(index, spec.state) or _new_state(index, spec.state)
            peers = _entries(index, stored)
            entry, text = _described(carrying.inverse().carry(circuit), stored, listed, device, placed)
            entry.origin = origin
            entry.rates = next((dict(peer.rates) for peer in peers if peer.file == entry.file), {})
            theirs = {name for peer in peers if peer.faults == spec.faults for name in peer.rates}
            goals = [(goal, spec)] if goal else []
            for wanted, rated_as in [*goals, *(named_goal(name, spec) for name in sorted(theirs))]:
                name = goal_name(wanted, rated_as, carrying.exchanged)
                can_run = not (wanted.noise.is_one_pass and circuit.pauses)
                if name and can_run and name not in entry.rates and (wanted is goal or name in theirs):
                    progress(f"Rating the circuit for the library, at {name}")
                    entry.rates[name] = rate_for(wanted, circuit, rated_as)
            rivals = (peer for peer in peers if peer.is_as_good_as(entry))
            if any(self._is_intact(peer, carrying) and not self._differs(peer, entry, text) for peer in rivals):
                return None
            # In this order, the index never names a file that is not there, wherever a kill strikes.
            beaten = [peer for peer in peers if entry.is_as_good_as(peer) or peer.file == entry.file]
            write_text(self.folder / entry.file, text)
            index.entries = [*(other for other in index.entries if other not in beaten), entry]
            write_index(self.folder, index)
            for name in {peer.file for peer in beaten} - {entry.file}:
                (self.folder / name).unlink(missing_ok=True)
            return entry


def _described(circuit: Circuit, stored: State, spec: Spec, device: Device | None, placed: bool) -> tuple[Entry, str]:
    text, chip = circuit.with_spec(None).to_stim(), f"{device.name} {device.digest}" if device else None
    state = re.sub(r"[^a-z0-9]+", "", stored.name.lower().replace("+", "p"))[:40]
    parts = [state, f"x{stored.blocks}" * (stored.blocks > 1), f"t{spec.faults}", spec.rule]
    parts += [
        f"c{spec.corrects}" * bool(spec.corrects),
        "detects" * spec.only_detects,
        "frame" * bool(circuit.frame),
        str(circuit.cnots),
        f"depth{circuit.depth}",
        _short_hash(text + (chip or "")),
    ]
    entry = Entry(
        file=f"{stored.code.name}/{'-'.join(filter(None, parts))}.stim",
        code=stored.code.name,
        state=stored.name,
        blocks=stored.blocks,
        faults=spec.faults,
        rule=spec.rule,
        corrects=spec.corrects,
        detects=spec.only_detects,
        frame=bool(circuit.frame),
        device=chip,
        placement=list(circuit.sites[: stored.n]) if placed else None,
        **{size: getattr(circuit, size) for size in SIZES},
    )
    return entry, circuit.with_spec(spec_of(stored, spec.faults, spec.rule, spec.corrects, spec.discard)).to_stim()


def _entries(index: Index, stored: State) -> list[Entry]:
    wanted = stored.code.name, stored.name, stored.blocks
    return [entry for entry in index.entries if (entry.code, entry.state, entry.blocks) == wanted]


def _find(index: Index, state: State) -> tuple[State, Match] | None:
    """No two stored states match each other, so the first that matches is the only one."""
    alike = (
        entry for entry in index.entries if (index.codes[entry.code].n, entry.blocks) == (state.code.n, state.blocks)
    )
    candidates = {(entry.code, entry.state) for entry in alike}
    for code, name in sorted(candidates, key=lambda pair: (pair[0] != state.code.name, pair[1] != state.name, pair)):
        stored = state_of(index.codes[code].code(code), name, state.blocks)
        if carrying := match(stored, state):
            return stored, carrying
    return None


def _new_state(index: Index, state: State) -> tuple[State, Match]:
    code = StoredCode.of(state)
    name = re.sub(r"[^a-z0-9_]+", "_", state.code.name.lower())[:40] or "code"
    if not code.goes_with(index.codes.get(name, code)):
        name += f"_{_short_hash(code.model_dump_json())}"
    if code.logicals or name not in index.codes:
        index.codes[name] = code
    return state_of(code.code(name), state.name, state.blocks), Match(list(range(state.n)), exchanged=False)


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
