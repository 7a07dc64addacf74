"""Structural path analysis: the routes along which one account's spending reaches another."""

import heapq
from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from sam.solver import Array, System

Path = tuple[int, ...]
#: The search gives up after this many steps for each arc that the paths under the cap could have.
_PATIENCE = 20


class Search(NamedTuple):
    #: The accounts along each path, strongest path first.
    paths: list[Path]
    #: Each path's direct influence: the product of the coefficients along it.
    direct: Array
    #: `threshold` if no path above it was left out. Else `cap`, or `effort` if the search gave up.
    stopped_by: Literal["threshold", "cap", "effort"]


def strongest_paths(
    coefficients: Array, origin: int, destination: int, *, threshold: float, cap: int, longest: int
) -> Search:
    """Up to `cap` paths of at most `longest` arcs, with a direct influence of `threshold` or more in size.

    A path visits no account twice. The search is best-first, on a bound for what a partial path can still
    become, so paths arrive in order of strength and the work depends on the cap, not on the threshold.
    """
    strength = abs(coefficients)
    np.fill_diagonal(strength, 0)
    strength[origin], strength[:, destination] = 0, 0
    reach = _reach(strength, destination, longest)

    @cache
    def onward(account: int, arcs_left: int) -> list[tuple[float, int]]:
        promise = strength[:, account] * reach[min(arcs_left, len(reach)) - 1]
        order = np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]
        return list(zip(promise[order].tolist(), order.tolist(), strict=True))

    # An entry stands for extending a path by its choice-th best arc. Taking it offers the next choice.
    queue: list[tuple[float, Path, int, float]] = []

    def offer(path: Path, direct: float, choice: int) -> None:
        options = onward(path[-1], longest + 1 - len(path))
        while choice < len(options) and options[choice][1] in path:
            choice += 1
        if choice < len(options) and (bound := abs(direct) * options[choice][0]) >= threshold * (1 - 1e-12):
            heapq.heappush(queue, (-bound, path, choice, direct))

    found: dict[Path, float] = {}
    offer((origin,), 1.0, 0)
    for _ in range(_PATIENCE * (cap + 50) * longest):
        if not queue:
            return Search(list(found), np.array([*found.values()]), "threshold")
        _, path, choice, direct = heapq.heappop(queue)
        offer(path, direct, choice + 1)
        account = onward(path[-1], longest + 1 - len(path))[choice][1]
        path, direct = (*path, account), direct * float(coefficients[account, path[-1]])
        if account != destination:
            offer(path, direct, 0)
        elif len(found) == cap:
            return Search(list(found), np.array([*found.values()]), "cap")
        else:
            found[path] = direct
    return Search(list(found), np.array([*found.values()]), "effort")


def _reach(strength: Array, destination: int, longest: int) -> list[Array]:
    """Entry k is each account's strongest walk to the destination in up to k arcs, while any improves."""
    reach = [(np.arange(len(strength)) == destination).astype(float)]
    while len(reach) < longest:
        further = np.maximum(reach[-1], (reach[-1][:, None] * strength).max(axis=0))
        if (further == reach[-1]).all():
            break
        reach.append(further)
    return reach


def path_multipliers(system: System, paths: Sequence[Path]) -> Array:
    """How much the circuits that touch each path amplify it: the determinant of M on its accounts.

    Total influence is direct influence times this. Over all paths from j to i, it adds to M_ij.
    """
    if not paths:
        return np.zeros(0)
    visited = np.unique(np.concatenate(paths))
    block = system.solve((np.arange(system.size)[:, None] == visited).astype(float))[visited]
    spots = (np.searchsorted(visited, path) for path in paths)
    return np.array([np.linalg.det(block[np.ix_(spot, spot)]) for spot in spots])
