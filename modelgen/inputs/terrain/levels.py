"""Telling a ground level from a code for "no data"."""

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.site import Floats

LOWEST_M, HIGHEST_M = -450, 9_000


def plausible(levels_m: Floats) -> NDArray[np.bool_]:
    return (levels_m > LOWEST_M) & (levels_m < HIGHEST_M)
