"""Reports of ``check`` in a folder whose models are about to be replaced. They are the user's, and stay."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from modelgen.engines.imported.text import split_model
from modelgen.errors import InputError
from modelgen.messages import Language, Message
from modelgen.report.summary import write_summary
from modelgen.workflows.output import is_users

# Where -o puts one model's results or several models', and where they go without it. Only check writes this file.
_REPORTS = ("*/engine.rpt", "*/*/engine.rpt", "results/check/*/engine.rpt")


def stale_checks(folder: Path, models: Mapping[str, str]) -> list[Message]:
    """A warning for each report that is not of the new ``models``."""
    told = []
    for found in sorted(path.parent for pattern in _REPORTS for path in folder.glob(pattern)):
        with suppress(OSError, ValueError, LookupError, TypeError, InputError):  # not a report that we can read
            summary = json.loads((found / "summary.json").read_text(encoding="utf-8-sig"))
            if _is_stale(summary, folder, models):
                report = f"{found.relative_to(folder).as_posix()}/report.html"
                key = "output.stale_check" if "model_digest" in summary else "output.old_check"
                told.append(Message(key, {"report": report, "model": summary["runs"][0]["file"]}))
    return told


def warn_in_summary(folder: Path, warnings: Sequence[Message], language: Language) -> None:
    """The console shows them from there. They are about the folder, and have no place in a report to sign."""
    if warnings:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        summary["warnings"][:0] = [warning.text(language) for warning in warnings]
        write_summary(summary, folder / "summary.json")


def _is_stale(summary: Mapping[str, Any], folder: Path, models: Mapping[str, str]) -> bool:
    name = summary["runs"][0]["file"]
    if name in models:
        return bool(summary.get("model_digest") != split_model(models[name], Path(name)).digest)
    return (folder / name).is_file() and not is_users(folder, name)  # the last design's, which goes with it
