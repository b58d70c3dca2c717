"""The project.toml that the dialog's answers become, and the copies of the layers that it names."""

from __future__ import annotations

import hashlib
import itertools
import json
import re
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from .words import say

NAME = "project.toml"
_MARK = re.compile(r"# QGIS (inputs(?:_\d+)?) (\w+)\n(.*)", re.DOTALL)  # its copies, and a digest of what follows


class Draft:
    """It replaces the folder's project only for as long as it gives results."""

    def __init__(self, folder: Path, overwrite: bool) -> None:
        self.path = folder / NAME
        self.earlier = self.path.read_bytes() if self.path.exists() else None
        mark = _MARK.fullmatch((self.earlier or b"").decode(errors="replace").replace("\r\n", "\n"))
        ours = mark and mark[2] == _digest(mark[3])
        self.edited = self.earlier is not None and not ours
        if self.edited and not overwrite:
            raise QgsProcessingException(say("project_edited", path=self.path))
        self.earlier_inputs = folder / mark[1] if mark and ours else None
        # A new folder each time, because the last copies may be open, or be the very layers to copy.
        names = itertools.chain(["inputs"], (f"inputs_{number}" for number in itertools.count(2)))
        self.inputs = next(folder / name for name in names if not (folder / name).exists())

    def write(self, tables: Mapping[str, Any], more: str) -> None:
        """``more`` is the user's own TOML."""
        keys, sections = _toml(tables)
        # Keys of the user's that come before any table are top-level ones.
        own_keys, *own_sections = re.split(r"(?m)^(?=\s*\[+[a-z_.]+\]+\s*$)", more.replace("\r\n", "\n"), maxsplit=1)
        parts = [f"# {say('project_comment')}", keys, own_keys, *sections, *own_sections]
        body = "\n\n".join(part.strip() for part in parts if part.strip()) + "\n"
        self.path.write_bytes(f"# QGIS {self.inputs.name} {_digest(body)}\n{body}".encode())

    def name_of(self, path: Path) -> str:
        """Relative where it is inside the folder, so that the folder can be moved."""
        folder = self.path.parent
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()

    @contextmanager
    def on_trial(self, in_use: Collection[Path]) -> Iterator[None]:
        """A first project stays even if it fails, since the message names its files."""
        written_ns = self.path.stat().st_mtime_ns if self.earlier is not None else 0
        self.inputs.mkdir(parents=True)
        kept = self.path.with_name(f"project_edited_{datetime.now():%Y%m%d_%H%M%S_%f}.toml")
        if self.edited:
            shutil.copyfile(self.path, kept)
        try:
            yield
        except BaseException:
            if self.earlier is not None:
                self.path.write_bytes(self.earlier)
                kept.unlink(missing_ok=True)
            if self.earlier is not None or not self.path.exists():
                shutil.rmtree(self.inputs, ignore_errors=True)
            raise
        if self.earlier_inputs and self.earlier_inputs != self.inputs:
            with suppress(OSError):
                files = list(self.earlier_inputs.iterdir())
                if not any(file.resolve() in in_use or file.stat().st_mtime_ns > written_ns for file in files):
                    shutil.rmtree(self.earlier_inputs)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _toml(tables: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The top-level keys, and each table. What is blank is left out."""
    sections = []
    for name, value in tables.items():
        if isinstance(value, list):
            sections += ["\n".join([f"[[{name}]]", *_pairs(row)]) for row in value]
        elif isinstance(value, dict) and _pairs(value):
            sections.append("\n".join([f"[{name}]", *_pairs(value)]))
    keys = {name: value for name, value in tables.items() if not isinstance(value, (list, dict))}
    return "\n".join(_pairs(keys)), sections


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items() if value not in (None, "")]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # JSON's strings and numbers are TOML's
