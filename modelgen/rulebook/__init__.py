"""Design criteria and pipe catalogues, loaded from the data files in this folder."""

from modelgen.rulebook.criteria import Criteria, Criterion, Standard
from modelgen.rulebook.loading import builtin_names, builtin_standard, extended, with_overrides
from modelgen.rulebook.pipes import PipeSize, pipe_series, size_of_bore

__all__ = [
    "Criteria",
    "Criterion",
    "PipeSize",
    "Standard",
    "builtin_names",
    "builtin_standard",
    "extended",
    "pipe_series",
    "size_of_bore",
    "with_overrides",
]
