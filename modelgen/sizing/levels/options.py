"""One pipe by itself: the levels at which it is worth starting and ending, and what it then costs.

An *option* is a span in one of its sizes. The methods take parallel arrays, with an option and its crowns in each row.
A ``share`` is a place along a pipe, from 0 at its start to 1 at its end. ``top`` is the highest crown that keeps the
cover, and ``floor`` the lowest that keeps the depth limit.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from modelgen.domain.groups import Groups, Indices, counting, joined, least, total
from modelgen.domain.site import Floats
from modelgen.sizing.levels.problem import BREACH_COST, ByDepth, Limits, Span, Tap

EPS_M = 1e-7  # levels closer than this are the same
_EPS_MM = 1e-4  # the same, for rounding to millimetres
_PIN_TOLERANCE_M = 0.001  # a pinned level need not be in whole millimetres
_LEAST_SHARE = 1e-6  # keeps a house at the very end of a pipe from dividing by zero
_ANY_FALL_M = 1e4  # stands for no limit on the slope
_RUNG_M = 0.25  # between the starts tried on ground too steep for the velocity limit
_LEAST_SAG_M = 0.05  # a lesser one is not worth another start
_MOST_TARGETS = 64  # the work grows with their square
_MOST_ELEMENTS = 200_000  # pairs of a row and a house that are priced at once, to bound memory


def floor_mm(level_m: Floats) -> Floats:
    """Round levels down to whole millimetres."""
    return np.floor(level_m * 1000 + _EPS_MM) / 1000


def breach(missed_m: Floats) -> Floats:
    """The charge for missing a limit by so much; nothing where ``missed_m`` is not positive."""
    cost, (missed,) = np.zeros(len(missed_m)), (missed_m > EPS_M).nonzero()  # they are few
    cost[missed] = BREACH_COST * (1 + missed_m[missed])
    return cost


class _Prices:
    """A price by depth for each option. Options that share a function are priced in one call of it."""

    def __init__(self, prices: list[ByDepth]) -> None:
        self._distinct = list(dict.fromkeys(prices))
        number = {price: at for at, price in enumerate(self._distinct)}
        self._which = np.array([number[price] for price in prices])

    def at(self, option: Indices, depth_m: Floats) -> Floats:
        which, cost = self._which[option], np.empty(len(option))
        for at in np.bincount(which).nonzero()[0]:
            own = which == at
            cost[own] = self._distinct[at](depth_m[own])
        return cost


class _Taps:
    """The houses on each option, as parallel arrays."""

    def __init__(self, of_span: list[Sequence[Tap]], span: Indices) -> None:
        self.of_option = Groups.of([len(taps) for taps in of_span]).take(span)
        rows = np.array([tap for taps in of_span for tap in taps], dtype=float).reshape(-1, 3)
        self.share, self.crown_m, self.cost = rows.T.copy()


def _targets(taps: Sequence[Tap]) -> Sequence[Tap]:
    """The houses that a pipe is lowered to reach: all or, of very many, a spread and any that could be the lowest.

    A straight pipe that is lowered past all the houses passes last a corner of their convex hull in the profile.
    """
    if len(taps) <= _MOST_TARGETS:
        return taps
    hull = {*map(tuple, shapely.get_coordinates(shapely.multipoints([tap[:2] for tap in taps]).convex_hull))}
    return list({*sorted(taps)[:: 2 * len(taps) // _MOST_TARGETS], *(tap for tap in taps if tap[:2] in hull)})


class Options:
    """Parallel arrays with one element for each option, in the order of the spans and then of their sizes.

    Args:
        spans: The pipes to be laid.
        limits: What holds for all of them.
    """

    def __init__(self, spans: Sequence[Span], limits: Limits) -> None:
        self.limits = limits
        self.of_span = Groups.of([len(span.sizes) for span in spans])
        self.span = span = np.arange(len(spans)).repeat(self.of_span.count)
        sizes = [size for span in spans for size in span.sizes]
        self._metre = _Prices([size.metre_cost for size in sizes])
        self._node = _Prices([size.node_cost for size in sizes])
        self.diameter_m, min_slope, max_slope, self._surcharge_m = np.array(
            [(size.diameter_m, size.min_slope, size.max_slope, size.head_m) for size in sizes], dtype=float
        ).T
        self._length_m, self._ground_up_m, self._ground_down_m, self._highest_start_m, up_m, down_m = np.array(
            [
                (s.ground[-1][0], s.ground[0][1], s.ground[-1][1], s.highest_start_m, s.invert_up_m, s.invert_down_m)
                for s in spans
            ],
            dtype=float,
        )[span].T
        self._pinned_up_m, self._pinned_down_m = up_m + self.diameter_m, down_m + self.diameter_m  # NaN if not pinned
        self._any_pinned = not np.isnan([up_m, down_m]).all()
        self._least_fall_m = np.ceil(min_slope * self._length_m * 1000 - _EPS_MM) / 1000
        self._most_fall_m = floor_mm(np.minimum(max_slope * self._length_m, _ANY_FALL_M))
        self._sealed = self._surcharge_m > 0

        # These have one element for each point of the ground.
        points = Groups.of([len(span.ground) for span in spans])
        self._points = points.take(span)
        chainage_m, self._ground_m = np.array([point for span in spans for point in span.ground], dtype=float).T.copy()
        self._share = chainage_m / chainage_m[points.last].repeat(points.count)
        steps = np.maximum(np.diff(self._share, prepend=0, append=0), 0)
        self._weight = (steps[:-1] + steps[1:]) / 2  # of the trapezoidal rule
        self._extra_m = np.array([m for span in spans for m in span.extra_cover_m or [0.0] * len(span.ground)])
        self._top_m = self._ground_m - self._extra_m - limits.cover_m

        self._top_up_m = self._top_m[self._points.first] + self._surcharge_m
        self._top_down_m = self._top_m[self._points.last] + self._surcharge_m

        self._taps = _Taps([span.taps for span in spans], span)
        self._targets = _Taps([_targets(span.taps) for span in spans], span)
        self._binding, self._binding_m = self._binding_starts()

    def _binding_starts(self) -> tuple[Groups, Floats]:
        """The starts at which a limit of the pipe's own binds, whatever lies above it."""
        every = np.arange(len(self.span))
        row, point = self._points.members(every)
        share, top_m = self._share[point], self._top_m[point] + self._surcharge_m[row]

        def covered_start_m(down_m: Floats) -> Floats:
            """The highest start that keeps the cover all along a pipe with this end."""
            inner = share < 1
            return least(row[inner], (top_m - down_m[row] * share)[inner] / (1 - share[inner]), len(every))

        floor_down_m = self._ground_down_m - self.limits.max_depth_m + self.diameter_m + _PIN_TOLERANCE_M
        ground_fall_m = self._ground_up_m - self._ground_down_m
        parallel_m = least(row, top_m + ground_fall_m[row] * share, len(every))
        sagging = self._top_down_m + ground_fall_m - parallel_m > _LEAST_SAG_M
        open_down_m = np.where(self._sealed, np.nan, self._pinned_down_m)
        with np.errstate(invalid="ignore"):
            found = [
                (every, least(row, top_m + self._least_fall_m[row] * share, len(every))),  # least slope and cover
                (every, covered_start_m(self._top_down_m)),  # under a sag, a lower start lets the end stay higher
                (every[sagging], parallel_m[sagging]),  # or both ends share the sag, as routing expects
                (every, covered_start_m(floor_down_m)),  # or the end takes all of it that the depth limit allows
                (every, self._pinned_up_m),
                (every, open_down_m + self._most_fall_m),  # to a pinned end, at the greatest slope
                (every, covered_start_m(open_down_m)),  # to a pinned end, at the least cover
            ]
        tapped, tap = self._targets.of_option.members(every)
        at, crown_m = self._targets.share[tap], self._targets.crown_m[tap]
        # Just low enough for a house: at the least slope, and ending at the least cover.
        found.append((tapped, crown_m + self._least_fall_m[tapped] * at))
        found.append((tapped, (crown_m - self._top_down_m[tapped] * at) / np.maximum(1 - at, _LEAST_SHARE)))
        option, level_m = joined(found)
        option, level_m = option[~np.isnan(level_m)], level_m[~np.isnan(level_m)]
        return Groups.of(np.bincount(option)), level_m[option.argsort(kind="stable")]

    def starts(
        self, option: Indices, ceiling_m: Floats, arriving_row: Indices, arriving_m: Floats
    ) -> tuple[Indices, Floats]:
        """The starts worth trying: the highest, those at which a limit binds, and those level with a feeder's end.

        Args:
            option: The option of each row.
            ceiling_m: The highest start that all its feeders can enter.
            arriving_row: For each candidate of a feeder, the row that it feeds.
            arriving_m: The end of that candidate.

        Returns:
            The options, each repeated for its starts, and those starts from the lowest up.
        """
        limits, ground_m, most_fall_m = self.limits, self._ground_up_m[option], self._most_fall_m[option]
        highest_m = np.minimum(self._top_up_m[option], self._highest_start_m[option])
        highest_m = np.minimum(highest_m, ceiling_m)
        floor_m = ground_m - limits.max_depth_m + self.diameter_m[option]
        # Where the velocity limit may bind, a pipe must start deep to end deep enough.
        (fast,) = (highest_m - most_fall_m > self._ground_down_m[option] - limits.max_depth_m).nonzero()
        rungs: Indices = np.maximum(np.ceil((highest_m - floor_m) / _RUNG_M), 0).astype(np.intp)
        ladder, rung = counting(rungs[fast])  # no one limit says how deep, so a ladder of starts is tried
        own, binding = self._binding.members(option)
        found: tuple[tuple[Indices, Floats], ...] = (
            (np.arange(len(option)), highest_m),
            (own, self._binding_m[binding]),
            (arriving_row, arriving_m),
            (fast, self._top_down_m[option[fast]] + most_fall_m[fast]),
            (fast[ladder], highest_m[fast[ladder]] - _RUNG_M * rung),
        )
        row, up_m = joined(found)
        up_m = _unless_pinned(self._pinned_up_m, self._sealed, option[row], floor_mm(np.minimum(up_m, highest_m[row])))
        order = np.lexsort((up_m, row))
        row, up_m = row[order], up_m[order]
        last = np.append(row[1:] != row[:-1], True)  # the highest stays, even if it is too deep
        distinct = np.append(up_m[1:] != up_m[:-1], True)
        kept = last | (distinct & (up_m >= floor_m[row] - EPS_M))
        return option[row[kept]], up_m[kept]

    def ends(self, option: Indices, up_m: Floats) -> tuple[Indices, Floats]:
        """The ends worth trying: the highest that slope and cover allow, and the lower ones that just reach a house.

        Args:
            option: The option of each row.
            up_m: Its crown at the start.

        Returns:
            The row of each end, and its crown.
        """
        past_start = Groups(self._points.first + 1, self._points.count - 1)
        row, point = past_start.members(option)
        top_m = self._top_m[point] + self._surcharge_m[option][row]
        covered_m = least(row, up_m[row] + (top_m - up_m[row]) / self._share[point], len(option))
        down_m = np.minimum(up_m - self._least_fall_m[option], floor_mm(covered_m))
        floor_m = self._ground_down_m[option] - self.limits.max_depth_m + self.diameter_m[option]
        floor_m = np.maximum(up_m - self._most_fall_m[option], floor_m)
        floor_m = _unless_pinned(self._pinned_down_m, self._sealed, option, floor_m)
        down_m = _unless_pinned(self._pinned_down_m, self._sealed, option, down_m)
        row, tap = self._targets.of_option.members(option)
        lower_m = floor_mm(
            up_m[row] + (self._targets.crown_m[tap] - up_m[row]) / np.maximum(self._targets.share[tap], _LEAST_SHARE)
        )
        useful = (lower_m < down_m[row]) & (lower_m >= floor_m[row])
        return joined([(np.arange(len(option)), down_m), (row[useful], lower_m[useful])])

    def lowest_end_m(self, option: Indices, up_m: Floats, down_m: Floats) -> Floats:
        """How far the velocity limit lets a pipe be steepened.

        Args:
            option: The option of each row.
            up_m: Its crown at the start.
            down_m: Its crown at the end.

        Returns:
            The lowest crown at its end, which is ``down_m`` if that is pinned.
        """
        free = np.isnan(self._pinned_down_m[option])
        return np.where(free, np.minimum(up_m - self._most_fall_m[option], down_m), down_m)

    def node_cost(self, option: Indices, up_m: Floats) -> Floats:
        """Price the manhole at the start of a pipe.

        Args:
            option: The option of each row.
            up_m: Its crown at the start.

        Returns:
            The cost of each row.
        """
        cover_m = np.maximum(self._ground_up_m[option] - up_m, self.limits.cover_m)
        return self._node.at(option, cover_m + self.diameter_m[option])

    def breach_cost(self, option: Indices, up_m: Floats, down_m: Floats) -> Floats:
        """Charge for a slope out of range, and for pinned levels that leave no cover or stand over the grade line.

        Args:
            option: The option of each row.
            up_m: Its crown at the start.
            down_m: Its crown at the end.

        Returns:
            The charge for each row.
        """
        fall_m, sealed = up_m - down_m, self._sealed[option]
        cost = breach(self._least_fall_m[option] - fall_m) + breach(fall_m - self._most_fall_m[option])
        if self._any_pinned:
            for pinned_m, level_m in ((self._pinned_up_m, up_m), (self._pinned_down_m, down_m)):
                cost += sealed * breach(pinned_m[option] - level_m - _PIN_TOLERANCE_M)
            row, crown_depth_m, point = self._crown_depths(option, up_m, down_m)
            held = ~np.isnan(self._pinned_down_m[option]) & ~sealed
            cost += held * breach(self.limits.cover_m - least(row, crown_depth_m - self._extra_m[point], len(option)))
        return cost

    def trench_cost(self, option: Indices, up_m: Floats, down_m: Floats) -> Floats:
        """Price a pipe in its trench, at its mean depth, and charge for passing the depth limit.

        Args:
            option: The option of each row.
            up_m: Its crown at the start.
            down_m: Its crown at the end.

        Returns:
            The cost of each row. It never falls as a pipe is steepened.
        """
        limits, rows, diameter_m = self.limits, len(option), self.diameter_m[option]
        row, crown_depth_m, point = self._crown_depths(option, up_m, down_m)
        buried_m = crown_depth_m
        if (sealed := self._sealed[option]).any():
            buried_m = np.maximum(crown_depth_m, np.where(sealed, limits.cover_m, -np.inf)[row])
        mean_m = total(row, buried_m * self._weight[point], rows)
        cost: Floats = self._length_m[option] * self._metre.at(option, mean_m + diameter_m)
        deepest_crown_m = -least(row, -crown_depth_m, rows)
        return cost + breach(diameter_m + deepest_crown_m - limits.max_depth_m)

    def pump_cost(self, option: Indices, up_m: Floats, down_m: Floats) -> Floats:
        """Price the pumps of the houses that lie too low for a pipe.

        Args:
            option: The option of each row.
            up_m: Its crown at the start.
            down_m: Its crown at the end.

        Returns:
            The cost of each row. It never rises as a pipe is steepened.
        """
        taps = self._taps
        if len(option) > 1 and taps.of_option.count[option].sum() > _MOST_ELEMENTS:
            halves = slice(len(option) // 2), slice(len(option) // 2, None)
            return np.concatenate([self.pump_cost(option[half], up_m[half], down_m[half]) for half in halves])
        row, tap = taps.of_option.members(option)
        low = up_m[row] - (up_m - down_m)[row] * taps.share[tap] > taps.crown_m[tap] + EPS_M
        return total(row, low * taps.cost[tap], len(option))

    def _crown_depths(self, option: Indices, up_m: Floats, down_m: Floats) -> tuple[Indices, Floats, Indices]:
        """For each point of the ground over each row: the row, the depth of the crown, and the point."""
        row, point = self._points.members(option)
        return row, self._ground_m[point] - (up_m[row] - (up_m - down_m)[row] * self._share[point]), point


def _unless_pinned(pinned_m: Floats, sealed: np.ndarray, option: Indices, level_m: Floats) -> Floats:
    """A pinned level holds an open pipe. A sealed one's grade line may stand over it."""
    return np.where(np.isnan(pinned_m[option]) | sealed[option], level_m, pinned_m[option])
