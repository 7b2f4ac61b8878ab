"""Code objects of the qLDPC package."""

import numpy as np
import pytest

import ftsp


@pytest.mark.slow
def test_codes_keep_their_logical_operators():
    from qldpc import codes

    for theirs in (
        codes.SteaneCode(),
        codes.C6Code(),
        codes.ToricCode(4),
        codes.QuditCode(codes.SurfaceCode(3).matrix).to_css(),
    ):
        ours, n, k = ftsp.load_code(theirs), len(theirs), theirs.dimension
        assert (ours.name, ours.n, ours.k) == (theirs.name, n, k)
        logicals = np.array(theirs.get_logical_ops(symplectic=True))
        assert np.array_equal(ours.lx, logicals[:k, :n]) and np.array_equal(ours.lz, logicals[k:, n:])
    bacon_shor = codes.CSSCode([[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]], is_subsystem_code=True)
    refused = {"subsystem": bacon_shor, "CSS": codes.FiveQubitCode(), "GF": codes.SurfaceCode(2, field=3)}
    for message, theirs in refused.items():
        with pytest.raises(ftsp.InputError, match=message):
            ftsp.load_code(theirs)
