"""What a circuit promises, and the defaults for whatever its user leaves open."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from ftsp._choices import ROUND, SWITCH, Discard, Pauli, Rule, StateName
from ftsp._errors import InputError, parse_choice, require_whole
from ftsp._keywords import option
from ftsp._model.codes.code import Code
from ftsp._model.codes.transversal import transversal_gate
from ftsp._model.state import State, state_of
from ftsp._model.state_names import gadget_option


@dataclass(frozen=True, repr=False)
class Spec:
    """What a circuit promises. A circuit from ftsp has it as its `spec`, and states it in its files.

    Without faults, the circuit ends in `state`. Any s ≤ `faults` undetected faults leave an X and a Z error that each
    weigh at most s, plus the `slack` that the `rule` allows. Under the blockwise rule, that is the weight in each
    block. Faults that fire the same detectors as some `corrects` faults do are accepted too, and keep the rule after
    one correction that those detectors choose. `discard` says which runs are thrown away for their data's syndrome.

    A `round` of error correction has an input, and its `state` is whatever entered. After its table, r errors on the
    input and s faults with r + s ≤ `faults` leave an X and a Z error that each weigh at most s. Unless it `corrects`,
    its offline detectors are post-selected. If it discards what is detected, all are.

    A magic state keeps the rule for every way in which its T gates can turn an X error into a Y. If it discards what
    is detected, an error that the code's checks see may be heavier. In a switch, errors on the input count as faults.
    """

    state: State
    faults: int
    rule: Rule
    slack: dict[Pauli, int] = field(hash=False)
    corrects: int = 0
    discard: Discard = Discard.NONE

    @property
    def code(self) -> Code:
        """The code of each block."""
        return self.state.code

    @property
    def round(self) -> bool:
        """Whether the circuit is a round of error correction."""
        return self.state.is_round

    @property
    def has_table(self) -> bool:
        return self.discard is not Discard.DETECTED if self.round else bool(self.corrects)

    @property
    def only_detects(self) -> bool:
        """Whether the promise itself relies on throwing away each run that shows an error."""
        return self.discard is Discard.DETECTED and (self.round or self.state.is_magic)

    def __repr__(self) -> str:
        return f"<Spec: {gadget_in_words(self.state.name, self.state.blocks, self.code.name)}, {self.tolerance}>"

    @property
    def tolerance(self) -> str:
        """All but the state, in words."""
        return tolerance_in_words(self.faults, self.rule, self.corrects, self.discard)


def gadget_in_words(state: str, blocks: int, code: str) -> str:
    if state in (ROUND, SWITCH):
        return f"a round of {code}" if state == ROUND else f"a switch to {code}"
    return f"the {state} state of {f'{blocks} blocks of ' * (blocks > 1)}{code}"


def pauses_in_words(pauses: int) -> str:
    """To follow the other sizes of a circuit."""
    return f", {pauses} pause{'s' * (pauses > 1)}" if pauses else ""


def tolerance_in_words(faults: int | None, rule: str, corrects: int, discard: str = Discard.NONE) -> str:
    words = [f"t = {'unknown' if faults is None else faults}", f"{rule} rule"]
    words += [f"corrects {corrects}"] * bool(corrects) + [f"discards {discard}"] * (discard != Discard.NONE)
    return ", ".join(words)


@dataclass(frozen=True)
class Claim:
    """The parts of a spec that a caller or a file gives. None stands for a part that is left open."""

    code: Code | None = None
    state: str | None = None
    blocks: int | None = None
    faults: int | None = None
    rule: str | None = None
    corrects: int | None = None
    discard: str | None = None
    via: Code | None = None  # only of a switch

    @staticmethod
    def of(spec: Spec) -> Claim:
        state = spec.state
        return Claim(
            spec.code, state.name, state.blocks, spec.faults, spec.rule, spec.corrects, spec.discard, state.via
        )

    def over(self, stated: Claim) -> Claim:
        """This claim, with a file's statement in the parts that it leaves open."""
        require_whole("faults", self.faults)
        if self.faults is not None and stated.corrects:
            stated = replace(stated, corrects=min(stated.corrects, self.faults))
        if stated.blocks == 1:  # Another state may imply more blocks.
            stated = replace(stated, blocks=None)
        given = {part.name: getattr(self, part.name) for part in fields(self)}
        return replace(stated, **{name: value for name, value in given.items() if value is not None})

    @cached_property
    def output(self) -> State:
        """The state at the circuit's end. Unlike the whole spec, it is known without the code's distance."""
        if self.code is None:
            raise InputError(f"The circuit does not state its code. Give it with {option('code')}.")
        return state_of(self.code, StateName.ZERO if self.state is None else self.state, self.blocks, self.via)

    def spec(self, *, needs_faults: bool = True) -> Spec:
        """The spec, with defaults for the open parts. Unless the caller `needs_faults`, t is 0 if it has no default."""
        state, faults = self.output, self.faults
        if faults is None and not (needs_faults or self.corrects) and _why_no_default(state.code):
            faults = 0
        return spec_of(state, faults, self.rule, self.corrects, self.discard)


def spec_of(
    state: State,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    discard: str | None = None,
) -> Spec:
    """A code of distance 2 corrects nothing, so by default its circuits detect one fault.

    So do those of a magic state that stays in its own code, as its T gates can make two errors of one fault.
    """
    code, parsed = state.code, parse_choice(Rule, Rule.STRICT if rule is None else rule, "rule")
    require_whole("faults", faults)
    require_whole("corrects", corrects)
    if discard is None:
        detects = code.only_detects or (state.is_magic and transversal_gate(code))
        discard = Discard.DETECTED if detects else Discard.NONE
    discard = parse_choice(Discard, discard, "discard rule")
    faults = min(map(_default_faults, (code, state.via or code))) if faults is None else faults
    if corrects and corrects > faults:
        raise InputError(
            f"{option('corrects', corrects)} is more than the faults that are tolerated, which are {faults}. "
            f"Lower it, or raise {option('faults')}."
        )
    if state.is_round:
        _require_a_round(faults, parsed, corrects or 0, discard)
    elif state.is_composed:
        _require_postselection(state, parsed, corrects or 0, discard)
    slack = _slack(code, faults) if parsed is Rule.CORRECTABLE else dict.fromkeys(Pauli, 0)
    return Spec(state, int(faults), parsed, slack, int(corrects or 0), discard)


def _require_a_round(faults: int, rule: Rule, corrects: int, discard: Discard) -> None:
    asked = option("round", True)
    if rule is not Rule.STRICT:
        raise InputError(f"The next round needs the strict rule, so {asked} takes no {option('rule', rule)}.")
    if discard is Discard.TIES:
        raise InputError(f"A table has no ties, so {asked} takes no {option('discard', discard)}. Leave that out.")
    if corrects and discard is Discard.DETECTED:
        raise InputError(
            f"With {asked}, {option('discard', discard)} leaves nothing for {option('corrects')} to correct. Give one."
        )
    if 0 < corrects < faults:
        raise InputError(
            f"With {asked}, {option('corrects')} must be all {faults} faults that are tolerated. "
            f"Give {option('corrects', faults)}, or add {option('faults', corrects)}."
        )


def _require_postselection(state: State, rule: Rule, corrects: int, discard: Discard) -> None:
    refused = [option("rule", rule)] * (rule is not Rule.STRICT) + [option("corrects", corrects)] * bool(corrects)
    if refused := refused + [option("discard", discard)] * (discard is Discard.TIES):
        raise InputError(
            f"{gadget_option(state.name)} is post-selected under the strict rule, so it takes no {refused[0]}. "
            "Leave that out."
        )


def _slack(code: Code, faults: int) -> dict[Pauli, int]:
    """How many more errors of each type the code corrects than there are faults."""
    correctable, strict = option("rule", Rule.CORRECTABLE), option("rule", Rule.STRICT)
    if not code.k:
        raise InputError(f"{code.name} has no logical qubit, so no distance for {correctable}. Use {strict}.")
    # The lower bound keeps an unproven distance from loosening the rule.
    slack = {pauli: (distance.lower - 1) // 2 - faults for pauli, distance in code.distances.items()}
    if min(slack.values()) < 0:
        most = faults + min(slack.values())
        raise InputError(
            f"{code.name} is known to correct {most} errors, not {faults}, so no circuit can meet {correctable}. "
            f"Use {option('faults', most)} or {strict}."
        )
    return slack


def _default_faults(code: Code) -> int:
    if why := _why_no_default(code):
        raise InputError(f"{why} Give the number of faults with {option('faults')}.")
    assert code.d is not None
    return 1 if code.only_detects else (code.d - 1) // 2


def _why_no_default(code: Code) -> str | None:
    if code.d is None:
        return f"{code.name} has no logical qubit, so no distance."
    lower = min(distance.lower for distance in code.distances.values())
    if (lower - 1) // 2 != (code.d - 1) // 2 and not code.only_detects:
        return f"The distance of {code.name} is only known to lie between {lower} and {code.d}."
    return None
