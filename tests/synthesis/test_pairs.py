"""Every pair of a request's options is refused by name, or shows the effect of both."""

import inspect
import json
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import pytest
import stim

import ftsp
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.layout.reuse import with_reuse

CODE, CHIP, STEPS = "carbon", "grid_7x7", 20_000
HOMES = (16, 18, 30, 32, 9, 11, 37, 39, 15, 19, 29, 33, 2, 4, 44, 46, 7, 13, 35, 41, 21, 27, 0, 48)


class Option(NamedTuple):
    """`value` may depend on the answer without the option, and `shows` compares the two answers."""

    keyword: str
    value: object
    shows: Callable
    needs: tuple = ()  # other keywords, without which it has no meaning


def holds(result, **spec):
    """By a new proof, from the circuit's gates alone."""
    stated = {name: getattr(result, name) for name in ("state", "blocks", "faults", "rule", "corrects")}
    stated |= {"discard": result.circuit.spec.discard, "inputs": result.circuit.inputs} if result.round else {}
    gates = stim.Circuit(result.circuit.with_spec(None).to_stim())
    return spec.items() <= stated.items() and ftsp.check(gates, CODE, **stated)


def rate(result, noise, p):
    (found,) = ftsp.error_rates(result.circuit, noise=noise, p=p, precision=0.05)
    return found


def is_rated_truly(result):
    """Its figure is the rate under the noise and the p that it names."""
    found = rate(result, result.noise, result.details["p"])
    total = found.logical_error_rate + (found.heavy_error_rate or 0) * (result.target == "total_error")
    figure = "total_error_rate" if result.target == "total_error" else "logical_error_rate"
    return result.details[figure] == pytest.approx(total, rel=0.4)


def fails_no_more(result, without, _):
    if not is_rated_truly(result):
        return False
    ours, theirs = (rate(each, result.noise, result.details["p"]) for each in (result, without))
    heavy = result.target == "total_error" and not result.round
    return ours.low + heavy * ours.heavy_low <= theirs.high + heavy * theirs.heavy_high


def is_shallower(result, without, _):
    """The paper's methods draw other encoders for this target, and two draws can be unlucky."""
    if result.method != "search":
        return result.circuit != without.circuit or result.circuit.depth <= without.circuit.depth
    return result.circuit.depth <= without.circuit.depth


def is_narrow(result, without, _):
    if result.device and result.target != "qubits":  # Sites cost CNOTs there, so it takes a longer search to save one.
        return result.circuit.qubits <= without.circuit.qubits
    least = with_reuse(network_of(without.circuit, len(without.circuit.data_qubits))).qubits
    return result.circuit.qubits < without.circuit.qubits or without.circuit.qubits <= least + 1


def start_for(without):
    """A better circuit than a short search finds, if the library has one."""
    spec = {name: getattr(without, name) for name in ("state", "blocks", "faults", "rule", "corrects")}
    return (ftsp.best(CODE, **spec).circuit or without.circuit).with_spec(None)


def uses_the_start(result, without, start):
    if result.device:
        return result.details["unrouted"]["cnots"] == start.cnots or start.sites
    is_plain = (
        result.target == "cnots" and result.circuit.depth >= start.depth and result.circuit.qubits >= start.qubits
    )
    return (
        result.circuit.cnots <= start.cnots
        if is_plain
        else result.circuit != without.circuit or start == without.circuit
    )


def gains_by_a_frame(result, without, _):
    """A frame is only allowed, so it must show where depth or bridges count. Elsewhere a fold must have been tried."""
    if result.target == "depth" and not result.device:
        return result.circuit.depth <= 3
    if result.device and result.target == "cnots":
        return result.circuit.frame and result.circuit.cnots < without.circuit.cnots
    if result.noise:
        return fails_no_more(result, without, None)
    return result.device or "unfolded" in result.details


FOR_ERRORS, ON_A_CHIP, EXACTLY = (("target", "error"),), (("device", CHIP),), (("method", "sat"),)
OPTIONS = {
    "state": Option("state", "0+", lambda result, *_: holds(result, state="0+")),
    "round": Option("round", True, lambda result, *_: holds(result, state="round").inputs),
    "blocks": Option("blocks", 2, lambda result, *_: holds(result, blocks=2)),
    "faults": Option("faults", 0, lambda result, *_: holds(result, faults=0)),
    "rule": Option("rule", "blockwise", lambda result, *_: holds(result, rule="blockwise")),
    "corrects": Option("corrects", 1, lambda result, *_: holds(result, corrects=1).corrections),
    "discard": Option(
        "discard",
        "ties",
        lambda result, *_: result.circuit.spec.discard == "ties" and (not result.noise or is_rated_truly(result)),
    ),
    "depth": Option("target", "depth", is_shallower),
    "qubits": Option("target", "qubits", is_narrow),
    "error": Option("target", "error", fails_no_more),
    "total_error": Option("target", "total_error", fails_no_more),
    "max_depth": Option(
        "max_depth", lambda without: without.circuit.depth - 1, lambda result, _, cap: result.circuit.depth <= cap
    ),
    "max_qubits": Option(
        "max_qubits", lambda without: without.circuit.qubits - 1, lambda result, _, cap: result.circuit.qubits <= cap
    ),
    "pauses": Option("target", "pauses", lambda result, without, _: result.circuit.pauses <= without.circuit.pauses),
    "max_pauses": Option(
        "max_pauses",
        lambda without: max(without.circuit.pauses - 1, 0),
        lambda result, _, cap: result.circuit.pauses <= cap,
    ),
    "reuse": Option("reuse", True, is_narrow),
    "frame": Option("frame", True, gains_by_a_frame),
    "device": Option("device", CHIP, lambda result, *_: ftsp.check(result.circuit, device=CHIP)),
    "placement": Option(
        "placement",
        lambda without: HOMES[: len(without.circuit.data_qubits)],
        lambda result, _, homes: result.circuit.sites[: len(homes)] == homes,
        ON_A_CHIP,
    ),
    "noise": Option(
        "noise", "si1000", lambda result, *_: result.noise == "si1000" and is_rated_truly(result), FOR_ERRORS
    ),
    "p": Option("p", 3e-3, lambda result, *_: result.details["p"] == 3e-3 and is_rated_truly(result), FOR_ERRORS),
    "min_acceptance": Option(
        "min_acceptance",
        lambda without: min(0.02 + 0.98 * without.details.get("acceptance", 0), 0.999),
        lambda result, _, floor: result.details["acceptance"] >= floor,
        FOR_ERRORS,
    ),
    "start": Option("start", start_for, uses_the_start),
    "greedy": Option(
        "method", "greedy", lambda result, *_: result.method == "greedy" and "steps" not in result.details
    ),
    "encoder": Option("encoder", "greedy", lambda result, *_: "encoder alone" not in (result.scope or ""), EXACTLY),
    "chains": Option("chains", 2, lambda result, *_: result.details["chains"] == 2),
}
CAPS = ("max_depth", "max_qubits", "max_pauses", "min_acceptance")
# These say where files go and how long the work takes. They have tests of their own.
NO_PART_OF_THE_REQUEST = {
    "code",
    "inputs",
    "via",  # It goes only with magic states and switches, whose options are tried with them.
    "verification",
    "proofs",
    "checkpoint",
    "library",
    "seed",
    "steps",
    "seconds",
    "stop",
    "progress",
}
PAIRS = [(a, b) for a, b in combinations(OPTIONS, 2) if OPTIONS[a].keyword != OPTIONS[b].keyword]
_answers = {}


def answer(request):
    key = json.dumps(request, sort_keys=True, default=lambda circuit: circuit.to_stim())
    if key not in _answers:
        usual = {} if request.keys() & {"noise", "p", "min_acceptance"} else {"target": "cnots"}
        _answers[key] = ftsp.synthesize(CODE, steps=2 if "method" in request else STEPS, **usual | request)
    return _answers[key]


def with_option(request, name):
    option = OPTIONS[name]
    return request | {option.keyword: option.value(answer(request)) if callable(option.value) else option.value}


def test_every_keyword_takes_part():
    keywords = set(inspect.signature(ftsp.synthesize).parameters) - NO_PART_OF_THE_REQUEST
    assert keywords == {option.keyword for option in OPTIONS.values()}


@pytest.mark.slow
@pytest.mark.parametrize(("first", "second"), PAIRS)
def test_a_pair_is_refused_by_name_or_shows_both_effects(first, second):
    # An option whose value follows from an answer comes last, so that it asks for more than the other one gives.
    first, second = sorted((first, second), key=lambda name: (name in CAPS, callable(OPTIONS[name].value)))
    needed = dict(OPTIONS[first].needs + OPTIONS[second].needs)
    try:
        one = with_option(needed, first)
        if not answer(one).circuit:
            one |= {first: 99}  # Two caps that cannot be met would hide each other.
        both = with_option(one, second)
        result = answer(both)
    except ftsp.InputError as refusal:
        named = {option.keyword for option in (OPTIONS[first], OPTIONS[second])} | needed.keys()
        assert sum(f"`{keyword}" in str(refusal) for keyword in named) >= 2, refusal
        return
    if result.circuit is None:
        assert second in CAPS and result.status in ("timeout", "infeasible", "not_found"), result
        assert (first, second) != ("frame", "max_depth"), "Folding meets any cap from 3 on."
        return
    assert holds(result)
    for option in (OPTIONS[first], OPTIONS[second]):
        others = {keyword: value for keyword, value in both.items() if keyword != option.keyword}
        # If the other option has no meaning without this one, or was made to fit it, it goes too.
        if (second == "start" or (first, second) == ("blocks", "placement")) and option is OPTIONS[first]:
            del others[OPTIONS[second].keyword]
        without = answer({} if option.keyword in needed else others)
        if without.circuit:
            assert option.shows(result, without, both[option.keyword]), (option.keyword, result, without)
