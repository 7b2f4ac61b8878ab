"""What ftsp says to run, and when it says that something else would do better."""

import json
import shlex

import pytest
from typer.testing import CliRunner

import ftsp
from ftsp._advice import recommend as module
from ftsp._advice.recommend import best_in_all
from ftsp._cli.main import app
from ftsp._synthesis import best


def command(line):
    done = CliRunner().invoke(app, shlex.split(line))
    assert done.exit_code == 0, done.output
    return done


@pytest.mark.parametrize(
    "machine", ["--device grid_8x8", "--noise h2 --max-qubits 20 --state plus", "--idle 0.2 --max-qubits 10"]
)
@pytest.mark.slow
def test_each_command_gives_a_circuit_of_its_rows_size_and_rate(machine, tmp_path):
    rows = json.loads(command(f"recommend {machine} --json").stdout)
    rates = [row["logical_error_rate"] / row["k"] for row in rows]
    assert rates == sorted(rates) and len(rows) > 1
    for row in (rows[0], rows[-1]):
        more = "--precision 0.1" if row["kind"] == "baseline" else f"-o {tmp_path}/own.stim"
        given = json.loads(command(f"{row['command'].removeprefix('ftsp ')} {more} --json").stdout)
        assert (given["cnots"], given["qubits"]) == (row["cnots"], row["qubits"])
        if row["kind"] == "certified":
            noise = {"--device": "--noise si1000 --p 1e-3", "--noise": "--noise h2", "--idle": "--idle 0.2 --p 1e-3"}
            (given,) = json.loads(command(f"rates {tmp_path}/own.stim {noise[machine.split()[0]]} --json").stdout)
        assert given["logical_error_rate"] == pytest.approx(row["logical_error_rate"], rel=0.4)
        assert given["acceptance"] == pytest.approx(row["acceptance"], abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("noise", ["paper", "si1000", "h2", "gemini"])
@pytest.mark.parametrize("state", ["zero", "plus", "round"])
def test_a_named_model_has_all_its_rates_stored(noise, state, monkeypatch):
    monkeypatch.delattr(best, "rate_for")
    monkeypatch.delattr(module, "figures_of")
    if (noise, state) == ("gemini", "round"):
        with pytest.raises(ftsp.InputError, match="only once"):
            ftsp.recommend(state, noise=noise)
    else:
        assert {row.kind for row in ftsp.recommend(state, noise=noise)} == {"certified", "baseline"}


@pytest.mark.slow
def test_each_row_has_its_codes_distance():
    distances = {row.code: row.d for row in ftsp.recommend("plus", noise="h2")}
    assert distances == {code: ftsp.load_code(code).d for code in distances} and "doubled_95" in distances


def test_on_a_grid_a_larger_code_fails_less():
    rates = {row.code: row.total_error_rate for row in ftsp.recommend(device="grid_8x8") if row.kind == "certified"}
    assert max(rates["surface_5"], rates["color_488_5"]) < min(rates["surface_3"], rates["steane"]) / 3


def test_a_circuit_that_loses_to_its_rivals_is_told_so():
    done = command("synth surface_3 --device grid_6x6 --round --target cnots --steps 0 --json")
    rivals = json.loads(done.stdout)["rivals"]
    assert max(rivals["baseline_error_rate"], rivals["unencoded_error_rate"]) < rivals["logical_error_rate"]
    assert "The textbook circuit would do better" in done.stderr and "An unencoded qubit would do better" in done.stderr


def test_a_circuit_that_wins_gets_no_advice():
    done = command("best surface_3 --device grid_5x5 --json")
    rivals = json.loads(done.stdout)["rivals"]
    assert rivals["logical_error_rate"] < rivals["baseline_error_rate"] < rivals["unencoded_error_rate"]
    assert not rivals["advice"] and "better" not in done.stderr


@pytest.mark.slow
def test_a_rate_from_too_few_failures_is_listed_by_its_bound():
    """The stored estimate for five faults in bicycle_144 is a million times below the upper end of its interval."""
    rows = ftsp.recommend(noise="paper")
    [bicycle] = (row for row in rows if (row.code, row.kind) == ("bicycle_144", "certified"))
    assert bicycle.is_bound and bicycle.logical_error_rate > 1e-8 and not rows[0].is_bound


@pytest.mark.slow
def test_the_best_in_all_errors_is_named_if_the_list_begins_with_another():
    on_ions, on_a_grid = ftsp.recommend(noise="h2"), ftsp.recommend(device="grid_8x8")
    assert best_in_all(on_ions).total_error_rate < on_ions[0].total_error_rate / 100
    assert best_in_all(on_a_grid) is None
