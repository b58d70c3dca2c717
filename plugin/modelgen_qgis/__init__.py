"""modelgen in QGIS. It holds no engineering: it writes a project file, runs the command and loads what that wrote.

It runs in QGIS's own Python, which may be 3.9, and never imports modelgen.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
