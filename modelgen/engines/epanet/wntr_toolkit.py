"""Child process: wntr's toolkit without the rest of wntr, whose import takes seconds."""

import sys
from importlib.util import find_spec, module_from_spec

for _package in ("wntr", "wntr.epanet"):
    # Registered but not run. Only in a worker: anywhere else the real package may be wanted.
    if _package not in sys.modules and getattr(sys.modules["__main__"], "__package__", "") == __package__:
        _spec = find_spec(_package)
        assert _spec is not None
        sys.modules[_package] = module_from_spec(_spec)

from wntr.epanet.exceptions import EpanetException  # noqa: E402
from wntr.epanet.toolkit import ENepanet  # noqa: E402
from wntr.epanet.util import EN  # noqa: E402

__all__ = ["EN", "ENepanet", "EpanetException"]
