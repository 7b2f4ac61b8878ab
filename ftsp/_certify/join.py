"""Making one certified experiment of a state, switches and rounds."""

from __future__ import annotations

from ftsp._certify.check import certify
from ftsp._certify.loading import load_claimed
from ftsp._choices import ROUND
from ftsp._errors import CertificationError, InputError
from ftsp._formats.circuits.joined import joined
from ftsp._formats.circuits.load import CircuitSource, opened
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._model.circuit import Circuit
from ftsp._model.spec import Claim
from ftsp._notes import warn_of
from ftsp._progress import Progress, silent


def join(
    *circuits: CircuitSource, code: CodeSource | None = None, state: str | None = None, progress: Progress = silent
) -> Circuit:
    """One certified circuit that runs these in turn, with ancillas reused. `a.then(b)` joins two without the proof.

    Args:
        circuits: A state with any switches, or a round, and then rounds. Each is as `check` takes it.
        code: The code of all parts but switches. By default each has the one that it states, or else that of the
            part before it.
        state: The state of the first part. Default: the one that it states, or "zero".
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> state, correction = ftsp.best("steane").circuit, ftsp.best("steane", round=True).circuit
        >>> len(ftsp.join(state, correction, correction).parts)
        3
    """
    if len(circuits) < 2:
        raise InputError("There is nothing to join. Give a state, and then at least one round.")
    given = None if code is None else load_code(code)
    parts = [load_claimed(circuits[0], given, Claim(state=state))]
    for found in map(opened, circuits[1:]):
        own_code = (None if found.claim.via else given) or found.claim.code or parts[-1].claim.code
        parts.append(load_claimed(found, own_code, Claim(state=found.claim.state or ROUND)))
    warn_of(
        ["The parts' own noise and delays are left out."] * any(p.source.is_noisy or p.source.delays for p in parts)
    )
    whole = joined(parts)
    if not (certificate := certify(whole, whole.claim.spec(), progress=progress)):
        raise CertificationError(f"The parts were not joined. {certificate}")
    return whole
