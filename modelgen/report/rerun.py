"""What a design says of the folder that it is written into."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from modelgen.messages import Message, msg
from modelgen.report.written_result import WrittenResult

LAYOUT = "layout.gpkg"


@dataclass(frozen=True, slots=True)
class LayoutFiles:
    """Names within the folder."""

    written: str | None = LAYOUT  # the design's own; none if ``given`` holds all of it
    given: str | None = None  # the one that it was designed from, which stays
    kept: str | None = None  # the new name of an edited layout.gpkg that it replaces

    def told(self, folder: str = "") -> list[Message]:
        """``folder`` goes before each name."""
        if self.kept:
            return [msg("steer.layout_kept", file=folder + self.kept)]
        if self.given and self.written:
            return [msg("steer.layout_beside", given=folder + self.given, file=folder + self.written)]
        return []


@dataclass(frozen=True, slots=True)
class Rerun:
    layouts: LayoutFiles = field(default_factory=LayoutFiles)
    earlier: WrittenResult | None = None  # to tell what changed from
    stale_checks: Sequence[Message] = ()  # of the reports there that checked an earlier model
