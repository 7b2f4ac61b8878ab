"""Adding to a library: what stays, what leaves, and what survives two writers and a kill."""

import json
import multiprocessing
import os
import signal
from pathlib import Path

import pytest
import stim

import ftsp
from ftsp._library.index import read_index
from ftsp._library.library import SHIPPED
from tests.pipeline.helpers import BARE_ENCODER
from tests.pipeline.helpers import ftsp as command

FRONT = [
    entry
    for entry in read_index(SHIPPED).entries
    if (entry.code, entry.state, entry.faults, entry.frame, entry.device) == ("color_488_5", "zero", 2, False, None)
]


def sizes(library):
    entries = read_index(library).entries
    assert all((library / entry.file).is_file() for entry in entries)
    return sorted((entry.cnots, entry.depth, entry.qubits, entry.measurements) for entry in entries)


def unbeaten(entries):
    points = {(entry.cnots, entry.depth, entry.qubits, entry.measurements) for entry in entries}
    return sorted(
        p for p in points if not any(q != p and all(a <= b for a, b in zip(q, p, strict=True)) for q in points)
    )


def add_all(library, entries, killed_at_move=None):
    moves, replace = iter(range(1000)), Path.replace

    def replace_or_die(path, target):
        if next(moves) == killed_at_move:
            os.kill(os.getpid(), signal.SIGKILL)
        return replace(path, target)

    Path.replace = replace_or_die
    for entry in entries:
        ftsp.add_to_library(SHIPPED / entry.file, "color_488_5", library=library)


def in_processes(*jobs):
    processes = [multiprocessing.get_context("fork").Process(target=add_all, args=job) for job in jobs]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return [process.exitcode for process in processes]


def test_two_writers_leave_exactly_the_unbeaten_circuits(tmp_path):
    assert in_processes((tmp_path, FRONT[::2]), (tmp_path, FRONT[1::2])) == [0, 0]
    assert sizes(tmp_path) == unbeaten(FRONT)
    assert 3 < len(list(tmp_path.glob("*/*.stim"))) == len(unbeaten(FRONT)) < len(FRONT)


@pytest.mark.parametrize("move", [3, 4])
def test_a_kill_loses_nothing(tmp_path, move):
    worse, better = max(FRONT, key=lambda entry: entry.cnots), min(FRONT, key=lambda entry: entry.cnots)
    assert in_processes((tmp_path, [worse, better], move)) == [-signal.SIGKILL]
    assert ftsp.best("color_488_5", library=tmp_path).circuit.cnots == worse.cnots
    assert ftsp.add_to_library(SHIPPED / better.file, "color_488_5", library=tmp_path)
    assert sizes(tmp_path) == unbeaten([worse, better])


def test_a_larger_circuit_stays_for_its_tolerance_or_its_rate(tmp_path):
    assert ftsp.add_to_library(stim.Circuit(BARE_ENCODER), "steane", faults=0, library=tmp_path)
    small = ftsp.synthesize("steane", steps=20_000, library=tmp_path).circuit
    safe = ftsp.synthesize("steane", target="error", steps=300_000, library=tmp_path).circuit
    assert [size[0] for size in sizes(tmp_path)] == [9, small.cnots, safe.cnots]
    assert ftsp.best("steane", "plus", target="error", library=tmp_path).circuit.cnots == safe.cnots
    assert ftsp.add_to_library(safe, library=tmp_path) is None


def test_a_circuit_that_came_before_the_goal_still_competes_for_it(tmp_path):
    early = ftsp.best("carbon").circuit
    assert ftsp.add_to_library(early, "carbon", library=tmp_path)
    hasty = ftsp.synthesize("carbon", target="error", steps=0, library=tmp_path).circuit
    assert [size[0] for size in sizes(tmp_path)] == [early.cnots, hasty.cnots]
    safer, worse = (ftsp.error_rates(circuit, "carbon", p=1e-3)[0] for circuit in (early, hasty))
    assert safer.high < worse.low
    assert ftsp.best("carbon", target="error", library=tmp_path).circuit.cnots == early.cnots


def test_a_front_goes_in_whole(tmp_path):
    points = ftsp.front("carbon", steps=100_000, library=tmp_path)
    assert [size[:2] for size in sizes(tmp_path)] == sorted((p.circuit.cnots, p.circuit.depth) for p in points)


def test_codes_of_one_name_stay_apart_and_spellings_of_one_code_do_not(tmp_path):
    for rows in (["XXXX", "ZZZZ"], ["XXXX", "ZZII", "IIZZ"], ["XXXX", "ZIZI", "IZIZ"]):
        ftsp.synthesize(rows, faults=1, steps=5000, library=tmp_path)
    assert len(read_index(tmp_path).codes) == 2


def test_only_certified_circuits_go_in_or_come_out(tmp_path):
    (tmp_path / "bare.stim").write_text(BARE_ENCODER)
    library = tmp_path / "mine"
    done = command("add", tmp_path / "bare.stim", "--code", "steane", "--library", library)
    assert (done.returncode, "not fault tolerant" in done.stderr, library.exists()) == (1, True, False)
    ftsp.add_to_library(ftsp.best("steane").circuit, "steane", library=library).write_text(BARE_ENCODER)
    with pytest.raises(ftsp.CertificationError, match="Restore it"):
        ftsp.best("steane", library=library)


@pytest.mark.parametrize(("index", "words"), [({"mine": 1}, "no library's index"), ({"library_format": 5}, "Upgrade")])
def test_another_index_is_refused_before_the_search_and_left_alone(tmp_path, index, words):
    (tmp_path / "index.json").write_text(json.dumps(index))
    with pytest.raises(ftsp.InputError, match=words):
        ftsp.synthesize("golay", library=tmp_path)
    assert json.loads((tmp_path / "index.json").read_text()) == index


def test_a_lost_file_leaves_the_other_entries_usable_and_adding_mends_it(tmp_path):
    small, correcting = ftsp.best("steane").circuit, ftsp.best("steane", corrects=1).circuit
    lost = ftsp.add_to_library(small, library=tmp_path)
    ftsp.add_to_library(correcting, library=tmp_path)
    lost.unlink()
    with pytest.warns(ftsp.ReadingWarning, match="cannot be read"):
        result = ftsp.best("steane", library=tmp_path)
    assert result.circuit.cnots == correcting.cnots and lost.name in result.notes[0]
    assert ftsp.add_to_library(small, library=tmp_path) == lost
    mended = ftsp.best("steane", library=tmp_path)
    assert (mended.circuit.cnots, mended.notes, len(read_index(tmp_path).entries)) == (small.cnots, (), 2)


@pytest.mark.parametrize("damage", [lambda text: text[: len(text) // 2], lambda text: text.replace("RX", "R")])
def test_adding_mends_an_edited_file(tmp_path, damage):
    circuit = ftsp.best("steane").circuit
    path = ftsp.add_to_library(circuit, library=tmp_path)
    path.write_text(damage(text := path.read_text()))
    assert ftsp.add_to_library(circuit, library=tmp_path) == path and path.read_text() == text


def test_a_lost_index_is_no_empty_library(tmp_path):
    circuit = ftsp.best("steane").circuit
    path = ftsp.add_to_library(circuit, library=tmp_path)
    (tmp_path / "index.json").unlink()
    for use in (lambda: ftsp.best("steane", library=tmp_path), lambda: ftsp.add_to_library(circuit, library=tmp_path)):
        with pytest.raises(ftsp.InputError, match=r"lost its index\.json"):
            use()
    assert ftsp.check(path) and not (tmp_path / "index.json").exists()
