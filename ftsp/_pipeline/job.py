"""Computes results in the output folder: `python -m ftsp._pipeline.job DESCRIPTION [RESULT]`.

Without a result, the description is that of a batch.
"""

from __future__ import annotations

import atexit
import gc
import re
import sys
import time
import warnings
from pathlib import Path

from ftsp._errors import CertificationError, InputError
from ftsp._notes import ReadingWarning
from ftsp._pipeline import work
from ftsp._pipeline.jobs import described, description_of
from ftsp._pipeline.store import WORK, digest, own_versions, read_record, write_record
from ftsp._progress import Progress

_MOST_SECONDS_BETWEEN_LOG_LINES = 30


def compute(description: str, result: str) -> None:
    job, progress = described(description), _logger()
    checkpoint = Path(WORK, "checkpoints", digest([description, Path(result).name])[:20])
    checkpoint.parent.mkdir(parents=True, exist_ok=True)
    if checkpoint.exists():
        progress("Resuming from a checkpoint")
    numbered = re.fullmatch(r"(?:seed|shard)-(\d+)", Path(result).stem)
    content = work.RULES[job["rule"]](job, int(numbered[1]) if numbered else 0, checkpoint, progress)
    write_record(Path(result), content | {"versions": own_versions()})
    for path in checkpoint.parent.glob(f"{checkpoint.name}*"):
        path.unlink(missing_ok=True)


def compute_batch(results: list[str]) -> None:
    """A failure keeps no other result back. A later attempt finds those that are done."""
    failure = None
    for result in (result for result in results if read_record(Path(result)) is None):
        started = time.process_time()
        try:
            compute(description_of(result), result)
            print(f"Made {result} in {time.process_time() - started:.2f} CPU seconds", file=sys.stderr, flush=True)
        except Exception as error:
            print(f"Could not make {result}: {error}", file=sys.stderr, flush=True)
            failure = error
    if failure:
        raise failure


def _logger() -> Progress:
    """Its lines get rarer as the job goes on."""
    started = next_line = time.monotonic()

    def log(message: str) -> None:
        nonlocal next_line
        if (now := time.monotonic()) >= next_line:
            next_line = now + min(1 + (now - started) / 4, _MOST_SECONDS_BETWEEN_LOG_LINES)
            print(message, file=sys.stderr, flush=True)

    return log


def main(description: str, result: str | None = None) -> None:
    atexit.register(gc.freeze)  # Collecting numba's objects would delay the exit by 0.4 s.
    warnings.simplefilter("ignore", ReadingWarning)  # The run has told them once, as it read the config.
    try:
        if result:
            compute(description, result)
        else:
            compute_batch(list(described(description)["results"]))
    except (InputError, CertificationError, OSError) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command continues from here.")


if __name__ == "__main__":
    main(*sys.argv[1:])
