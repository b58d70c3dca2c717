"""Many short lists in one array, so that numpy works on all of them in one call."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modelgen.domain.site import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Groups:
    """Where each list starts, and its length."""

    first: Indices
    count: Indices

    @classmethod
    def of(cls, counts: ArrayLike) -> "Groups":
        """Lists that follow one another."""
        count = np.asarray(counts, dtype=np.intp)
        return cls(count.cumsum() - count, count)

    @property
    def last(self) -> Indices:
        return self.first + self.count - 1

    def take(self, groups: Indices) -> "Groups":
        return Groups(self.first[groups], self.count[groups])

    def members(self, groups: Indices) -> tuple[Indices, Indices]:
        """For each member of the given groups: which of them it is in, and its index.

        >>> [part.tolist() for part in Groups.of([2, 0, 3]).members(np.array([2, 0]))]
        [[0, 0, 0, 1, 1], [2, 3, 4, 0, 1]]
        """
        count = self.count[groups]
        row = np.arange(len(groups)).repeat(count)
        return row, np.arange(len(row)) + (self.first[groups] - count.cumsum() + count)[row]


def counting(counts: Indices) -> tuple[Indices, Indices]:
    """For each member of lists of these lengths: its list, and its place in it.

    >>> [part.tolist() for part in counting(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    return Groups(np.zeros_like(counts), counts).members(np.arange(len(counts)))


def joined(parts: Sequence[tuple[Indices, Floats]]) -> tuple[Indices, Floats]:
    return np.concatenate([rows for rows, _ in parts]), np.concatenate([values for _, values in parts])


def least(row: Indices, values: Floats, rows: int) -> Floats:
    """The least value of each row; infinite for one that has none.

    >>> least(np.array([0, 0, 2]), np.array([5.0, 3.0, 4.0]), 3).tolist()
    [3.0, inf, 4.0]
    """
    found = np.full(rows, np.inf)
    np.minimum.at(found, row, values)
    return found


def where_least(row: Indices, values: Floats, rows: int) -> Indices:
    """The index of the first least value of each row. The rows are in order, and none is empty.

    >>> where_least(np.array([0, 0, 0, 1]), np.array([5.0, 3.0, 3.0, 4.0]), 2).tolist()
    [1, 3]
    """
    (ties,) = (values == least(row, values, rows)[row]).nonzero()
    first: Indices = ties[row[ties].searchsorted(np.arange(rows))]
    return first


def total(row: Indices, values: Floats, rows: int) -> Floats:
    return np.bincount(row, values, rows).astype(float, copy=False)
