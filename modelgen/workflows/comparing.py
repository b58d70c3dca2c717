"""The ``compare`` command."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.checks.selection import advice
from modelgen.costs.sensitivity import scenarios
from modelgen.domain.outcome import Outcome
from modelgen.engines.process import warm_engines
from modelgen.layout.corridors import Corridors
from modelgen.layout.drafting import draft_of
from modelgen.layout.drawn_stations import DrawnTree
from modelgen.messages import LanguageCode
from modelgen.report.compare_choice import Choice
from modelgen.report.compare_files import Contest, comparison_sheet, comparison_summary, write_comparison
from modelgen.report.notebook import comparison_html
from modelgen.report.rerun import LAYOUT, Rerun
from modelgen.report.tables import data_frame
from modelgen.systems.context import Context, Effort
from modelgen.workflows.designing import prepare
from modelgen.workflows.entrants import entrants_of
from modelgen.workflows.layout_keeping import rerun_in
from modelgen.workflows.options import Progress, RunMode, in_parallel, require_options
from modelgen.workflows.outcomes import design_outcome
from modelgen.workflows.output import Writable, write_folder
from modelgen.workflows.projects import Project, project_of
from modelgen.workflows.results import Design

if TYPE_CHECKING:
    import pandas as pd


class Comparison(Writable):
    """Every kind of sewer on one site."""

    def __init__(self, contest: Contest) -> None:
        super().__init__(contest.project.input_files, contest.project.language)
        self._contest = contest
        self.designs = {system: Design(outcome) for system, outcome in contest.outcomes.items()}

    def _repr_html_(self) -> str:
        return comparison_html(self.summary, self._language)

    @property
    def recommended(self) -> str | None:
        """The compliant system with the least present worth. ``summary["too_close"]`` says if that decides nothing."""
        return self._contest.recommended

    @property
    def verdict(self) -> str:
        """That of the recommended system; with none, that of the one that came nearest."""
        return self._contest.verdict

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return comparison_summary(self._contest, self._language)

    @cached_property
    def table(self) -> "pd.DataFrame":
        """The contents of ``comparison.csv``."""
        return data_frame(comparison_sheet(comparison_summary(self._contest, self._language), self._language))

    def _write(self, target: Path, overwrite: bool) -> Path:
        reruns = {name: rerun_in(target / name, outcome, overwrite) for name, outcome in self._contest.outcomes.items()}
        kept = {f"{name}/{LAYOUT}": f"{name}/{run.layouts.kept}" for name, run in reruns.items() if run.layouts.kept}
        return write_folder(target, partial(self._fill, reruns=reruns), self._inputs, self._language, overwrite, kept)

    def _fill(self, folder: Path, reruns: dict[str, Rerun] | None = None) -> None:
        write_comparison(self._contest, folder, self._language, reruns or {})


def compare(
    project: str | Path | Project,
    *,
    run: RunMode = "auto",
    effort: Effort = "normal",
    lang: LanguageCode | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Design, simulate and check every kind of sewer, and recommend one. Nothing is written.

    Args:
        project: A project, or the path of its file. Every system follows what it has drawn.
        run: As in :func:`design`.
        effort: ``quick`` skips the layout search.
        lang: ``es`` or ``en``. Default: the project's language.
        progress: As in :func:`design`.

    Returns:
        The comparison, with each system's design.

    Raises:
        InputError: The project or an option is at fault.
    """
    require_options(run, effort, lang)
    if run != "none":
        warm_engines(["gravity", "pressure"])
    context, teller = prepare(project_of(project, lang), effort, progress)
    entrants = entrants_of(context)
    done = in_parallel(lambda each: design_outcome(*each, run, teller), list(entrants.values()), threads=len(entrants))
    outcomes = dict(zip(entrants, done, strict=True))
    rivals = {system: outcome.cost for system, outcome in outcomes.items() if outcome.status == "compliant"}
    if _is_single(outcomes["mixed"], [outcomes[system] for system in rivals if system != "mixed"]):
        rivals.pop("mixed", None)
    recommended = min(rivals, key=lambda system: rivals[system].present_worth, default=None)
    tests = scenarios(rivals, context.project.economy) if rivals else []
    return Comparison(
        Contest(
            context.project,
            outcomes,
            list(rivals),
            recommended,
            tests,
            advice(context.project, _corridors(context, outcomes["gravity"])),
            Choice.of(rivals, tests, context.project.economy),
        )
    )


def _is_single(mixed: Outcome, singles: list[Outcome]) -> bool:
    return any(single.cost.quantities == mixed.cost.quantities for single in singles)


def _corridors(context: Context, outcome: Outcome) -> Corridors:
    """The streets; without a site, the drawn pipes."""
    if context.project.site:
        return context.corridors
    return DrawnTree(draft_of(outcome.layout, context.project, context.corridors)).corridors
