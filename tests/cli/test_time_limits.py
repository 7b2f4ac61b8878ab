"""What is answered when time runs out. How soon it is answered is for benchmarks/deadlines.py."""

import json
import math
import os
import signal
import subprocess
import sys
from threading import Event

import pytest
import stim

import ftsp
from ftsp._deadline import OutOfTimeError, check_time, now, time_limit
from tests.cli.terminal import running_until
from tests.rates import reference

STEANE = ftsp.load_circuit(stim.Circuit(reference.STEANE))


def stop_after(looks):
    """An event that is found set from that look on, which ends the work at a place that repeats."""

    class Countdown(Event):
        left = looks

        def is_set(self):
            self.left -= 1
            return self.left < 0

    return Countdown()


def at_every_stage(work):
    """The answers of `work` on a fresh code, cut short ever later until it is not."""
    looks = 0
    while True:
        code, stop = ftsp.load_code((ftsp.load_code("steane").hx,) * 2), stop_after(looks)
        assert code.k
        with time_limit(math.inf, stop):
            answer = work(code)
        yield answer
        if stop.left >= 0:
            return
        looks += 1 + looks // 4


def test_an_inner_limit_cannot_extend_an_outer_one():
    with time_limit(now() - 1), time_limit(math.inf), pytest.raises(OutOfTimeError):
        check_time()
    check_time()


def test_a_cut_proof_is_unknown_and_never_wrong():
    bare = ftsp.synthesize("steane", method="greedy", faults=0).circuit
    for circuit, truth in ((STEANE, True), (bare, False)):
        answers = list(at_every_stage(lambda code, circuit=circuit: ftsp.check(circuit, code, faults=1)))
        assert {answer.fault_tolerant for answer in answers} == {None, truth}
        assert {answer.prepares for answer in answers} == {None, True}
        assert all("`seconds`" in str(answer) for answer in answers if answer.fault_tolerant is None)


@pytest.mark.parametrize("method", ["rare", "sample"])
def test_a_cut_rate_has_an_interval_that_holds_the_truth(method):
    code = ftsp.load_code("steane")
    truth = reference.exact_rates(
        reference.channels(reference.STEANE, code, "zero", ftsp.Noise()), code, "zero", 0.02, 1
    )
    rates = [r for [r] in at_every_stage(lambda c: ftsp.error_rates(STEANE, c, p=0.02, method=method, shots=60_000))]
    assert (rates[0].shots, rates[0].acceptance, rates[0].logical_error_rate) == (0, None, None)
    assert rates[-1].shots == 60_000
    assert all(0.9 * rate.low <= truth[1] <= 1.1 * rate.high for rate in rates)


def test_a_cut_budget_gives_no_partial_coefficient():
    whole = ftsp.error_budget(STEANE, "steane")
    answers = list(at_every_stage(lambda code: ftsp.error_budget(STEANE, code)))
    assert {answer["coefficient"] for answer in answers} == {None, whole["coefficient"]}
    assert all(answer["order"] <= whole["order"] for answer in answers)


@pytest.mark.parametrize("method", ["search", "greedy", "naive", "sat"])
def test_a_cut_synthesis_is_a_timeout_or_a_certified_circuit(method):
    results = list(at_every_stage(lambda code: ftsp.synthesize(code, method=method, steps=1, seconds=600)))
    assert results[0].status == "timeout"
    assert results[-1].circuit
    for result in results:
        assert ftsp.check(result.circuit, "steane") if result.circuit else result.status == "timeout"
        assert json.dumps(result.to_dict()) and str(result)


def test_the_fallback_is_called_so():
    assert "fallback" in str(ftsp.synthesize("golay", steps=0))
    assert "fallback" not in str(ftsp.synthesize("color_488_5", steps=300_000))


@pytest.mark.slow
def test_ctrl_c_in_rates_prints_what_it_has(tmp_path):
    (tmp_path / "c.stim").write_text(reference.STEANE)
    line = "rates c.stim --code steane --p 1e-3 --precision 1e-9 --seconds 600 --json"
    with running_until("shots", line, tmp_path) as process:
        process.send_signal(signal.SIGINT)
        [rate] = json.loads(process.communicate(timeout=200)[0])
    assert process.returncode == 0
    assert rate["logical_error_rate"] == pytest.approx(1.6e-5, rel=0.1)


CLOCKED_COMPILING = """
import gc, time
from ftsp import _deadline, _kernels
from numba.core.caching import FunctionCache

clock, save = [0.0], FunctionCache.save_overload
time.monotonic = lambda: clock[0]
def pass_time(seconds): clock[0] += seconds
gc.callbacks.append(lambda phase, _: phase == "start" and gc.get_count()[0] > 1_500 and pass_time(100))
FunctionCache.save_overload = lambda *arguments: (pass_time(10), save(*arguments))
@_kernels.kernel
def double(x): return 2 * x
print(double(3), clock[0], _deadline.now())
"""


@pytest.mark.slow
def test_clearing_up_after_the_compiler_and_storing_a_kernel_are_not_charged(tmp_path):
    """The clock moves only during these two."""
    (tmp_path / "clocked.py").write_text(CLOCKED_COMPILING)
    environment = os.environ | {"FTSP_CACHE": str(tmp_path / "cache")}
    printed = subprocess.check_output([sys.executable, tmp_path / "clocked.py"], env=environment, text=True)
    assert printed == "6 110.0 0.0\n"


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_not_replaced_by_one_that_goes_stale(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "caller.py").write_text(
        "from ftsp._kernels import kernel\nfrom callee import value\n@kernel\ndef call(): return value()\nprint(call())"
    )
    environment = os.environ | {"FTSP_CACHE": str(tmp_path / "file/cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    for value in (1, 2):
        (tmp_path / "callee.py").write_text(f"from ftsp._kernels import inner\n@inner\ndef value(): return {value}")
        done = subprocess.run(
            [sys.executable, "caller.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.stdout == f"{value}\n"
        assert "FTSP_CACHE" in done.stderr


@pytest.mark.slow
def test_kernels_from_one_factory_stay_apart_when_two_processes_compiled_them(tmp_path):
    (tmp_path / "made.py").write_text(
        "import sys\nfrom ftsp._kernels import inner, kernel\n"
        "def summing(power):\n"
        "    @inner\n"
        "    def total(n):\n"
        "        return n**power + total(n - 1) if n else 0\n"
        "    return total\n"
        "squares, cubes = summing(2), summing(3)\n"
        "@kernel\ndef first(n): return squares(n)\n"
        "@kernel\ndef second(n): return cubes(n)\n"
        "print(*(globals()[name](3) for name in sys.argv[1:]))"
    )
    environment = os.environ | {"FTSP_CACHE": str(tmp_path / "cache")}
    commands = ([sys.executable, tmp_path / "made.py", *names.split()] for names in ("first", "second", "first second"))
    assert [subprocess.check_output(each, env=environment, text=True) for each in commands] == [
        "14\n",
        "36\n",
        "14 36\n",
    ]


@pytest.mark.slow
def test_copies_of_one_source_share_their_kernels_until_a_callee_changes(tmp_path):
    caller = "from ftsp._kernels import kernel\nfrom callee import value\n@kernel\ndef call(): return value()\n"
    environment, seen = os.environ | {"FTSP_CACHE": str(tmp_path / "cache")}, []
    copies = [("first", "", 1), ("second", "", 1), ("explained", '"""Why."""\n\n# Because.\n', 1), ("changed", "", 2)]
    for copy, prose, value in copies:
        folder = tmp_path / copy
        folder.mkdir()
        (folder / "caller.py").write_text(prose + caller + "print(call(), len(call.stats.cache_hits))")
        callee = f"{prose}from ftsp._kernels import inner\n@inner\ndef value(): return {value}"
        (folder / "callee.py").write_text(callee)
        seen.append(subprocess.check_output([sys.executable, folder / "caller.py"], env=environment, text=True))
    assert seen == ["1 0\n", "1 1\n", "1 1\n", "2 0\n"]
