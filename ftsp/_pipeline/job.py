"""Makes one file in the output folder: `python -m ftsp._pipeline.job OUTPUT`."""

from __future__ import annotations

import atexit
import gc
import hashlib
import sys
import time
from pathlib import Path
from threading import Lock

from ftsp._errors import CertificationError, InputError
from ftsp._files import replacing
from ftsp._pipeline.steps import Step, Steps, is_result
from ftsp._pipeline.store import WORK, digest, file_digest, receipt_path, remove_own, write_record, written_files
from ftsp._progress import Progress

_MOST_SECONDS_BETWEEN_LOG_LINES = 30
_one_at_a_time = Lock()  # matplotlib's settings are global


def compute(steps: Steps, output: str, progress: Progress) -> None:
    from ftsp._pipeline import work

    step = steps[output]
    run = getattr(work, step.rule)
    if steps.is_done(output):  # by an earlier attempt of its group on a cluster
        return
    if not is_result(output):
        _write(steps, step, run(step, progress))
    elif output in step.outputs:
        write_record(Path(output), run(step, progress))
    else:
        number = int(Path(output).stem.partition("-")[2])
        checkpoint = Path(WORK, "checkpoints", digest([step.settings, number])[:20])
        checkpoint.parent.mkdir(parents=True, exist_ok=True)
        if checkpoint.exists():
            progress("Resuming from a checkpoint")
        result = run(step, number, checkpoint, progress)
        write_record(Path(output), result | {"versions": steps.versions(step)})
        for path in checkpoint.parent.glob(f"{checkpoint.name}*"):
            path.unlink(missing_ok=True)


def publish(steps: Steps, output: str) -> None:
    with _one_at_a_time:
        from ftsp._pipeline import publish

        step = steps[output]
        made = getattr(publish, step.rule)(step, steps)
        _write(steps, step, made if isinstance(made, dict) else dict(zip(step.outputs, made, strict=True)))


def _write(steps: Steps, step: Step, contents: dict[str, str | bytes]) -> None:
    files = {name: content.encode() if isinstance(content, str) else content for name, content in contents.items()}
    if undeclared := {name for name in files.keys() - step.outputs if Path(name).exists()}:
        for name in undeclared - written_files(Path()).keys():
            raise InputError(f"ftsp did not write {Path(name).resolve()}, and would overwrite it. Move it.")
    remove_own(Path(), (steps.record(step.outputs[0]) or {}).get("files", {}), files)
    # The receipt comes first: after a kill, a file without one would pass for the user's.
    receipt = {"key": digest(step.settings), "sources": {name: file_digest(Path(name)) for name in step.sources}}
    checksums = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    write_record(
        receipt_path(Path(), step.outputs[0]), receipt | {"files": checksums, "versions": steps.versions(step)}
    )
    for name, data in files.items():
        with replacing(Path(name)) as temporary:
            temporary.write_bytes(data)


def main(output: str) -> None:
    atexit.register(gc.freeze)  # collecting numba's objects would delay the exit by 0.4 s
    started = next_line = time.monotonic()

    def log(message: str) -> None:
        nonlocal next_line
        if (now := time.monotonic()) >= next_line:
            next_line = now + min((now - started) / 4, _MOST_SECONDS_BETWEEN_LOG_LINES)
            print(message, file=sys.stderr, flush=True)

    try:
        compute(Steps.load(Path()), output, log)
    except (InputError, CertificationError, OSError) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command continues from here.")


if __name__ == "__main__":
    main(sys.argv[1])
