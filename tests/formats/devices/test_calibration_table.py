"""IBM's calibration as CSV gives the same device as its properties."""

import csv
import io
import json

import pytest

from ftsp import InputError, load_device
from tests.chips import ibm_file

SMALL = (
    "Qubit,T1 (us),T2 (us),Readout assignment error,Readout length (ns),√x (sx) error,CZ error,Gate length (ns),"
    "Operational\n0,100,90,0.01,900,0.001,1:0.004,1:60,Yes\n1,110,80,0.02,900,0.002,0:0.004;2:0.008,0:60;2:70,Yes\n"
    "2,120,70,0.03,900,0.003,1:0.008,1:70,Yes\n"
)


def read(tmp_path, text):
    (tmp_path / "chip.csv").write_text(text, encoding="utf-8")
    return load_device(tmp_path / "chip.csv")


def download(machine, gates, qubit, item, joint, names):
    """The machine's properties in the columns of one vintage."""
    properties = json.loads(ibm_file(machine).read_text())
    figures = {
        (gate["gate"], *gate["qubits"]): {each["name"]: each["value"] for each in gate["parameters"]}
        for gate in properties["gates"]
    }

    def listed(gate, site, figure):
        own = [(key, values) for key, values in figures.items() if key[:2] == (gate, site)]
        return joint.join(item.format(a=a, b=b, value=values[figure]) for (_, a, b), values in own)

    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_ALL)
    writer.writerow(["Qubit", *names, *gates.values()])
    for site, each in enumerate(properties["qubits"]):
        own = {figure["name"]: figure["value"] for figure in each}
        cells = [own.get(name, "undefined") for name in ("T1", "T2", "readout_error", "readout_length")]
        cells += [figures["sx", site]["gate_error"], listed(next(iter(gates)), site, "gate_length")]
        writer.writerow([qubit.format(site), *cells, *(listed(gate, site, "gate_error") for gate in gates)])
    return stream.getvalue()


NEW = ["T1 (us)", "T2 (us)", "Readout assignment error ", "Readout length (ns)", "√x (sx) error ", "Gate length (ns)"]
OLD = ["T1 (µs)", "T2 (µs)", "Readout error", "Readout length (ns)", "Single-qubit U2 error rate", "Gate time (ns)"]


@pytest.mark.parametrize(
    "vintage",
    [
        ("boston", {"cz": "CZ error", "rzz": "RZZ error"}, "{}", "{b}:{value}", ";", NEW),
        ("sherbrooke", {"ecr": "ECR error "}, "{}", "{a}_{b}:{value}", "; ", NEW),
        ("kolkata", {"cx": "CNOT error rate"}, "Q{}", "cx{a}_{b}: {value}", ", ", OLD),
    ],
    ids=lambda vintage: vintage[0],
)
def test_a_download_agrees_with_the_properties(tmp_path, vintage):
    ours, theirs = read(tmp_path, download(*vintage)), load_device(ibm_file(vintage[0]))
    assert (ours.sites, ours.edges, ours.native_gates) == (theirs.sites, theirs.edges, theirs.native_gates)
    for edge, noise in ours.calibration.gates.items():
        assert noise.error == theirs.calibration.gates[edge].error
        assert "cx" in vintage[1] or noise == theirs.calibration.gates[edge]  # A cx has a length for each direction.
    for site, noise in ours.calibration.sites.items():
        without_resets = {"reset": 0, "reset_seconds": 0}
        assert noise._replace(**without_resets) == theirs.calibration.sites[site]._replace(**without_resets)


def test_what_is_assumed_or_skipped_is_noted(tmp_path):
    device = read(tmp_path, "My chip\n" + SMALL.replace("110", "").replace("Operational", "Operational,Mood"))
    assert device.calibration.sites[1].t1 == pytest.approx(110e-6)
    assert device.calibration.sites[1].reset_seconds == pytest.approx(900e-9)
    for note, part in zip(device.notes, ["'My chip'", "'mood'", "no reset length", "no T1 in 1 of 3"], strict=True):
        assert part in note


def test_a_qubit_that_is_not_operational_is_dead(tmp_path):
    assert read(tmp_path, SMALL.replace("1:70,Yes", "1:70,No")).sites == (0, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1:0.004", "01:00.0", "line 2.* cz cell '01:00.0'"),
        ("1:60", "0.083333", "line 2.* gate length cell"),
        ("1:60,Yes", "1:60,Maybe", "line 2.* neither Yes nor No"),
        ("120,70", "120,7O", "line 4.* t2 cell '7o' is not a number"),
        ("0.01,900", "0.01,1.500", "line 2.* separator of thousands"),
        ("T1 (us)", "T1", "line 1.* no known unit"),
        ("\n2,", "\n1,", "line 4.* further qubit"),
        ("\n2,", "\nZ,", "line 4.* further qubit"),
        ("\n2,", "\ndead\n2,", "line 4 has 1 cells"),
        (",1:70,Yes", "", "line 4 has 7 cells"),
        ("1:0.008", "7:0.008", "line 4.* has 3 qubits"),
    ],
)
def test_a_damaged_cell_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, SMALL.replace(old, new))
