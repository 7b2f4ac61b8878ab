# What the rules share.

import os
import sys

from ftsp import InputError
from ftsp._pipeline.job import publish

# -P keeps Python from importing whatever lies in the output folder.
JOB = [sys.executable, "-P", "-m", "ftsp._pipeline.job"]


# Jobs replace their files in one move, so nothing needs deleting beforehand, nor when a job of their group fails.
outputflags:
    update,


wildcard_constraints:
    code=r"\w+",
    state=r"\w+",
    faults=r"\d+",
    method=r"\w+",
    target=r"[\w-]+",
    noise=r"[\w-]+",
    settings="[0-9a-f]+",
    seed=r"\d+",
    shard=r"\d+",


def planned(pattern):
    """The inputs that the config gives to a file.

    Clocks say nothing in a fresh clone. So a result has its settings in its path, and every other file has a receipt:
    while that holds, its inputs count as ancient, and once it does not, the file is made again.
    """

    def inputs(wildcards):
        output = pattern.format(**wildcards)
        if not workflow.is_main_process:
            workflow.execution_settings.keep_going = True  # Snakemake does not pass this on to a group's node
            return ancient(steps[output].inputs)
        try:
            if scope := steps.awaited(output):
                checkpoints.searched.get(scope=scope)
                steps.resolve(steps.requests_in(scope))
            files = steps[output].inputs
        except InputError as error:
            raise WorkflowError(str(error)) from None
        if output not in steps.stale:
            # Snakemake would not look past a current file to those that are out of date beyond it.
            return ancient([file for file in files if file not in steps.stale])
        if os.path.exists(output):
            workflow.dag.forcefiles.add(output)
        return files

    return inputs


def minutes(pattern):
    return lambda wildcards, attempt: steps.minutes(pattern.format(**wildcards), attempt)


def memory(pattern):
    return lambda wildcards, attempt: steps.mem_mb(pattern.format(**wildcards), attempt)
