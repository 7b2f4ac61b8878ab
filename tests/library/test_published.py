"""The published figures, and which of them count as a row's equals."""

import ftsp
from ftsp._report.published import all_published, published_for

ROW = {"code": "steane", "n": 7, "k": 1, "state": "zero", "faults": 1, "rule": "strict"}


def test_each_names_a_code_of_the_catalogue_and_keeps_its_cap():
    for name, n, k in {(other.code, other.n, other.k) for other in all_published()}:
        code = ftsp.load_code(name)
        assert (code.n, code.k) == (n, k)
    assert all(other.depth <= other.max_depth for other in all_published() if other.max_depth)


def test_only_like_is_compared_with_like():
    def cnots(**changed):
        return [other.cnots for other in published_for(ROW | changed)]

    assert (cnots(), cnots(device="heavy_hex_5"), cnots(corrects=1)) == ([11], [22], [14])
    for changed in ({"frame": True}, {"blocks": 2}, {"faults": 0}, {"rule": "correctable"}, {"n": 49}):
        assert cnots(**changed) == []
