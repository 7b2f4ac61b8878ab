"""A device as the kernels of routing and weaving see it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp._kernels import Ints, inner
from ftsp._model.device import Device
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.stream import below

NOBODY = -1


class Chip(NamedTuple):
    first_neighbour: Ints  # Those of site s are neighbours[first_neighbour[s] : first_neighbour[s + 1]].
    neighbours: Ints
    distances: NDArray[np.int16]


def chip_of(device: Device) -> Chip:
    near = [device.neighbours.get(site, ()) for site in range(device.size)]
    return Chip(np.cumsum([0, *map(len, near)]), np.array([s for own in near for s in own]), device.distances)


@inner
def random_neighbour(chip: Chip, stream: Record, site: int) -> int:
    first = chip.first_neighbour[site]
    return int(chip.neighbours[first + below(stream, chip.first_neighbour[site + 1] - first)])
