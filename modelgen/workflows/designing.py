"""The ``design`` command."""

from functools import partial
from pathlib import Path

from modelgen.costs.price_file import load_prices
from modelgen.costs.rates import Rates
from modelgen.domain.layout import Layout
from modelgen.domain.roadways import Roadways
from modelgen.domain.site import Project
from modelgen.engines.process import warm_engines
from modelgen.errors import InputError
from modelgen.inputs.project.pump_file import read_pumps
from modelgen.layout.footways import Footways
from modelgen.layout.kinds import STATION
from modelgen.layout.laterals import has_low_houses
from modelgen.layout.survey import survey
from modelgen.loads.flows import FlowRules
from modelgen.messages import LanguageCode, msg
from modelgen.systems.context import Context, Effort
from modelgen.systems.laying_out import system_of
from modelgen.systems.registry import SYSTEMS, styles
from modelgen.systems.sewer_rules import tightest_spacing_m
from modelgen.workflows import projects
from modelgen.workflows.options import Progress, RunMode, Teller, require_choice, require_options, speaking
from modelgen.workflows.outcomes import design_outcome
from modelgen.workflows.results import Design


def design(
    project: str | Path | projects.Project,
    *,
    system: str | None = None,
    layout: Layout | str | Path | None = None,
    run: RunMode = "auto",
    effort: Effort = "normal",
    submission: bool = False,
    lang: LanguageCode | None = None,
    progress: Progress | None = None,
) -> Design:
    """Design one kind of sewer, simulate it and check it. Nothing is written.

    Args:
        project: A project, or the path of its file.
        system: ``gravity``, ``rasas``, ``sap``, ``sav`` or ``mixed``. Default: the layout's, else ``gravity``.
        layout: A layout to keep, or the path of its file. It takes the place of any that the project names.
        run: ``peak`` simulates the design flows, ``day`` also 24 hours, ``auto`` the days that take under a
            minute, and ``none`` nothing.
        effort: ``quick`` skips the layout search.
        submission: The result's ``write`` then adds the plan sheets and the Word report, under ``submission``.
        lang: ``es`` or ``en``. Default: the project's language.
        progress: Called with the name of each step, and the fraction of it that is done or ``None``.

    Returns:
        The design. A failed criterion or engine raises nothing: read its ``verdict``.

    Raises:
        InputError: The project, the layout or an option is at fault.
    """
    require_options(run, effort, lang)
    require_choice("system", system or "gravity", SYSTEMS, lang)
    inputs = projects.project_of(project, lang, None if layout is None else partial(_drawing, layout))
    system = system or system_of(inputs.drawn)
    if run != "none":
        warm_engines([styles()[system].pipe_kind if system in styles() else "gravity"])
        if inputs.site and has_low_houses(inputs.site):
            warm_engines(["pressure"])  # EPANET loads during the search, and is ready for their pumps
    context, teller = prepare(inputs, effort, progress)
    return Design(design_outcome(context, system, run, teller), submission)


def lay_out(
    project: str | Path | projects.Project,
    *,
    system: str | None = None,
    effort: Effort = "normal",
    lang: LanguageCode | None = None,
    progress: Progress | None = None,
) -> Layout:
    """Decide where the pipes and stations go, and leave their sizes and levels free.

    Args:
        project: A project, or the path of its file. What it has drawn stays.
        system: As in :func:`design`.
        effort: ``quick`` skips the layout search.
        lang: The language of messages. Default: the project's.
        progress: As in :func:`design`.

    Returns:
        The layout, to edit and hand to :func:`design`.

    Raises:
        InputError: The project or an option is at fault.
    """
    return design(project, system=system, run="none", effort=effort, lang=lang, progress=progress).layout


def _drawing(layout: Layout | str | Path, crs: str | None) -> Layout:
    if isinstance(layout, str | Path):
        from modelgen.inputs.drawn.layout_file import read_layout  # slow to load, and most designs read none

        return read_layout(layout, crs, systems=[*styles(), STATION])
    if layout.crs and crs and layout.crs != crs:
        raise InputError("layout", None, msg("layout.other_crs", own=layout.crs, working=crs))
    return layout


def prepare(project: Project, effort: Effort, progress: Progress | None) -> tuple[Context, Teller]:
    teller = Teller(progress, project.language)
    teller.step(msg("progress.survey"))
    with speaking(project.language):
        prices = load_prices(project.prices_path, project.price_tables)
        pumps = read_pumps(project.pumps_path, project.pump_tables)
        corridors = survey(project, tightest_spacing_m(project.standard.gravity))
        flows = FlowRules.of(project)
    return Context(project, corridors, flows, Rates(project, prices), effort, pumps, _footways(project)), teller


def _footways(project: Project) -> Footways | None:
    if not project.site or not (roadways := Roadways.of(project)):
        return None
    criteria = project.standard.gravity
    return Footways(roadways, project.site.keep_out, tightest_spacing_m(criteria), criteria.max_crossing_m.value)
