"""What a library's index says of its codes and circuits."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from operator import methodcaller
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, ValidationError, model_validator

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule
from ftsp._errors import InputError
from ftsp._files import exists, read_bytes, read_text, write_text
from ftsp._formats.stim.reader import parse_stim
from ftsp._keywords import call
from ftsp._model.codes.code import Code, code_from_supports
from ftsp._model.spec import Spec
from ftsp._model.state import State
from ftsp._rates.goal import Score

INDEX = "index.json"
_FORMAT = 4
SIZES = ("cnots", "depth", "qubits", "measurements", "pauses")


class StoredCode(BaseModel):
    n: int
    x: list[list[int]]  # the qubits of each check
    z: list[list[int]]
    logicals: dict[Pauli, list[list[int]]] = {}  # the basis in which its states are named, once one of them needs it

    @staticmethod
    def of(state: State) -> StoredCode:
        code = state.code
        x, z = ([gf2.support(row) for row in rows] for rows in code.checks.values())
        logicals = {pauli: list(map(gf2.support, code.logicals[pauli])) for pauli in Pauli if state.is_mixed}
        return StoredCode(n=code.n, x=x, z=z, logicals=logicals)

    def goes_with(self, other: StoredCode) -> bool:
        same_basis = self.logicals == other.logicals or not (self.logicals and other.logicals)
        return (self.n, self.x, self.z) == (other.n, other.x, other.z) and same_basis

    def code(self, name: str) -> Code:
        logicals = {pauli: tuple(map(gf2.from_support, rows)) for pauli, rows in self.logicals.items()}
        return replace(code_from_supports(name, self.n, self.x, self.z), given_logicals=logicals)


class StoredRate(BaseModel):
    logical_error_rate: float  # or the total, if that is the goal
    low: float
    high: float
    acceptance: float
    logical: float | None = None  # the part of a total that is the logical error rate

    def score(self) -> Score:
        return Score(self.logical_error_rate, self.low, self.high, self.acceptance, self.acceptance, self.logical)


class Entry(BaseModel):
    """A circuit on the qubits of the stored code."""

    file: Annotated[str, Field(pattern=r"^[a-z0-9_]+/[a-z0-9-]+\.stim$")]
    code: str
    state: str
    blocks: int = 1
    faults: int
    rule: Rule
    corrects: int = 0
    detects: bool = False  # whether it is a round or a magic state that relies on discarding what is detected
    cnots: int
    depth: int
    qubits: int
    measurements: int
    pauses: int = 0
    frame: bool = False
    device: str | None = None  # the chip that it was made for
    placement: list[int] | None = None  # the data's sites there, if they were asked for
    rates: dict[str, StoredRate] = {}  # by goal, such as "p=0.001 idle=0.3"
    origin: dict[str, Any] = {}  # how it was found

    def tolerates(self, asked: Spec | Entry) -> bool:
        """A table of corrections still serves with fewer faults, and without the lines of the larger sets."""
        is_strict = self.rule is Rule.STRICT or (self.rule, self.blocks) == (Rule.BLOCKWISE, 1)
        keeps_rule = self.rule is asked.rule or is_strict or not asked.faults
        may_detect = asked.detects if isinstance(asked, Entry) else asked.only_detects
        is_enough = self.faults >= asked.faults and self.corrects >= asked.corrects
        return is_enough and keeps_rule and (may_detect or not self.detects)

    def is_as_good_as(self, other: Entry) -> bool:
        """Whether it is so in every figure. A rate counts by the upper end of its interval, so luck does not win."""
        return (
            (self.code, self.state, self.blocks) == (other.code, other.state, other.blocks)
            and self.frame <= other.frame
            and other.device in (None, self.device)
            and other.placement in (None, self.placement)
            and self.tolerates(other)
            and all(getattr(self, size) <= getattr(other, size) for size in SIZES)
            and self.rates.keys() >= other.rates.keys()
            and all(
                self.rates[noise].high <= rate.high and self.rates[noise].acceptance >= rate.acceptance
                for noise, rate in other.rates.items()
            )
        )


class Index(BaseModel):
    codes: dict[Annotated[str, Field(pattern=r"^[a-z0-9_]+$")], StoredCode]
    entries: list[Entry]

    @model_validator(mode="after")
    def _entries_have_codes(self) -> Self:
        for entry in self.entries:
            if entry.code not in self.codes:
                raise ValueError(f"{entry.file} has no code")
        return self


def read_index(folder: Path) -> Index:
    path = folder / INDEX
    if not exists(path):
        if circuit := next(folder.glob("*/*-t[0-9]*-depth[0-9]*-????????.stim"), None):
            raise InputError(
                f"{folder} holds circuits of a library, such as {circuit.name}, but has lost its {INDEX}. "
                f"Restore that, or put the circuits into a new library with {call('add_to_library')}."
            )
        return Index(codes={}, entries=[])
    data = read_bytes(path)
    try:
        stored = json.loads(data)
        if stored["library_format"] <= _FORMAT:
            index = Index.model_validate(stored)
            return index if stored["library_format"] == _FORMAT else _with_pauses(index, folder)
    except (ValidationError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged, or is no library's index. Restore it, or choose another folder."
        ) from None
    raise InputError(f"{path} has library format {stored['library_format']}, from a newer ftsp. Upgrade ftsp.")


def _with_pauses(index: Index, folder: Path) -> Index:
    """Up to format 3, an index did not list them. Whoever needs a file that is lost or damaged will say so."""
    for entry in index.entries:
        with suppress(InputError):
            entry.pauses = parse_stim(read_text(folder / entry.file)).pauses
    return index


def write_index(folder: Path, index: Index) -> None:
    """One line for each code and entry, in a fixed order, so that version control shows what changed."""
    line = methodcaller("model_dump_json", exclude_defaults=True)
    codes = ",\n".join(f'"{name}": {line(index.codes[name])}' for name in sorted(index.codes))
    entries = ",\n".join(map(line, sorted(index.entries, key=lambda entry: entry.file)))
    write_text(
        folder / INDEX, f'{{"library_format": {_FORMAT}, "codes": {{\n{codes}\n}}, "entries": [\n{entries}\n]}}\n'
    )
