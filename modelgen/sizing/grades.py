"""Least-cost sizes for a tree of pressure pipes, by dynamic programming over the grade at each node.

A narrower pipe is cheaper, but raises the grade above it, where pumps may then have to be stronger. The *rise* at a
node is how far its grade stands over its level at rest. The least that a pipe and everything above it can cost, with a
rise ``r`` at its end, is::

    cost(pipe, r) = min over its sizes of  price(size) + above(start, max(r - held, 0) + loss(size))

    above(node, r) = sum of pumps(lot, r) over the lots that join at the node
                     + sum of cost(feeder, r) over the pipes that end there

``held`` is what a sustaining valve at the pipe's end holds back at rest, and zero without one. Each function of ``r``
is an array over ``RISES_M``. The rise is zero at an outlet, and the sizes are read back upstream from there. A pressure
past a pipe's class is charged ``BREACH_COST`` and not refused, so there is always a design.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.site import Floats

STEP_M = 0.05
RISES_M = np.arange(0, 80, STEP_M)  # a greater rise is past every house pump
BREACH_COST = 1e7

_STEPS = len(RISES_M)


@dataclass(slots=True)
class PressureSize:
    """A size that one pipe may take."""

    cost: float  # of the whole pipe
    loss_m: float  # at its design flow
    max_rise_m: float  # at its start, for its pressure class


@dataclass(slots=True)
class PressureSpan:
    """A pipe as the programme sees it."""

    start: str
    end: str
    sizes: Sequence[PressureSize]
    pump_costs: Sequence[Floats] = ()  # of each lot that joins at its start, over ``RISES_M``
    held_m: float = 0.0  # by a sustaining valve at its end: the grade at rest above the valve, less that below


@dataclass(slots=True)
class _Choices:
    """What is kept of a span to trace the answer back. Rises and losses are counted in steps."""

    start: str
    end: str
    held: int
    losses: list[int]  # by size
    best_size: NDArray[np.int8]  # by the rise just above any valve


def choose_sizes(spans: Iterable[PressureSpan]) -> list[int]:
    """Choose the size of every pipe, by the recurrence at the top of this module.

    Args:
        spans: The pipes, each after all that drain into it.

    Returns:
        For each span in order, the index of its size.

    Example:
        The narrow pipe saves 100, but loses 12 m, and past 10 m the lot needs a pump that costs 500 more.

        >>> sizes = [PressureSize(cost=200, loss_m=12, max_rise_m=60), PressureSize(cost=300, loss_m=4, max_rise_m=60)]
        >>> choose_sizes([PressureSpan("a", "outlet", sizes, [np.where(RISES_M > 10, 500.0, 0.0)])])
        [1]
    """
    above: dict[str, Floats] = defaultdict(lambda: np.zeros(_STEPS))
    table = []
    for span in spans:
        at_start = above.pop(span.start) if span.start in above else np.zeros(_STEPS)
        for pump_cost in span.pump_costs:
            at_start += pump_cost
        losses = [min(_steps(size.loss_m), _STEPS - 1) for size in span.sizes]
        cost, best_size = _cheapest(span.sizes, losses, at_start)
        above[span.end] += behind_valve(cost, span.held_m)
        table.append(_Choices(span.start, span.end, _steps(span.held_m), losses, best_size))

    rise_at: dict[str, int] = defaultdict(int)
    chosen = []
    for choices in reversed(table):
        rise = max(rise_at[choices.end] - choices.held, 0)
        chosen.append(size := int(choices.best_size[rise]))
        rise_at[choices.start] = min(rise + choices.losses[size], _STEPS - 1)
    return chosen[::-1]


def behind_valve(cost: Floats, held_m: float) -> Floats:
    """Carry a cost across a sustaining valve. Nothing is felt above it until the grade below passes its setting.

    Args:
        cost: By the rise just above the valve.
        held_m: What the valve holds back at rest.

    Returns:
        The same cost by the rise just below the valve.
    """
    held = _steps(held_m)
    return cost[np.maximum(np.arange(len(cost)) - held, 0)] if held else cost


def _steps(height_m: float) -> int:
    return round(height_m / STEP_M)


def _cheapest(sizes: Sequence[PressureSize], losses: list[int], at_start: Floats) -> tuple[Floats, NDArray[np.int8]]:
    """For each rise at a pipe's end: the least cost of it and all above, and the first size that gives that."""
    best_size = np.zeros(_STEPS, np.int8)
    least = _with_size(sizes[0], losses[0], at_start)
    for index in range(1, len(sizes)):
        cost = _with_size(sizes[index], losses[index], at_start)
        best_size[cost < least] = index
        np.minimum(least, cost, out=least)
    return least, best_size


def _with_size(size: PressureSize, loss: int, at_start: Floats) -> Floats:
    """The start stands higher by the loss, so its costs shift by that much. What shifts off the grid is a breach."""
    cost = np.empty(_STEPS)
    np.add(at_start[loss:], size.cost, out=cost[: _STEPS - loss])
    if loss:
        cost[_STEPS - loss :] = at_start[-1] + BREACH_COST * loss + size.cost
    if (past_class := max(int(size.max_rise_m / STEP_M) - loss, 0)) < _STEPS:
        cost[past_class:] += BREACH_COST
    return cost
