"""The shape of a pipe's profile."""

from collections.abc import Sequence


def turning_points(levels_m: Sequence[float], relief_m: float) -> list[tuple[int, bool]]:
    """(index, whether it is a crest) of each turn that stands ``relief_m`` out from both sides.

    >>> turning_points([0, 2, 1.9, 3, 1, 1.2, 0.5, 4], 0.5)
    [(3, True), (6, False)]
    """
    turns = []
    high = low = 0
    rising: bool | None = None
    for index, level_m in enumerate(levels_m):
        high = index if level_m > levels_m[high] else high
        low = index if level_m < levels_m[low] else low
        if rising is not False and levels_m[high] - level_m >= relief_m:
            if rising:
                turns.append((high, True))
            rising, low = False, index
        elif rising is not True and level_m - levels_m[low] >= relief_m:
            if rising is False:
                turns.append((low, False))
            rising, high = True, index
    return turns
