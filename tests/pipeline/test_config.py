"""Reading a config, and refusing a bad one before anything is written."""

import re

import pytest

from ftsp import InputError, Noise, ReadingWarning
from ftsp._pipeline import jobs
from ftsp._pipeline.config import CircuitEntry, CodeEntry, Experiment, MethodEntry, NoiseEntry
from ftsp._pipeline.config_file import read_config
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.sweep import Sweep
from ftsp._report import columns
from tests.pipeline.helpers import BARE_ENCODER, ROOT, STEANE_GENERATORS, ftsp


def plan(folder, text):
    path = folder / "my.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return Plan(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at least `codes"),
        ("- steane", "at least `codes"),
        ("seed: 1", "asks for no circuit"),
        ("codes: []", "asks for no circuit"),
        ("code: [steane]", "Unknown key 'code'. Did you mean 'codes'?"),
        ("codes: [staene]", "Did you mean 'steane'?"),
        ("codes: [gone.txt]", "relative to the config"),
        ("codes: [{code: steane, fault: 1}]", "codes, entry 1: Unknown key 'fault'. Did you mean 'faults'?"),
        ("codes: [steane]\ncodes: [shor]", "line 2: the key 'codes' is given twice"),
        ("codes: [steane\nseed: 1", "line 2"),
        ("codes: [steane]\nmethods: [gredy]", "Did you mean 'greedy'?"),
        ("codes: [steane]\nstates: [one]", "Choose from: zero, plus"),
        ("codes: [steane]\nstates: [00]", "does not fit: steane has k = 1"),
        ("codes: [steane]\nstates: bell\nblocks: 3", "or ghz with `blocks:`"),
        ("codes: [steane]\ndiscard: tie", "Did you mean 'ties'?"),
        ("codes: [steane]\nstates: []", "The list is empty"),
        ("codes: [steane]\nnoise: {a: {p: [1.5]}}", "noise, a: p = 1.5 is out of range"),
        ("codes: [steane]\nnoise: {a: {p: -1e-3}}", "greater than 0"),
        ("codes: [steane]\nnoise: {a: {p: nan}}", "noise, a, p"),
        ("codes: [steane]\nnoise: {a: {p: [0,001]}}", "greater than 0"),
        ("codes: [steane]\nnoise: {a: {idel: 0}}", "Did you mean 'idle'?"),
        ("codes: [steane]\nnoise: {a: {idle: -1}}", "must be 0 or more"),
        ("codes: [steane]\nnoise: {p: [1e-3]}", "needs a name"),
        ("codes: [{code: steane, noise: papr}]", "Did you mean 'paper'?"),
        ("codes: [steane]\ntargets: error\ntune_for: papr", "no noise model of this circuit. Did you mean 'paper'?"),
        ("codes: [steane]\nsteps: 1.5", "not a whole number"),
        ("codes: [steane]\nsteps: 1:30", "not a whole number"),
        ("codes: [steane]\nshots: 10.000", "not a whole number"),
        ("codes: [steane]\nseed: yes", "not a whole number"),
        ("codes: [steane]\nseeds: 0", "a count of 1 or more"),
        ("codes: [steane]\nseeds: 1e9", "over 200000 jobs"),
        ("codes: [steane]\nshots: 1e15", "over 200000 jobs"),
        ("codes: [steane]\nmethods: greedy\ntargets: error", "the target error needs search"),
        ("codes: [steane]\nmethods: [{method: greedy, encoder: sat}]", "options of the method sat"),
        ("codes: [steane]\nmethods: [sat, {method: sat, encoder: greedy}]", "Give one of them a `label`"),
        ("codes: [steane, {code: shor, name: steane}]", "Give this one a `name`"),
        ("codes: [steane]\nadd_to_library: true", "needs a folder to add to"),
        ("codes: [steane]\nchoose: true\nmethods: greedy", "`choose` takes circuits as they are"),
        ("codes: [steane]\nlibrary: odd.txt", "a library is a folder"),
        ("codes: [steane]\nmin_acceptance: 0.9", "`min_acceptance` would have no effect"),
        ("codes: [{code: steane, tune_for: paper}]", "codes, entry 1: `tune_for` would have no effect"),
        ("codes: [steane]\nnoise: {paper: {target_p: 0.01}}", "noise, paper: `target_p` would have no effect"),
        ("codes: [steane]\nmethods: greedy\nstart: best", "`start` would have no effect"),
        ("codes: [steane]\nmethods: greedy\ntargets: [cnots, error]", "`targets` would have no effect"),
        ("codes: [{code: steane, methods: [], front: true, max_depth: 5}]", "`max_depth` would have no effect"),
        ("codes: [steane]\nlibrary: mine", "`library` would have no effect"),
        ("codes: [steane]\nlibrary: mine\nadd_to_library: true\nchoose: true", "`add_to_library` would have no"),
        ("circuits: [{code: steane, file: bare.stim}]\nstates: plus", "`states` would have no effect"),
        ("circuits: bare.stim", "does not state its code. Give it with `code:`"),
        ("codes: [steane]\nnoise: {device: {p: 1e-3}}", "has its own probabilities"),
        ("codes: [bell.txt]", "Give the number of faults with `faults:`"),
        ("codes: [odd.txt]", "do not commute"),
        ("codes: []\ncircuits: [{code: steane, file: gone.stim}]", "circuits, entry 1: Cannot read"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "bell.txt").write_text("XX\nZZ\n")
    (tmp_path / "bare.stim").write_text(BARE_ENCODER)
    (tmp_path / "odd.txt").write_text("XXI\nIZZ\n")
    with pytest.raises(InputError, match=re.escape(message)):
        plan(tmp_path, text)


def test_the_command_exits_with_2_and_writes_nothing(tmp_path):
    (tmp_path / "my.yaml").write_text("codes: [steane]\nstate: zero\n")
    done = ftsp("run", "--config", "my.yaml", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (2, "Error: my.yaml: Unknown key 'state'. Did you mean 'states'?\n")
    assert [path.name for path in tmp_path.iterdir()] == ["my.yaml"]


@pytest.mark.parametrize(
    "text",
    [
        "codes: steane\nseed: 010\nsteps: 2e4\nnoise: {a: {p: 1e-3}}",
        "codes: [{code: steane, steps: 20_000}]\nseed: 10\nnoise: {a: {p: [0.001, 1.0e-3]}}",
        "\ufeffcodes:\r\n- steane\r\nseed: '10'\r\nsteps: 20000.0\r\nnoise:\r\n  a: {p: .001}\r\n".encode("utf-16-le"),
        "codes: [{<<: &base {code: steane}, faults: 1}, *base]\nseed: 10\nsteps: 20000\nnoise: {a: {p: 1E-3}}",
    ],
)
def test_spellings_give_the_same_jobs(tmp_path, text):
    clean = plan(tmp_path, "codes: [steane]\nseed: 10\nsteps: 20000\nnoise: {a: {p: [0.001]}}")
    assert plan(tmp_path, text).requests == clean.requests


def test_paths_start_at_the_config_and_jobs_depend_on_content_alone(tmp_path, monkeypatch):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/no.txt").write_text(STEANE_GENERATORS)
    (tmp_path / "no.txt").write_text("XXXX\nZZZZ\n")
    monkeypatch.chdir(tmp_path)
    from_file = plan(tmp_path / "sub", "codes: [{code: no.txt, name: no}]")
    assert list(from_file.inputs.codes) == ["no"]
    both = [Sweep(made, tmp_path / "out") for made in (from_file, plan(tmp_path, "codes: [steane]"))]
    first, second = (list(map(jobs.description_of, sweep.searches())) for sweep in both)
    assert first == second != []


def test_a_budget_for_nothing_gets_a_note(tmp_path):
    with pytest.warns(ReadingWarning, match="`seeds` has no effect"):
        plan(tmp_path, "codes: steane\nmethods: greedy\nseeds: 3")


def test_a_front_that_starts_from_the_best_takes_in_the_librarys(tmp_path):
    (request,) = plan(tmp_path, "codes: golay\nmethods: []\nfront: true\nstart: best").requests.values()
    assert request.seeds and min(found["cnots"] for found in request.given) <= 127


def test_fan_out(tmp_path):
    text = """
    codes: [steane, {code: steane, faults: 0, methods: [], front: true, shots: 0}]
    methods: [search, {method: greedy, label: quick, steps: 2}]
    targets: [cnots, error]
    seeds: 3
    steps: 99
    noise: {a: {}, b: {idle: 0}}
    """
    made = plan(tmp_path, text)
    seen = {
        name: (len(request.seeds), request.row["steps"], [rates["noise"] for rates in request.rates])
        for name, request in made.requests.items()
    }
    assert seen == {
        "steane-zero-t1-search-cnots": (3, 99, ["a", "b"]),
        "steane-zero-t1-search-error-a": (3, 99, ["a"]),
        "steane-zero-t1-search-error-b": (3, 99, ["b"]),
        "steane-zero-t1-quick-cnots": (1, 2, ["a", "b"]),
        "steane-zero-t0-search-front": (3, 99, []),
    }


def test_a_circuit_is_tuned_for_one_model_and_rated_under_all(tmp_path):
    made = plan(tmp_path, "codes: [steane]\ntargets: error\nnoise: [paper, h2, si1000]\ntune_for: h2")
    (request,) = made.requests.values()
    assert (request.id, Noise(**request.options["noise"])) == (
        "steane-zero-t1-search-error-h2",
        Noise.named("h2"),
    )
    assert [rates["noise"] for rates in request.rates] == ["paper", "h2", "si1000"]


def test_resources_grow_with_the_job_and_with_each_retry(tmp_path):
    sweep = Sweep(plan(tmp_path, "codes: [steane, {code: golay, steps: 1e8}]"), tmp_path / "out")
    small, large = (sweep.folder / jobs.description_of(path) for path in sweep.searches())
    for need in (jobs.minutes, jobs.mem_mb):
        assert need(small, 1) < need(large, 1) < need(large, 2) < need(large, 3)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_the_shipped_configs_are_valid(path):
    assert read_config(path).codes
    if path.stem != "dataset":  # results/ shows that, and it takes seconds.
        assert Plan(path).requests


def test_the_manual_names_every_key_and_column(tmp_path):
    manual = (ROOT / "docs/workflow.md").read_text()
    keys = {
        key for model in (Experiment, CodeEntry, CircuitEntry, MethodEntry, NoiseEntry) for key in model.model_fields
    }
    assert [name for name in {*keys, *columns.CIRCUITS, *columns.RATES} if f"`{name}`" not in manual] == []
    (tmp_path / "my.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.S)[1])
    assert len(read_config(tmp_path / "my.yaml").codes) == 4
