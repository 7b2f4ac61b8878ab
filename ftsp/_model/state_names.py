"""From the name of a state to the logical stabilizers."""

from __future__ import annotations

import re

from ftsp import _gf2 as gf2
from ftsp._choices import MAGIC, NO_CSS_STATE, ROUND, SWITCH, Pauli, StateName
from ftsp._errors import InputError, suggestion
from ftsp._files import excerpt
from ftsp._keywords import option
from ftsp._model.codes.code import Code
from ftsp._model.codes.transversal import GATE_FOR

Generators = dict[Pauli, list[int]]

_KET = re.compile(r"\|(.*)[>⟩]")
_LETTERS = re.compile(r"[01+-]+")
_PAULIS = re.compile(r"[+-]?[IXYZ_]+(,[+-]?[IXYZ_]+)*", re.I)
_AFTERWARDS = "Prepare it with all signs +, and apply a logical Pauli afterwards."


def plain_name(text: str) -> str:
    """One spelling for each way to write a state. It does not depend on the code."""
    if not isinstance(text, str):
        raise InputError(f"A state is text, such as 'zero', '0+' or 'XX,ZZ', and not {excerpt(text)}.")
    name = re.sub(r"\s*,\s*", ",", str(text).strip()).strip(",")
    name = ket[1] if (ket := _KET.fullmatch(name)) else name
    if name.upper() in MAGIC:
        return name.upper()
    if name in (*StateName, ROUND, SWITCH) or _LETTERS.fullmatch(name):
        return name
    if _PAULIS.fullmatch(name):
        return name.upper().replace("_", "I").replace("+", "")
    raise InputError(
        f"Unknown state {excerpt(text)}. {suggestion(name[:100], [known.value for known in StateName])} "
        "A state may also be 0 or + for each logical qubit, as in 0+, or generators, as in XX,ZZ."
    )


def state_or_round(state: str | None, is_round: bool) -> str | None:
    """The name that the keywords `state` and `round` give together. Some functions default to zero."""
    if is_round and state not in (None, StateName.ZERO, ROUND):
        raise InputError(f"A round keeps every state, so {option('round', True)} takes no {option('state')}. Give one.")
    return ROUND if is_round else state


def gadget_option(name: str) -> str:
    """How a message names the option that asked for this."""
    return option("round", True) if name == ROUND else option("state", name)


def generators_of(name: str, code: Code, blocks: int) -> Generators:
    """The logical stabilizers that a plain name stands for. A state that is written out for one block holds in each."""
    if name in (StateName.ZERO, StateName.PLUS):
        return _product(("0" if name == StateName.ZERO else "+") * (code.k * blocks))
    if name in NO_CSS_STATE:
        return _every_logical(name, code, blocks)
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit, so it has just one state. Leave out {option('state')}.")
    if name in (StateName.BELL, StateName.GHZ):
        return _entangled(name, code.k, blocks)
    words = name.split(",")
    if "1" in name or "-" in name:
        raise InputError(f"The state {excerpt(name)} has a stabilizer with the sign -1. {_AFTERWARDS}")
    size = len(words[0])
    if size not in (code.k, code.k * blocks) or any(len(word) != size for word in words):
        has = f"{blocks} blocks of {code.name} have" if blocks > 1 else f"{code.name} has"
        raise InputError(
            f"The state {excerpt(name)} does not fit: {has} k = {code.k * blocks}. "
            f"Give one letter for each logical qubit, or change {option('blocks')}."
        )
    found = _product(name) if _LETTERS.fullmatch(name) else _written_out(name, words)
    starts = range(0, code.k * blocks, size)
    return {pauli: [row << start for start in starts for row in found[pauli]] for pauli in Pauli}


def _every_logical(name: str, code: Code, blocks: int) -> Generators:
    """No logical operator of either type may flip, as if each logical qubit were in a Bell pair with a bystander."""
    asked = gadget_option(name)
    if name in MAGIC and GATE_FOR.get(code.k) != name:
        needed = "one logical qubit" if name == StateName.T else "three logical qubits"
        raise InputError(f"{asked} needs a code with {needed}, and {code.name} has {code.k}. Choose another code.")
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit for a {name} to keep. Leave out {asked}.")
    if blocks > 1:
        raise InputError(f"{asked} acts on one block. Leave out {option('blocks')}.")
    return {pauli: [1 << qubit for qubit in range(code.k)] for pauli in Pauli}


def _product(letters: str) -> Generators:
    bases = {Pauli.X: "+", Pauli.Z: "0"}
    return {pauli: [1 << i for i, letter in enumerate(letters) if letter == bases[pauli]] for pauli in Pauli}


def _entangled(name: str, k: int, blocks: int) -> Generators:
    if blocks < 2 or (name == StateName.BELL and blocks > 2):
        raise InputError(
            f"The state {name} lies across {'two' if name == StateName.BELL else 'several'} blocks, not {blocks}. "
            f"Use bell, or ghz with {option('blocks')}. Within a block, give generators such as XX,ZZ."
        )
    peers = [range(qubit, k * blocks, k) for qubit in range(k)]
    return {
        Pauli.X: [gf2.from_support(qubits) for qubits in peers],
        Pauli.Z: [1 << qubit | 1 << qubit + k for qubits in peers for qubit in qubits[:-1]],
    }


def _written_out(name: str, words: list[str]) -> Generators:
    rows: dict[Pauli, dict[int, str]] = {pauli: {} for pauli in Pauli}
    for word in words:
        if "Y" in word or ("X" in word and "Z" in word):
            raise InputError(
                f"Only CSS states can be prepared, and {excerpt(word)} mixes X and Z. "
                "Give generators that are each all I and X, or all I and Z."
            )
        support = gf2.from_support(i for i, letter in enumerate(word) if letter != "I")
        rows[Pauli.X if "X" in word else Pauli.Z][support] = word
    found = {pauli: gf2.independent(rows[pauli]) for pauli in Pauli}
    for x, z in ((x, z) for x in found[Pauli.X] for z in found[Pauli.Z] if gf2.overlap_is_odd(x, z)):
        clash = f"{excerpt(rows[Pauli.X][x])} and {excerpt(rows[Pauli.Z][z])}"
        raise InputError(f"No state has both {clash} as stabilizers: they do not commute. Correct {option('state')}.")
    if (rank := sum(map(len, found.values()))) < len(words[0]):
        raise InputError(
            f"A state of {len(words[0])} logical qubits needs as many independent generators, "
            f"and {excerpt(name)} has {rank}. Add the rest."
        )
    return found
