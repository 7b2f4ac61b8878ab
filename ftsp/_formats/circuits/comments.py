"""The comments that mean something: the data qubits, their sites, a frame left to the decoder, OpenQASM's detectors.

One that comes close to the first or the last is refused, since its writer expects it to count.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._model.ops import Update

DATA_COMMENT = "ftsp data:"
SITES_COMMENT = "ftsp sites:"
FRAME_COMMENT = "ftsp frame:"
DETECTOR_COMMENT = "detector:"

_DATA = re.compile(r"[\s#/*]*ftsp\s+data\s*:(.*)", re.I)
_SITES = re.compile(r"[\s#/*]*ftsp\s+sites\s*:(.*)", re.I)
_FRAME = re.compile(r"[\s#/*]*ftsp\s+frame\s*:(.*)", re.I)
_UPDATE = re.compile(r"\s*([XZ])([0-9]{1,9}) if m([0-9]{1,9}(?: \^ m[0-9]{1,9})*)\s*")
_DETECTOR = re.compile(r"[\s/*]*detector\s*:(.*)", re.I)
# Both may start a comment, or a comment within a comment.
_WORDS_BEFORE_A_LIST = re.compile(r"(?:^|#|//)\W{0,9}((?:ftsp: ?)?[a-z][a-z _.-]{3,24}?)\s*(?:[:=[(\d]|\b\w+\[)", re.I)
_WORD_BEFORE_A_NAME = re.compile(r"(?:^|//)\W{0,9}([a-z]{3,12})(?:[ _]\w{1,20} ?[:=] *|[\W\d_]{1,20})(\w+)", re.I)
_SEARCHED = 500  # characters of each comment


class Comment(NamedTuple):
    line: int
    text: str


def data_comment(comments: Sequence[Comment], origin: str) -> Comment | None:
    """The list of qubits that the file gives, if any."""
    found: Comment | None = None
    for line, text in in_time(comments):
        if match := _DATA.fullmatch(text):
            if found and found.text.split() != match[1].split():
                raise InputError(f"{origin}, line {line}: line {found.line} lists other data qubits. Keep one list.")
            found = Comment(line, match[1])
            continue
        for words in _WORDS_BEFORE_A_LIST.findall(text, 0, _SEARCHED):
            letters = re.sub("[^a-z]", "", words.lower())
            if letters.startswith(("ftspdata", "dataftsp")) or get_close_matches(letters, ["ftspdata"], cutoff=0.8):
                raise _misspelt(origin, line, text, f"{DATA_COMMENT} 1-7")
    return found


def sites_comment(comments: Sequence[Comment]) -> Comment | None:
    """It says that the file's qubits are the sites of a device, and lists them in the circuit's order."""
    return next(
        (Comment(line, found[1]) for line, text in in_time(comments) if (found := _SITES.fullmatch(text))), None
    )


def frame_comment(update: Update) -> str:
    return f"{FRAME_COMMENT} {update.pauli}{update.qubit} if {update.condition}"


def has_frame_comments(comments: Sequence[Comment]) -> bool:
    return any(_FRAME.fullmatch(text) for _, text in in_time(comments))


def frame_comments(comments: Sequence[Comment], n: int, results: int, origin: str) -> Iterator[Update]:
    """They count qubits in the code's order and results in a shot's, so they hold wherever a compiler puts those."""
    for line, text in in_time(comments):
        if found := _FRAME.fullmatch(text):
            parts = _UPDATE.fullmatch(found[1])
            if not parts or int(parts[2]) >= n or max(read := [int(m) for m in parts[3].split(" ^ m")]) >= results:
                raise InputError(
                    f"{origin}, line {line}: write an update like '{FRAME_COMMENT} X3 if m0 ^ m2', "
                    f"with one of the {n} data qubits and some of the {results} results of the ancillas."
                )
            yield Update(Pauli(parts[1]), int(parts[2]), tuple(read))


def detector_comments(comments: Sequence[Comment], registers: Collection[str], origin: str) -> Iterator[Comment]:
    """The text of each parity. `registers` are the names of the classical bits."""
    for line, text in in_time(comments):
        if match := _DETECTOR.fullmatch(text):
            yield Comment(line, match[1].strip())
            continue
        for word, name in _WORD_BEFORE_A_NAME.findall(text, 0, _SEARCHED):
            if (name in registers or name in ("none", "rec")) and (
                word.lower() in ("det", "dets") or get_close_matches(word.lower(), ["detector"], cutoff=0.75)
            ):
                raise _misspelt(origin, line, text, f"{DETECTOR_COMMENT} c[0] ^ c[2]")


def _misspelt(origin: str, line: int, text: str, example: str) -> InputError:
    return InputError(
        f"{origin}, line {line}: the comment {excerpt(text)} would have no effect. "
        f"Write it like {example!r}, or remove it."
    )
