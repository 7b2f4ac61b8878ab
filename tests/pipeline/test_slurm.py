"""The recipes of docs/cluster.md on a real Slurm. `make test-slurm` starts one for them."""

import os
import re
import shlex
import subprocess
import time

import pytest

from tests.pipeline.helpers import FTSP, ROOT, SMALL, computed, planned, published, run, write_config

pytestmark = pytest.mark.slurm

MANUAL = (ROOT / "docs/cluster.md").read_text()
(PLAIN,) = map(shlex.split, re.findall(r"^ftsp run --config big.yaml --out results (.*)", MANUAL, re.M))
IMPATIENT = ["--slurm-init-seconds-before-status-checks", "4", "--seconds-between-status-checks", "1"]
# It is long enough to be caught in the middle, twice.
LONG = SMALL | {"codes": "color_488_5", "methods": "search", "steps": 1.5e7, "png": False}


@pytest.fixture
def submitted():
    """The jobs that this test has submitted, in order."""
    assert os.environ.get("FTSP_TEST_SLURM"), "This submits and cancels jobs. Run it only through `make test-slurm`."
    fields = {"id": "%i", "state": "%T", "minutes": "%l", "memory": "%m", "cores": "%C", "comment": "%k"}

    def jobs():
        command = ["squeue", "--noheader", "--states=all", "--sort=i", f"--format={'|'.join(fields.values())}"]
        lines = subprocess.check_output(command, text=True).splitlines()
        return [dict(zip(fields, line.split("|"), strict=True)) for line in lines]

    earlier = len(jobs())
    return lambda: jobs()[earlier:]


def on_cluster(folder, config, arguments, out="out", meanwhile=lambda: None):
    command = [*FTSP, "run", "--config", write_config(folder, config), "--out", folder / out, *arguments]
    with subprocess.Popen(command, cwd=folder) as process:
        deadline = time.monotonic() + 600
        while process.poll() is None:
            if time.monotonic() > deadline:
                process.kill()
            meanwhile()
            time.sleep(0.2)
    print((folder / out / "logs/ftsp-run.log").read_text())
    return process.returncode


def test_a_search_that_is_cancelled_and_then_preempted_resumes_and_the_files_match_a_local_run(tmp_path, submitted):
    out, logs = tmp_path / "on slurm", []

    def searches():
        return [job for job in submitted() if "synthesize" in job["comment"]]

    def disturb():
        log = "".join(path.read_text() for path in out.glob("logs/synthesize/color_488_5*"))
        if " steps" in log and not logs:
            logs.append(log)
            subprocess.run(["scancel", searches()[0]["id"]], check=True)
        elif " steps" in log and "Resuming" in log and len(logs) == 1:
            logs.append(log)
            subprocess.run(["srun", "--partition=urgent", "--cpus-per-task=2", "true"], check=True)
            logs.append(subprocess.check_output(["scontrol", "show", "job", searches()[1]["id"]], text=True))

    assert on_cluster(tmp_path, LONG, [*PLAIN, *IMPATIENT], out.name, disturb) == 0
    first, retry = searches()
    assert [(job["state"], job["memory"]) for job in (first, retry)] == [("CANCELLED", "1000M"), ("COMPLETED", "2000M")]
    assert first["minutes"] != retry["minutes"]
    assert "Restarts=1" in logs[2]
    assert {job["cores"] for job in submitted() if job["comment"] != "(null)"} == {"1"}

    run(tmp_path, LONG)
    assert published(out) == published(tmp_path / "out")


def test_a_failed_job_costs_its_batch_nothing(clone, submitted):
    config = SMALL | {"methods": "greedy", "shots": 4 * SMALL["shard_shots"]}
    run(clone, SMALL | {"methods": "greedy"}, "prune")
    (first,) = clone.glob("out/store/shards/**/shard-0.json")
    first.with_name("shard-2.json").mkdir()  # so that this job cannot write its result

    assert on_cluster(clone, config, [*PLAIN, *IMPATIENT, "--retries", "1"]) == 1
    assert [(job["state"], job["cores"]) for job in submitted()] == [("FAILED", "1")] * 2
    first.with_name("shard-2.json").rmdir()
    assert computed(planned(clone, config)) == {"sample": 1}


def test_the_generic_executor_gives_the_same_files(small_run, tmp_path, submitted):
    (tmp_path / "pbs").mkdir()
    (tmp_path / "pbs/config.yaml").write_text(re.search(r"```yaml\n(.*?)```", MANUAL, re.S)[1])
    assert on_cluster(tmp_path, SMALL, ["--profile", "pbs", "--", "--seconds-between-status-checks", "1"]) == 0
    # There is a batch each for the searches, the certifications and the shards.
    assert [(job["cores"], job["minutes"]) for job in submitted()] == [("1", "6:00")] * 3
    assert published(tmp_path / "out") == published(small_run / "out")
