"""Pressure sewers (SAP): a pump on every lot, and small pipes that follow the ground."""

from modelgen.checks.pressure import pressure_checks, pressure_due
from modelgen.processes.helper import result_of
from modelgen.systems.pressure.assemble import STYLE, settle_pressure, size_pressure
from modelgen.systems.pressure.search import search_pressure
from modelgen.systems.system import PipeSystem, System

SYSTEM = System(
    "sap",
    lambda context: result_of(context.job(search_pressure)),
    settle_pressure,
    PipeSystem(STYLE, size_pressure, pressure_due, pressure_checks, drains_into=("gravity", "rasas")),
)
