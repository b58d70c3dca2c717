"""Design, simulate and check sanitary sewers.

The names in ``__all__`` are the public API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modelgen.domain.layout import Layout
    from modelgen.errors import InputError
    from modelgen.workflows.checking import ModelCheck, check
    from modelgen.workflows.checking_many import ModelChecks
    from modelgen.workflows.comparing import Comparison, compare
    from modelgen.workflows.designing import design, lay_out
    from modelgen.workflows.listing import Standards, standards
    from modelgen.workflows.projects import Project
    from modelgen.workflows.results import Design
    from modelgen.workflows.starter import init
    from modelgen.workflows.stations import StationDesign, station

__all__ = [
    "Comparison",
    "Design",
    "InputError",
    "Layout",
    "ModelCheck",
    "ModelChecks",
    "Project",
    "Standards",
    "StationDesign",
    "check",
    "compare",
    "design",
    "init",
    "lay_out",
    "standards",
    "station",
]

# Loaded on first use, so that `modelgen --help` and the engines' child processes start quickly.
_HOMES = {
    "Comparison": "workflows.comparing",
    "compare": "workflows.comparing",
    "Design": "workflows.results",
    "InputError": "errors",
    "ModelCheck": "workflows.checking",
    "ModelChecks": "workflows.checking_many",
    "check": "workflows.checking",
    "Project": "workflows.projects",
    "Standards": "workflows.listing",
    "StationDesign": "workflows.stations",
    "station": "workflows.stations",
    "design": "workflows.designing",
    "lay_out": "workflows.designing",
    "Layout": "domain.layout",
    "init": "workflows.starter",
    "standards": "workflows.listing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'modelgen' has no attribute {name!r}")
    from modelgen.messages.causes import loading_libraries

    with loading_libraries():
        return getattr(import_module(f"modelgen.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
