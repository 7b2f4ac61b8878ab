"""Paths on a device whose sites have prices that change all the time."""

from __future__ import annotations

import heapq
from collections.abc import Callable

from ftsp._model.device import Device


def cheapest_path(
    device: Device, start: int, is_goal: Callable[[int], bool], price: Callable[[int], int | None]
) -> list[int] | None:
    """The path from `start` to a goal, with both. Each site between costs its price, and None bars it."""
    came_from = {start: start}
    queue = [(0, start)]
    while queue:
        paid, here = heapq.heappop(queue)
        for site in device.neighbours[here]:
            if site in came_from:
                continue
            came_from[site] = here
            if is_goal(site):
                path = [site]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                return path[::-1]
            if (more := price(site)) is not None:
                heapq.heappush(queue, (paid + more, site))
    return None
