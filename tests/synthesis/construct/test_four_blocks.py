"""The start of four blocks."""

from dataclasses import replace

import pytest

import ftsp
from ftsp._choices import Pauli
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.four_blocks import four_blocks, may_help, virtual_gates
from ftsp._synthesis.parities import ancilla_stabilizers
from tests.synthesis.tasks import task_with
from tests.synthesis.test_completion import assert_prepares


def task_for(name, **caps):
    code = ftsp.load_code("color_488_5")
    return task_with(spec_of(state_of(code, name)), **caps)


@pytest.mark.parametrize("name", ["zero", "plus"])
def test_four_blocks_are_fault_tolerant_two_layers_beyond_an_encoder(name):
    task = task_for(name, max_depth=7)
    (offered,) = four_blocks(task, solve=None)
    circuit, network = offered.circuit, task.record.designs["blocks"]
    assert circuit.depth <= 7 and (circuit.qubits, circuit.frame) == (68, ())
    assert ftsp.check(circuit, "color_488_5", name)
    assert_prepares(circuit, task.state)

    gates, checks = virtual_gates(network, task.state)
    undone = replace(network, cnots=(*network.cnots, *gates))
    assert {row for pauli in Pauli for row in ancilla_stabilizers(undone, task.state, pauli)[1]} == {
        1 << q for q in checks
    }


@pytest.mark.parametrize("caps", [{}, {"max_depth": 4}, {"max_depth": 9}, {"max_depth": 6, "max_qubits": 40}])
def test_they_are_only_built_for_a_tight_cap_that_they_can_meet(caps):
    task = task_for("zero", **caps)
    assert not (may_help(task) and list(four_blocks(task, solve=None))) and not task.record.designs
