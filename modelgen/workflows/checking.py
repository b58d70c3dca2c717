"""The ``check`` command."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.checks.review import Review
from modelgen.domain.exhibits import Notice
from modelgen.engines.imported.added import at_nodes
from modelgen.engines.imported.common import Limits
from modelgen.engines.imported.text import ModelText, read_model, split_model
from modelgen.engines.marks import Marks, read_marks
from modelgen.engines.objects import SwmmInput, WaterNetworkModel, saved_text
from modelgen.errors import InputError
from modelgen.inputs.project.standard_file import resolve_standard
from modelgen.messages import Language, LanguageCode, msg, spoken
from modelgen.report.check_files import review_summary, write_review
from modelgen.report.check_tables import review_sheets
from modelgen.report.notebook import check_html
from modelgen.report.tables import checks_table, data_frame
from modelgen.rulebook import Standard, extended
from modelgen.workflows.checking_many import ModelChecks, check_many, is_many
from modelgen.workflows.options import Progress, Teller, language_of, speaking
from modelgen.workflows.output import Writable
from modelgen.workflows.reviewing import Reviewer

if TYPE_CHECKING:
    import pandas as pd

_SYSTEMS = {"SWMM": ("gravity", "rasas"), "EPANET": ("sap", "sav")}
_PART = re.compile(r"(pressure|vacuum|lots)_\d+\.inp")


class ModelCheck(Writable):
    """A model, run and checked."""

    def __init__(self, review: Review, inputs: list[Path], language: Language) -> None:
        super().__init__(inputs, language)
        self._review = review

    def __repr__(self) -> str:
        return f"<ModelCheck {self._review.run.file}: {self.status}>"

    def _repr_html_(self) -> str:
        return check_html(self._review.checks, self.summary, self._language)

    @property
    def status(self) -> str:
        """``compliant`` or ``noncompliant``. A run that cannot be trusted is never compliant."""
        return self._review.status

    @property
    def verdict(self) -> str:
        """``complies``, ``partly_verified``, ``fails``, ``not_verified`` or ``infeasible``."""
        return str(self.summary["verdict"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return review_summary(self._review, self._language)

    @cached_property
    def checks(self) -> "pd.DataFrame":
        """The contents of ``checks.csv``: a row for each rule on each element."""
        return checks_table(self._review.checks, self._language)

    @cached_property
    def pipes(self) -> "pd.DataFrame":
        """The contents of ``pipes.csv``: each pipe's peak flow, capacity and spare."""
        return data_frame(review_sheets(self._review, self._language)["pipes"])

    @cached_property
    def nodes(self) -> "pd.DataFrame":
        """The contents of ``nodes.csv``: what can be added at each node, and what fills first."""
        return data_frame(review_sheets(self._review, self._language)["nodes"])

    def _fill(self, folder: Path) -> None:
        write_review(self._review, folder, self._language)


def check(
    model: str | Path | SwmmInput | WaterNetworkModel | Iterable[Any],
    *,
    system: str | None = None,
    standard: str | Path | None = None,
    hours: float | None = None,
    time_limit_s: float | None = None,
    add: Mapping[str, float] | None = None,
    lang: LanguageCode | None = None,
    progress: Progress | None = None,
) -> ModelCheck | ModelChecks:
    """Run a SWMM or EPANET model as it now is, and check it. Nothing is written.

    Args:
        model: An input file, a ``swmm_api.SwmmInput`` or a ``wntr.network.WaterNetworkModel``. An object is not
            changed. It is checked as its library would save it in the working folder. A list of these, a folder
            or a wildcard gives a ``ModelChecks``, in which a bad file is a row and not an error.
        system: ``gravity``, ``rasas``, ``sap`` or ``sav``. By default, what the model says, or else a guess.
        standard: A standard's name or file. By default, what the model says, or else ``conagua``.
        hours: Run only the first hours of the model.
        time_limit_s: A run that takes longer is stopped, and not trusted.
        add: Steady flows in L/s, by node. The model is run without them and with them, and judged with them.
        lang: ``es``, the default, or ``en``.
        progress: Called with the name of each step and, where known, the fraction done.

    Returns:
        The checks and the verdict. An engine that fails gives the verdict ``not_verified``, not an error.

    Raises:
        InputError: The model cannot be read, the engine rejects it, or an option is wrong.
    """
    language = language_of(lang)
    with speaking(language):
        for name, limit in (("hours", hours), ("time-limit", time_limit_s)):
            if limit is not None and not 0 < limit < 1e6:
                raise InputError("", name, msg("model.not_positive"))
        if is_many(model):
            if add:
                raise InputError("", "--add", msg("batch.add"))
            one = partial(check, system=system, standard=standard, hours=hours, time_limit_s=time_limit_s, lang=lang)
            return check_many(model, one, standard, language, progress)
        text, files = _read(model)
        marks = read_marks(text.title)
        criteria, notices = _standard(text, marks, standard)
        if files and marks.system and text.engine == "SWMM":
            notices += _models_beside(files[0])
    local = spoken(language, criteria.dialect)
    with speaking(local):
        added_lps = at_nodes(text, add or {})
        reviewer = Reviewer(text, _fitting(text, marks, system), system, criteria, notices, Teller(progress, local))
        review = reviewer.review(Limits(hours, time_limit_s))
        if added_lps:
            review = reviewer.with_added(review, Limits(hours, time_limit_s, added_lps=added_lps))
    return ModelCheck(review, [*files, *text.side_files.values()], local)


def _read(model: object) -> tuple[ModelText, list[Path]]:
    """Its text, and its file if it has one."""
    if isinstance(model, str | os.PathLike):
        return read_model(Path(model)), [Path(model)]
    name, text = saved_text(model)
    return split_model(text, Path(name)), []


def _models_beside(model: Path) -> list[Notice]:
    """A design of ours may be spread over several models."""
    names = sorted(path.name for path in model.parent.glob("*.inp") if _PART.fullmatch(path.name))
    return [Notice(msg("guidance.models_beside", files=", ".join(names)))] if names else []


def _fitting(text: ModelText, marks: Marks, system: str | None) -> Marks:
    """The marks, with a system that this engine can hold."""
    systems = _SYSTEMS[text.engine]
    if system is not None and system not in systems:
        raise InputError(
            text.path, "--system", msg("model.wrong_system", engine=text.engine, systems=", ".join(systems))
        )
    if marks.system in (None, *systems) or (marks.system, text.engine) in (("mixed", "SWMM"), ("station", "EPANET")):
        return marks
    return replace(marks, system=None)


def _standard(text: ModelText, marks: Marks, chosen: str | Path | None) -> tuple[Standard, list[Notice]]:
    """A file may carry its project's own limits. The reviewer is told, and can overrule them."""
    if chosen is not None:
        return resolve_standard(str(chosen), ""), []
    if marks.standard is None:
        return resolve_standard("conagua", ""), [Notice(msg("model.assumed_standard"))]
    changes = {
        section: {key: entry | {"source": "[TITLE]", "basis": "secondary"} for key, entry in entries.items()}
        for section, entries in marks.changes.items()
    }
    standard = extended(changes | {"extends": marks.standard}, marks.standard, text.path)
    listed = ", ".join(
        f"{s}.{key} = {entry['value']}" for s, entries in changes.items() for key, entry in entries.items()
    )
    standard = replace(standard, title=resolve_standard(marks.standard, "").title)
    return standard, [Notice(msg("model.own_limits", limits=listed, standard=marks.standard))] if listed else []
