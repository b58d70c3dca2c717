"""From a system's layouts to its outcome: sized, simulated, checked and priced."""

from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module

from modelgen.checks.clearances import clearance_checks
from modelgen.checks.footways import crossing_lateral_checks, footway_notices
from modelgen.checks.given_flows import given_flow_checks
from modelgen.checks.infiltration import infiltration_notices
from modelgen.checks.inputs import input_checks
from modelgen.checks.keep_out import keep_out_checks
from modelgen.checks.laterals import lateral_checks
from modelgen.checks.pump_fit import well_notices
from modelgen.checks.sewer_runs import deeper_in_run_notices
from modelgen.checks.site_notices import site_notices
from modelgen.checks.small_stations import small_station_checks
from modelgen.checks.verdict import verdict
from modelgen.costs.quantities import price_network
from modelgen.domain.exhibits import Notice
from modelgen.domain.layout import Layout, nodes_of, pipes_of
from modelgen.domain.network import Network
from modelgen.domain.outcome import RUNS_LEFT_OUT, Check, Outcome
from modelgen.domain.sealing import sealed
from modelgen.engines.marks import retitled
from modelgen.engines.models import models_of
from modelgen.layout.unfit_ways import unfit_notices
from modelgen.loads.design_year import require_placed_sources
from modelgen.messages import Language, Message, msg
from modelgen.processes.helper import result_of
from modelgen.processes.jobs import Job
from modelgen.systems.context import Context
from modelgen.systems.judging import check_network
from modelgen.systems.laying_out import proposals
from modelgen.systems.main_protection import protect_mains
from modelgen.systems.sewers.shared_lines import shared_line_notices
from modelgen.systems.sizing import size
from modelgen.systems.station import station_notices
from modelgen.systems.system import Proposal
from modelgen.workflows.options import RunMode, Teller, speaking
from modelgen.workflows.simulating import gap_notices, simulate


def design_outcome(context: Context, system: str, run: RunMode, teller: Teller) -> Outcome:
    """The first of a system's designs that complies; failing that, the nearest to it."""
    teller.step(msg("progress.design", system=Message(f"term.{system}")))
    outcomes = []
    with speaking(context.project.language):
        drawn = context.project.drawn or Layout(crs=context.project.crs)
        require_placed_sources(context.project, drawn)
        for proposal in proposals(context, system, drawn):
            # In a comparison, the mixed sewer is often one of the others.
            judged = context.once((run, _decisions(proposal)), partial(_judged, proposal, context, system, run, teller))
            outcomes.append(_as_own(judged, system, proposal.layout, context))
            if outcomes[-1].status == "compliant":
                return outcomes[-1]
    return min(outcomes, key=lambda outcome: outcome.status == "infeasible")


def _decisions(proposal: Proposal) -> Hashable:
    """Equal for proposals that size alike. Whether a pressure pipe is called a shared line makes no difference."""
    layout = proposal.layout
    pipes = (replace(pipe, shared_line=False) if pipe.shared_line else pipe for pipe in pipes_of(layout))
    return *nodes_of(layout).values(), *pipes, *layout.laterals.items(), repr(proposal.obstacles)


def _as_own(outcome: Outcome, system: str, layout: Layout, context: Context) -> Outcome:
    """With all that depends on which system proposed it, and the notices that come before the design's own."""
    project, network, models = context.project, outcome.network, dict(outcome.models)
    if any(pipe.kind == "gravity" for pipe in network.pipes.values()):  # an EPANET model names its pipes' own system
        models |= {file: retitled(models[file], system) for file in ("model_peak.inp", "model.inp")}
    notices = [
        *footway_notices(network, outcome.checks, project.standard.gravity),
        *project.notices,
        *context.corridors.notices,
        *layout.notices,
        *shared_line_notices(network, layout),
        *outcome.notices,
    ]
    notices.sort(key=lambda notice: notice.message.key not in RUNS_LEFT_OUT)  # the console lists only the first few
    return replace(outcome, system=system, layout=layout, models=models, notices=notices)


def _sized(context: Context, proposal: Proposal) -> Network:
    network = size(context, proposal.layout)
    network.obstacles += proposal.obstacles
    protect_mains(network, context.project.standard.station)
    return network


def _judged(proposal: Proposal, context: Context, system: str, run: RunMode, teller: Teller) -> Outcome:
    project, network = context.project, sealed(result_of(Job(partial(_sized, context, proposal))))
    models = models_of(network, project, system)
    with ThreadPoolExecutor(1) as pool:  # what needs no run is done while the engines work
        on_plan = pool.submit(_plan_findings, network, context)
        cost = pool.submit(price_network, network, project, context.rates.prices)
        if run != "none":
            pool.submit(_load_report, project.language)
        runs = [] if network.obstacles else simulate(models, network, project.standard, run, teller)
        teller.step(msg("progress.check"))
    plan_checks, plan_notices = on_plan.result()
    checks = check_network(network, runs, project.standard) + plan_checks
    status, reasons = verdict(checks, runs, network.obstacles)
    return Outcome(
        project=project,
        system=system,
        network=network,
        models={model.file: model.text for model in models},
        runs=runs,
        checks=checks,
        cost=cost.result(),
        layout=proposal.layout,
        status=status,
        reasons=reasons,
        notices=[
            *network.notices,
            *(notice for model in models for notice in model.notices),
            *deeper_in_run_notices(network, runs, checks),
            *plan_notices,
            *gap_notices(models, runs, checks, run),
        ],
    )


def _load_report(language: Language) -> None:
    from modelgen.report.page import compile_page

    import_module("modelgen.report.design_files")
    compile_page("design.html", language)


def _plan_findings(network: Network, context: Context) -> tuple[list[Check], list[Notice]]:
    """The checks of where things stand and of the inputs, and their notices."""
    project = context.project
    zone_checks, zone_notices = keep_out_checks(network, project.site)
    lateral_rows, lateral_notices = lateral_checks(network, project)
    plan_checks, plan_notices = clearance_checks(network, project)
    small_checks, small_notices = small_station_checks(network, project, context.pumps)
    flow_checks, flow_notices = given_flow_checks(network, project)
    checks = zone_checks + lateral_rows + plan_checks + small_checks + flow_checks + input_checks(project, network)
    if context.footways:
        checks += crossing_lateral_checks(network, context.footways.roadways, project.standard.gravity)
    return checks, [
        *zone_notices,
        *flow_notices,
        *site_notices(network, project.site),
        *infiltration_notices(network, project),
        *lateral_notices,
        *plan_notices,
        *well_notices(network, project.standard.station),
        *small_notices,
        *unfit_notices(network, project),
        *(notice for station in network.stations.values() for notice in station_notices(station)),
    ]
