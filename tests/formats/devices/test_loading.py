"""Devices from names, files and other libraries' objects."""

import json
import math
import pickle
import re

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Kraus, average_gate_fidelity, pauli_basis
from qiskit.transpiler import CouplingMap

from ftsp import InputError, ReadingWarning
from ftsp._formats.devices.load import load_device, placement_of
from ftsp._model.device import SiteNoise
from tests.chips import ibm_file

EDGES = ((0, 1), (1, 2), (1, 10))


def from_text(tmp_path, text, name="chip.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return load_device(tmp_path / name)


def test_names():
    assert load_device("line_3").edges == ((0, 1), (1, 2))
    assert load_device("grid_2x3").edges == ((0, 1), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (4, 5))
    assert set(map(frozenset, load_device("heavy_hex_5").edges)) == set(
        map(frozenset, rx.generators.heavy_hex_graph(5).edge_list())
    )
    large = load_device("grid_32x32")
    assert large.distances[0, 1023] == 62 and large.joins(32, 0) and not large.joins(31, 32)


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 2\n1 10\n",
        "# a chip\r\n1,0\r\n0,1\r\n\r\n2,1 # back\r\n10,1",
        "sep=;\nCoupling map of chip 2\nsource;target\n0;1;\n1;2;\n;;\n1;10;\n",
        'q1,q2\n"0","1"\n"1","2"\n"1","10"\n',
        "Q0 Q1\nQ1 Q2\nQ1 Q10\n",
        "chip27\n0 1\n1 2\n1 10\nThe end\n",
        "0-1\n1 - 2\n1 -- 10\n",
        "0 -> 1\n1 <-> 2\n1_10\n",
        "(0, 1),\n(1, 2),\n(1, 10)\n",
        "[[0, 1], [1, 2], [1, 10]]",
        "[[ 0  1]\n [ 1  2]\n [ 1 10]]",
        "0 1 {}\n1 2 {}\n1 10 {}\n",
        ",0,1\n0,0,1\n1,1,2\n2,1,10\n",
        "0.000000000000000000e+00 1.000000000000000000e+00\n1.0 2.0\n1.0 1.000000000000000000e+01\n",
        "| a | b |\n|---|---|\n| 0 | 1 |\n| 1 | 2 |\n| 1 | 10 |\n",
    ],
)
def test_edge_files_as_they_are_saved(tmp_path, text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        device = from_text(tmp_path, text, encoding=encoding)
        assert (device.edges, device.sites) == (EDGES, (0, 1, 2, 10))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1\n1 2 0.5\n", "line 2"),
        ("0 1 1\n1 2 1\n", "line 1"),
        ("0 1\n2\n", "line 2"),
        ("O 1\n1 2\n", "line 1"),
        ("0 1\ndead:\n1 2\n", "line 2"),
        ("0 1\n#REF!,2\n", "line 2"),
        ("0 1\n-1 2\n", "line 2"),
        ("0 1\n1 -2\n", "line 2"),
        ("0 1\n1 2.5\n", "line 2"),
        ("0 1\n2 2\n", "to itself"),
        ("Q0 Q1\nQ1 Q2\n2 3\n", "line 3.* not written like"),
        ("0 1\n1 2\nQ2 Q3\n", "line 3.* not written like"),
        ("Q0 Q1\n1 2\n2 3\n", "line 1.* a heading or an edge"),
        ("0 1\n1 2\ndead edge: 1 2\n", "line 3"),
        ("0 1\n1 2\n\nQubit 2 is dead\n", "line 4"),
        ("4 3\n0 1\n1 2\n2 3\n", "line 1.* could count the sites"),
        ("{0: (1, 4), 1: (2, 5)}", "coordinates"),
        ("alice bob\nbob carol\n", "line 2.* not a pair"),
        ("row,col\n0,1\n0,2\n1,2\n", "line 1.* coordinates"),
        ("0 0 0 1\n0 1 0 2\n", "line 1.* coordinates"),
        ("(0, 1) (0, 2)\n(1, 3) (1, 4)\n", "line 1.* coordinates"),
        ("edges = [((0, 1), (0, 2)), ((0, 1), (1, 2))]\n", "line 1.* coordinates"),
        ("My chip\n[((0, 1), (0, 2)), ((0, 1), (1, 2))]\n", "line 2.* coordinates"),
        (str(np.array([[[0, 1], [0, 2]], [[0, 1], [1, 2]]])), "line 1.* coordinates"),
        ('{"0": [1], "1": [2], "0": [2]}', "'0' twice"),
        ("{0: [1], 1: [2], 0: [2]}", "twice"),
        ("# nothing\n", "no working edge"),
        ("0 99999\n", "limit"),
        ('{"coupling_map": [[0, 1], [2]]}', "coupling_map.1"),
        ('{"size": 3}', "neither"),
        ('{"qubits": [', "not valid JSON"),
    ],
)
def test_badly_written_files(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("heavy_hex_4", "3, 5, 7"),
        ("grid_5", "grid_5x5"),
        ("grid_0x4", "no working edge"),
        ("grid_99999x99999", "limit"),
        ([(0, 1, 2)], "not a pair"),
        ([(0, "a")], "both the site 0 and the site 'a'"),
        ([(0, 1.5)], "not a site"),
        ({"source": ["Q0"], "target": ["Q1"]}, "neither"),
        ({0: {1: {"dead": True}}}, "neither"),
        ({"edges": [(0, 1)], "dead": [(0, 1)]}, "neither"),
        ({"paradigm": {"qubitCount": 5, "connectivity": {"fullyConnected": True}}}, "give no device"),
        ([(0, -1)], "from 0"),
        (7, "cannot be made"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(InputError, match=message):
        load_device(source)


GRID = [((a // 3 + 9, a % 3 + 8), (b // 3 + 9, b % 3 + 8)) for a, b in load_device("grid_2x3").edges]


@pytest.mark.parametrize(
    "text",
    [
        str(GRID),
        json.dumps(GRID, indent=1),
        "".join(f"{edge},\n" for edge in GRID),
        "".join(f"{a} {b} {{}}\n" for a, b in GRID),
        "".join(f"q{a} -- q{b}\n" for a, b in GRID),
        str(nx.to_dict_of_lists(nx.Graph(GRID))),
        json.dumps({str(a): [str(b) for b in others] for a, others in nx.Graph(GRID).adj.items()}),
    ],
)
def test_coordinates_are_numbered_row_by_row(tmp_path, text):
    with pytest.warns(ReadingWarning, match=r"coordinates.*\(9, 8\) is 0, \(9, 9\) is 1, \(9, 10\) is 2"):
        assert from_text(tmp_path, text) == load_device(GRID) == load_device(nx.Graph(GRID)) == load_device("grid_2x3")


def test_adjacency_lists(tmp_path):
    lists = nx.to_dict_of_lists(nx.Graph(EDGES))
    strings = {str(site): list(map(str, others)) for site, others in lists.items()}
    braket = {"paradigm": {"qubitCount": 4, "connectivity": {"fullyConnected": False, "connectivityGraph": strings}}}
    for source in (lists, strings, braket, {"adjacency": lists}, {0: [1], 1: [2, 10]}, {"edges": EDGES}):
        for device in (load_device(source), from_text(tmp_path, json.dumps(source)), from_text(tmp_path, str(source))):
            assert (device.edges, device.notes) == (EDGES, ())
    assert load_device(nx.to_dict_of_dicts(nx.Graph(EDGES))).edges == EDGES
    assert len(load_device(nx.to_dict_of_lists(nx.cycle_graph(5))).edges) == 5
    assert load_device({0: [1], 5: []}).sites == (0, 1, 5)


def test_named_sites_tell_their_numbers(tmp_path):
    with pytest.warns(ReadingWarning, match="QB1 is site 1"):
        assert from_text(tmp_path, "QB1-QB2\nQB2-QB10\n").edges == ((1, 2), (2, 10))
    device = from_text(tmp_path, "node1,node2\nD10,A1\nD2,A1\nD2,A2\n")
    assert device.edges == ((0, 2), (0, 3), (1, 2))
    assert "line 1: skipped 'node1,node2'" in device.notes[0]
    assert device.notes[1].endswith("A1 is 0, A2 is 1, D2 is 2, D10 is 3.")
    assert load_device({"left": ["mid"], "mid": ["left", "right"]}).edges == ((0, 1), (1, 2))


@pytest.mark.filterwarnings("error")
def test_only_reading_warns(tmp_path):
    with pytest.warns(ReadingWarning, match="skipped 'My chip'"):
        device = from_text(tmp_path, "My chip\n0 1\n")
    assert load_device(device) is device


@pytest.mark.parametrize("form", ["{} {}", "Q{}-Q{}", "({}, {}),"])
def test_a_mistyped_edge_is_never_dropped(tmp_path, form):
    clean = "\n".join(form.format(*edge) for edge in [(3, 4), (4, 5), (5, 6)])
    for digit in re.finditer(r"\d", clean):
        for typo in ("l", "O", "?", ""):
            with pytest.raises(InputError, match="line"):
                from_text(tmp_path, clean[: digit.start()] + typo + clean[digit.end() :])


def test_objects_of_other_libraries():
    pairs = [(0, 1), (2, 1), (2, 3)]
    graphs = [nx.Graph(pairs), nx.DiGraph(pairs), rx.generators.path_graph(4), CouplingMap(pairs)]
    for source in [pairs, set(pairs), np.array(pairs), *graphs]:
        assert load_device(source) == load_device("line_4")


def test_a_backend_gives_channels_of_the_reported_fidelity():
    backend = GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]], seed=1)
    backend.target["cx"][1, 2].error = 1
    device = load_device(backend)
    assert device.edges == ((0, 1),) and device == load_device(backend.target)

    def infidelity(qubits, error):
        chances = [1 - error] + [error / (4**qubits - 1)] * (4**qubits - 1)
        paulis = pauli_basis(qubits).to_matrix()
        return 1 - average_gate_fidelity(Kraus([math.sqrt(c) * p for c, p in zip(chances, paulis, strict=True)]))

    assert infidelity(2, device.calibration.gates[0, 1].error) == pytest.approx(backend.target["cx"][0, 1].error)
    assert infidelity(1, device.calibration.sites[2].one_qubit) == pytest.approx(backend.target["sx"][2,].error)
    assert device.calibration.sites[1].measure == backend.target["measure"][1,].error


def test_idling_decays_the_paulis_as_t1_and_t2_do():
    x, y, z = SiteNoise(0, 0, 0, 100e-6, 60e-6, 0, 0).idle(10e-6)
    assert (1 - 2 * (x + y), 1 - 2 * (y + z)) == pytest.approx((math.exp(-1 / 10), math.exp(-1 / 6)))


def test_ibm_files(tmp_path):
    whole, device = (load_device(ibm_file("boston", kind)) for kind in ("conf", "props"))
    assert (len(whole.sites), len(whole.edges), whole.calibration) == (156, 176, None)
    gates = json.loads(ibm_file("boston").read_text())["gates"]
    dead = [set(g["qubits"]) for g in gates if g["gate"] in ("cz", "sx") and g["parameters"][0]["value"] == 1]
    assert dead and set(device.edges) == {edge for edge in whole.edges if not any(d <= set(edge) for d in dead)}
    assert device.calibration.gates[72, 73] == pytest.approx((0.001173703245218899 * 1.25, 68e-9))
    assert device.calibration.sites[0][3:] == pytest.approx((281.0427e-6, 403.1243e-6, 2200e-9, 2232e-9))
    for chip in (whole, device):
        stored = from_text(tmp_path, chip.as_text())
        assert stored == chip == pickle.loads(pickle.dumps(chip)) and stored.name == "ibm_boston"
        assert (hash(stored), stored.digest) == (hash(chip), chip.digest)
    assert whole.digest != device.digest


def test_the_unit_of_time_and_the_native_gates_are_stored(tmp_path):
    backend = GenericBackendV2(2, basis_gates=["ecr", "sx", "rz"], coupling_map=[[1, 0]], dt=2e-9)
    configuration = json.loads(ibm_file("sherbrooke", "conf").read_text())
    for source, dt, pairs in (
        (backend, 2e-9, [(1, 0)]),
        (backend.target, 2e-9, [(1, 0)]),
        (configuration, 2e-9 / 9, configuration["coupling_map"]),
    ):
        for device in (load_device(source), from_text(tmp_path, load_device(source).as_text())):
            assert device.dt == pytest.approx(dt, rel=1e-9, abs=0)
            assert device.native_gates == {"ecr": set(map(tuple, pairs))}


def test_devices_of_earlier_releases_keep_their_digest(tmp_path):
    stored = from_text(tmp_path, '{"ftsp_device":1,"name":"old","size":3,"sites":[0,1,2],"edges":[[0,1],[1,2]]}')
    configured = load_device({"coupling_map": [[0, 1], [2, 1]], "basis_gates": ["ecr"], "dt": 4})
    assert stored == configured and stored.digest == configured.digest == "c67de401558a"
    assert load_device(ibm_file("boston")).digest == "855bd9fa57dd"


def test_a_gate_that_is_dead_everywhere_kills_no_edge():
    assert len(load_device(ibm_file("torino")).edges) > 130


def test_placements():
    device = load_device(EDGES)
    assert placement_of("[10, 0,2]", device, 3) == placement_of(np.array([10, 0, 2]), device, 3) == (10, 0, 2)
    for text, message in {
        "0,1": "2 sites",
        "0,1,1": "twice",
        "0,1,5": "absent",
        "0,1,-1": "outside",
        "0,1,x": "'x'",
    }.items():
        with pytest.raises(InputError, match=message):
            placement_of(text, device, 3)
    with pytest.raises(InputError, match="`device`"):
        placement_of("0,1,2", None, 3)
