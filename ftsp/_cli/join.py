"""`ftsp join`"""

from __future__ import annotations

import sys
from typing import Annotated

import typer

from ftsp._cli import answers, common

_PARTS_HELP = "Stim or OpenQASM files, in the order in which they run. A round may stand many times."


def join(
    circuits: Annotated[list[str], typer.Argument(metavar="STATE ROUND...", help=_PARTS_HELP, show_default=False)],
    code: common.CodeOption = None,
    state: common.StateOption = None,
    code_format: common.CodeFormatOption = None,
    output: answers.Output = None,
    as_json: common.JsonOption = False,
) -> None:
    """Make one certified experiment of a state, any switches between codes, and rounds of error correction."""
    import ftsp
    from ftsp._certify.check import write_certified
    from ftsp._formats.circuits.load import opened

    answers.require_stim_output(output, code, *circuits)
    files = {name: opened(name) for name in circuits}
    with common.showing_progress() as progress:
        given = None if code is None else common.code_for(code, code_format)
        whole = ftsp.join(*map(files.__getitem__, circuits), code=given, state=state, progress=progress)
        text = whole.to_stim()
        certificate = write_certified(output, text, whole.claim.spec()) if output else ftsp.check(whole)
    if as_json:
        common.print_json(certificate.to_dict() | {"file": output and str(output), "stim": None if output else text})
    else:
        print(certificate, file=sys.stdout if output else sys.stderr)
        print("" if output else text, end="")
