"""What running, checking and pricing a network gave."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from modelgen.domain.exhibits import Exhibit, Notice
from modelgen.domain.layout import Layout
from modelgen.domain.network import Network
from modelgen.domain.records import Numerous
from modelgen.domain.site import Project
from modelgen.messages import Message, Text

Status = Literal["compliant", "noncompliant", "infeasible"]
Verdict = Literal["complies", "partly_verified", "fails", "not_verified", "infeasible"]
CheckStatus = Literal["pass", "fail", "warn", "not_evaluated"]
Subject = Literal["pipe", "node", "parcel", "model"]
SIMPLIFIED = "simplified"
RUNS_LEFT_OUT = ("daily.skipped", "daily.unrepeated")  # the warnings of what would have taken too long


@dataclass(slots=True)
class LinkResult(Numerous):
    flow_lps: float  # at the end of the run
    max_flow_lps: float
    max_velocity_ms: float = 0.0
    max_depth_ratio: float = 1.0
    volume_m3: float = 0.0
    starts: int = 0  # pumps and valves
    run_hours: float = 0.0
    ends: tuple[str, str] = ("", "")  # its nodes in the model, which may be helpers
    max_head_m: float | None = None  # across a pump, while it runs
    min_head_m: float | None = None
    max_hourly_lps: float = 0.0  # the mean of its busiest hour
    max_starts_per_hour: int = 0
    max_starts_per_minute: int = 0
    mean_flow_lps: float = 0.0  # negative against the way that it is drawn; of imported SWMM models only


@dataclass(slots=True)
class NodeResult(Numerous):
    head_m: float  # at the end of the run
    max_head_m: float
    min_head_m: float
    flood_m3: float = 0.0
    first_head_m: float = 0.0
    max_inflow_lps: float = 0.0  # from outside the network


@dataclass(frozen=True, slots=True)
class StationResult:
    """A lift station fed at a constant rate."""

    inflow_lps: float
    flow_lps: float  # of the duty pumps, just before they stop
    head_m: float
    starts_per_hour: float


@dataclass(frozen=True, slots=True, eq=False)
class DailySeries:
    """The course of a daily run, by the IDs of the network. Each array has a value for each time."""

    times_s: NDArray[np.int64]
    flow_lps: dict[str, NDArray[np.float32]]
    head_m: dict[str, NDArray[np.float32]]


@dataclass(slots=True)
class Run:
    file: str
    kind: Literal["peak", "day", "station"]
    engine: str = ""
    seconds: float = 0.0
    hours: float = 0.0  # simulated
    continuity_error_pct: float | None = None
    unconverged_pct: float | None = None  # of its time steps
    trouble: Message | None = None  # why the engine failed or its result cannot be trusted
    blind: Message | None = None  # why a sound run can show a failure but not compliance: it saw no flow, or no peak
    inflow_m3: float | None = None  # all that entered the model
    links: dict[str, LinkResult] = field(default_factory=dict)
    nodes: dict[str, NodeResult] = field(default_factory=dict)
    stations: dict[str, StationResult] = field(default_factory=dict)  # all that a "station" run fills
    exhibits: list[Exhibit] = field(default_factory=list)
    series: DailySeries | None = field(default=None, repr=False, compare=False)  # of our own daily models


@dataclass(frozen=True, slots=True)
class Check(Numerous):
    """One rule on one element. The messages ``rule.<rule>`` and ``remedy.<rule>`` describe it."""

    rule: str
    element: str
    value: float | None
    limit: float | None
    unit: str
    status: CheckStatus
    source: Text
    note: Message | None = None
    on: Subject = "pipe"  # what `element` names


def precedence(rule: str) -> int:
    """Negative for the rules that lead every list, since they mean sewage in streets and houses."""
    return {"flooding": -3, "surcharge": -2, "tank_freeboard": -1}.get(rule, 0)


def verdict_of(status: Status, checks: Sequence[Check], runs: Sequence[Run]) -> Verdict:
    """The one verdict that every file, report and exit status gives. Only full evidence earns "complies"."""
    found = {check.status for check in checks}
    if status == "infeasible":
        return "infeasible"
    if any(run.trouble for run in runs) or ("fail" not in found and any(run.blind for run in runs)):
        return "not_verified"
    if "fail" in found or status != "compliant":
        return "fails"
    return "partly_verified" if "not_evaluated" in found or not checks or not runs else "complies"


@dataclass(frozen=True, slots=True)
class Quantity:
    item: str  # a stable key, such as "pipe_sewer_200"
    label: Message
    unit: str
    quantity: float
    unit_cost: float
    group: str  # its name is the message ``term.<group>``
    payer: Literal["utility", "household"]
    yearly: bool = False  # an operating cost, not a capital one
    life_years: float | None = None  # replaced this often
    assumed: bool = True  # its price is not the user's, nor a published one
    price_key: str = ""  # in the price book, such as "pipes.sewer_m"
    source: Text = ""  # of its price
    caveat: Text = ""

    @property
    def cost(self) -> float:
        return self.quantity * self.unit_cost


@dataclass(frozen=True, slots=True)
class Cost:
    currency: str
    indicative: bool  # the prices are assumptions; say so wherever a cost appears
    quantities: list[Quantity]  # capital and yearly
    capital: float
    annual: float
    present_worth: float
    household_present_worth: float  # the part of it that falls on the lots
    excavation_m3: float
    energy_kwh_year: float
    sourced_pct: float = 0.0  # of the present worth: the part whose prices are not assumed
    capital_sourced_pct: float = 0.0
    book: Message | None = None  # the source of its prices, where they name one


@dataclass(slots=True)
class Outcome:
    """One system designed, run, checked and priced on one project."""

    project: Project
    system: str
    network: Network  # may have no pipes when infeasible
    models: dict[str, str]  # file name → text
    runs: list[Run]
    checks: list[Check]
    cost: Cost
    status: Status
    reasons: list[Message]  # why it is not compliant
    notices: list[Notice]  # every warning: from reading, designing and running
    layout: Layout = field(default_factory=Layout)  # the one that was sized

    @property
    def name(self) -> str:
        """For a reader, as the message ``term.<name>``. A gravity sewer under the footways is a simplified one."""
        return SIMPLIFIED if self.system == "gravity" and self.project.standard.gravity.in_footways else self.system

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.status, self.checks, self.runs)
