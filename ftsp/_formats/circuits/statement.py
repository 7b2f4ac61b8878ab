"""The lines in which a circuit file states its spec. They are a claim, which the certifier checks like any other."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import quote, unquote

from ftsp import _gf2 as gf2
from ftsp._choices import ROUND, SWITCH, Discard, Pauli, Rule
from ftsp._errors import InputError, parse_choice
from ftsp._files import excerpt
from ftsp._model.codes.catalogue import from_catalogue
from ftsp._model.codes.code import Code, odd_pair, require_size
from ftsp._model.spec import Claim
from ftsp._model.state_names import plain_name

# A `stim.Circuit` drops comments, so there the lines are the tags of an instruction that does nothing.
_CARRIER = "QUBIT_COORDS"
_LINE = re.compile(
    rf"^[ \t]*(?:#+|//|{_CARRIER}\[)[ \t]*ftsp[ \t]+"
    r"(spec|(?:via )?(?:code|[XZ] checks|[XZ] logicals))[ \t]*:([^]\n]*)",
    re.M | re.I,
)
_WHOLE = re.compile(r"[0-9]{1,9}")
_STATE = "state"  # the gadget that has no input
_VIA = "via "  # It starts the lines on the code of a switch's input.
# Exports of versions up to 0.3 state all but the code, in a sentence.
_SENTENCE = re.compile(
    r"^(?:#|//) The (?P<state>\S+) state of (?:(?P<blocks>\d{1,4}) blocks of )?.*, "
    r"(?:certified for )?t = (?P<faults>\d{1,4})(?: \((?P<rule>\w+) rule\))?"
    r"(?:, with the table of --corrects (?P<corrects>\d{1,4}))?\.$",
    re.M,
)


def statement_lines(claim: Claim) -> list[str]:
    """The lines without their comment signs. A claim without a code has none."""
    if (code := claim.code) is None:
        return []
    parts = {name: getattr(claim, name) for name in ("state", "blocks", "faults", "rule", "corrects", "discard")}
    if claim.output.entering:
        del parts["state"], parts["blocks"]
    listed = " ".join(f"{name}={value}" for name, value in parts.items() if value is not None)
    lines = [f"spec: gadget={claim.state if claim.output.entering else _STATE} {listed}"]
    lines += _code_lines(code, with_logicals=claim.output.is_mixed)
    lines += [_VIA + line for line in _code_lines(via, with_logicals=True)] if (via := claim.output.via) else []
    return [f"ftsp {line}" for line in lines]


def _code_lines(code: Code, *, with_logicals: bool) -> list[str]:
    rows = {f"{pauli} checks": code.checks[pauli] for pauli in Pauli}
    if with_logicals or code.given_logicals:
        rows |= {f"{pauli} logicals": code.logicals[pauli] for pauli in Pauli}
    about = f"code: name={quote(code.name, safe='', errors='replace')} n={code.n} k={code.k}"
    return [about, *(f"{key}: {_supports(own)}".rstrip() for key, own in rows.items())]


def as_tags(lines: Sequence[str]) -> str:
    """Such lines as Stim text that a `stim.Circuit` keeps."""
    return "".join(f"{_CARRIER}[{line}]\n" for line in lines)


def _supports(rows: Sequence[int]) -> str:
    return ", ".join(" ".join(map(str, gf2.support(row))) for row in rows)


def read_statement(text: str, origin: str) -> Claim:
    """What the text of a circuit claims. A file from elsewhere claims nothing."""
    lines: dict[str, str] = {}
    try:
        for key, value in _LINE.findall(text):
            if lines.setdefault(key.lower(), value.strip()) != value.strip():
                raise InputError(f"Two of its `ftsp {key}:` lines differ.")
        return _claim(lines) if lines else _from_sentence(text)
    except InputError as error:
        raise InputError(
            f"{origin} states a spec that cannot be read. {error} Restore the file, or remove its lines on the spec, "
            "the code, the checks and the logicals."
        ) from None


def _from_sentence(text: str) -> Claim:
    found = _SENTENCE.search(text)
    return _parts({name: value for name, value in found.groupdict().items() if value}) if found else Claim()


def _claim(lines: dict[str, str]) -> Claim:
    parts = _pairs(lines.pop("spec", ""))
    if (gadget := parts.pop("gadget", _STATE)) not in (_STATE, ROUND, SWITCH):
        raise InputError(f"It is for the gadget {excerpt(gadget)}, which needs a newer ftsp.")
    via = {key.removeprefix(_VIA): lines.pop(key) for key in list(lines) if key.startswith(_VIA)}
    claim = _parts(parts if gadget == _STATE else parts | {"state": gadget})
    return replace(claim, code=_code(lines) if lines else None, via=_code(via) if via else None)


def _parts(given: dict[str, str]) -> Claim:
    if unknown := sorted(given.keys() - {"state", "blocks", "faults", "rule", "corrects", "discard"}):
        raise InputError(f"It has the part {excerpt(unknown[0])}, which is misspelt or needs a newer ftsp.")
    blocks, faults, corrects = (
        _whole(given[key]) if key in given else None for key in ("blocks", "faults", "corrects")
    )
    return Claim(
        state=plain_name(given["state"]) if "state" in given else None,
        blocks=blocks,
        faults=faults,
        rule=parse_choice(Rule, given["rule"], "rule") if "rule" in given else None,
        corrects=corrects,
        discard=parse_choice(Discard, given["discard"], "discard rule") if "discard" in given else None,
    )


def _code(lines: dict[str, str]) -> Code:
    about = _pairs(lines.get("code", ""))
    if about.keys() != {"name", "n", "k"} or not lines.keys() >= {"x checks", "z checks"}:
        raise InputError("Its code needs a name, n and k, and a line of checks for each of X and Z.")
    name, n = unquote(about["name"]), _whole(about["n"])
    require_size(n)
    code = Code(name, n, _rows(lines["x checks"], n), _rows(lines["z checks"], n))
    if code.k != _whole(about["k"]):
        raise InputError(f"Its checks give k = {code.k}, not {about['k']}.")
    # A distance from a paper can loosen a rule, so it is taken from the catalogue and never from a file.
    if (known := _catalogued(name)) and (known.n, known.checks) == (n, code.checks):
        code = known
    if lines.keys().isdisjoint({"x logicals", "z logicals"}):
        return code
    logicals = {pauli: _rows(lines.get(f"{pauli.lower()} logicals", ""), n) for pauli in Pauli}
    if not _are_paired_logicals(code, logicals):
        raise InputError(f"Its logicals are not {code.k} pairs of logical operators of its code.")
    is_usual = all(tuple(code.logicals[pauli]) == logicals[pauli] for pauli in Pauli)
    return code if is_usual else replace(code, given_logicals=logicals)


def _catalogued(name: str) -> Code | None:
    try:
        return from_catalogue(name)
    except InputError:  # A user's code may have the name of a family's member that does not exist.
        return None


def _are_paired_logicals(code: Code, logicals: dict[Pauli, tuple[int, ...]]) -> bool:
    if any(len(logicals[pauli]) != code.k or odd_pair(logicals[pauli], code.checks[pauli.dual]) for pauli in Pauli):
        return False
    xs, zs = logicals.values()
    return all(gf2.overlap_is_odd(x, z) == (i == j) for i, x in enumerate(xs) for j, z in enumerate(zs))


def _pairs(text: str) -> dict[str, str]:
    pairs = dict(word.partition("=")[::2] for word in text.split())
    if len(pairs) < len(text.split()):
        raise InputError(f"{excerpt(text)} gives a part twice.")
    return pairs


def _rows(text: str, n: int) -> tuple[int, ...]:
    supports = [list(map(_whole, row.split())) for row in text.split(",") if row.strip()]
    if any(max(support) >= n or len(set(support)) < len(support) for support in supports):
        raise InputError(f"A row of its code lists a qubit twice, or one that is not among its {n}.")
    return tuple(map(gf2.from_support, supports))


def _whole(text: str) -> int:
    if not _WHOLE.fullmatch(text):
        raise InputError(f"{excerpt(text)} is not a whole number.")
    return int(text)
