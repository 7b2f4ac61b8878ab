"""Devices through the public functions, together with states, frames and the paper's methods."""

import pytest

import ftsp


@pytest.mark.parametrize("method", ["search", "greedy"])
def test_a_bell_pair_within_a_depth_on_a_grid(method):
    request = {"rule": "blockwise", "device": "grid_7x7"}
    steps = 20_000 if method == "search" else 1
    result = ftsp.synthesize("steane", "bell", method=method, frame=True, max_depth=8, steps=steps, **request)
    assert result.circuit.depth <= 8 and ftsp.check(result.circuit, "steane", "bell", **request)


def test_the_front_with_a_frame_reaches_a_low_depth():
    front = ftsp.front("steane", device="grid_6x6", frame=True, steps=20_000)
    assert front[0].circuit.depth <= 5
    assert all(ftsp.check(point.circuit, "steane", device="grid_6x6") for point in front)


def test_reuse_saves_sites_for_few_more_cnots():
    wide, narrow = (
        ftsp.synthesize("carbon", device="grid_7x7", steps=100_000, reuse=reuse).circuit for reuse in (False, True)
    )
    assert narrow.qubits < wide.qubits and narrow.cnots <= 1.25 * wide.cnots + 1
    assert ftsp.check(narrow, device="grid_7x7")
