"""One code, written out as other tools write it."""

import numpy as np

import ftsp


def matrix(*rows):
    return np.array([[int(bit) for bit in row] for row in rows])


# The distance-3 surface code with a redundant Z row. Hx and Hz differ in span and in shape, so a mix-up shows.
HX = matrix("110110000", "000011011", "011000000", "000000110")
HZ = matrix("011011000", "000110110", "100100000", "000001001", "100010110")
SYMPLECTIC = np.block([[HX, 0 * HX], [0 * HZ, HZ]])


def strings(hx=HX, hz=HZ):
    return ["".join(letter if bit else "I" for bit in row) for letter, h in (("X", hx), ("Z", hz)) for row in h]


def products(hx=HX, hz=HZ, joint="*", base=0):
    return [
        joint.join(f"{letter}{q}" for q in row) for letter, h in (("X", hx), ("Z", hz)) for row in supports(h, base)
    ]


def text(h, separator=" ", form="{}"):
    return "".join(separator.join(form.format(entry) for entry in row) + "\n" for row in h)


def supports(h, base=0):
    return [(np.flatnonzero(row) + base).tolist() for row in h]


def alist(h, pad=False):
    """With the lists of the rows of `h` first. Entries above 1 add the two lists of values."""
    sides = supports(h, 1), supports(h.T, 1)
    most = [max(map(len, side)) for side in sides]
    lines = [h.shape, most, *([len(row) for row in side] for side in sides)]
    lines += [row + [0] * (width - len(row)) * pad for side, width in zip(sides, most, strict=True) for row in side]
    lines += [row[row > 0] for side in (h.T, h) for row in side if h.max() > 1]
    return text(lines)


def span(h):
    vectors = {0}
    for row in h:
        vectors |= {vector ^ sum(int(bit) << q for q, bit in enumerate(row)) for vector in vectors}
    return vectors


def assert_is(code, hx=HX, hz=HZ):
    assert code.n == hx.shape[1]
    assert span(code.hx) == span(hx)
    assert span(code.hz) == span(hz)


def load(folder, *contents, suffix=".txt", format=None):
    paths = [folder / f"{name}{suffix}" for name in ("first", "second")[: len(contents)]]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return ftsp.load_code(",".join(map(str, paths)), format=format)
