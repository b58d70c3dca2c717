"""One model, run and checked, with its spare capacity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from modelgen.checks.connection import Connection
from modelgen.checks.spare import Capacity
from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.domain.outcome import Check, Run, Status
from modelgen.engines.imported.common import Imported
from modelgen.messages import Message
from modelgen.rulebook import Standard


@dataclass(frozen=True, slots=True)
class Review:
    model: Imported
    standard: Standard
    checks: list[Check]
    status: Status
    reasons: list[Message]
    notices: Sequence[Notice]
    capacity: Capacity
    mapped: bool  # the model has coordinates of its own
    digest: str  # of its text, by which a report of an earlier model is told
    added_lps: Mapping[str, float] = field(default_factory=dict)
    # Only where flow was added:
    before: "Review | None" = None
    connection: Connection | None = None

    @property
    def system(self) -> str:
        return self.model.system

    @property
    def network(self) -> Network:
        return self.model.network

    @property
    def run(self) -> Run:
        return self.model.run
