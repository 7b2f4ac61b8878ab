# What the rules share: their constants, and the functions that name their inputs.

import sys

from ftsp._pipeline import jobs

# -P keeps Python from importing whatever lies in the output folder.
JOB = [sys.executable, "-P", "-m", "ftsp._pipeline.job"]
SETTINGS = ".work/settings/{settings}.json"
STARTED = ".work/run/started"
TABLES = ["tables/circuits.csv", "tables/rates.csv"]

publisher = session and session.publisher
sweep = session and publisher.sweep
outputs = session and publisher.outputs


# Jobs replace their files in one move, so nothing needs deleting beforehand.
outputflags:
    update,


wildcard_constraints:
    code=r"\w+",
    state=r"\w+",
    faults=r"\d+",
    method=r"\w+",
    target=r"\w+",
    noise=r"\w+",
    settings="[0-9a-f]{16}",
    seed=r"\d+",
    shard=r"\d+",


def minutes(wildcards, input, attempt):
    return jobs.minutes(input.job, attempt)


def memory(wildcards, input, attempt):
    return jobs.mem_mb(input.job, attempt)


def stored(results):
    """Small results that are missing come from batches. The age of a result never matters."""
    return ancient(sweep.jobs.batched(results))


def searches(scope="all"):
    """Which circuits there are, and so which certificates and shards, is known only once the searches have ended."""
    if session.is_pending(sweep.searches(scope), "synthesize", "front"):
        checkpoints.searched.get(scope=scope)
    return stored(sweep.searches(scope))


def certificates(wildcards):
    return searches() + stored(sweep.certificates())


def shards(wildcards):
    return searches() + stored(sweep.sampled())


def additions(wildcards):
    return stored(sweep.additions)


def once_rated(files):
    """The path of a figure holds the hash of what it shows, which is known only once the rates are."""

    def inputs(wildcards):
        searches()
        if session.is_pending(sweep.certificates() + sweep.sampled(), "certify", "sample", "baseline"):
            checkpoints.rated.get()
        return ancient(files(wildcards))

    return inputs


def once_searched(files):
    """For a file that is named after one request, only the searches of that one must have ended."""

    def inputs(wildcards):
        scope = sweep.scope_of(wildcards.file)
        return (searches(scope) if scope else []) + stored(files(wildcards.file))

    return inputs
