"""A standard: its sections of criteria."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

from modelgen.messages import DecimalMark, Dialect
from modelgen.rulebook.criteria import Criteria, Criterion
from modelgen.rulebook.sections import (
    GravityCriteria,
    LoadCriteria,
    ModelCriteria,
    PressureCriteria,
    SewerCriteria,
    SolidsFreeCriteria,
    StationCriteria,
    TankCriteria,
    VacuumCriteria,
)


@dataclass(frozen=True, slots=True)
class Standard:
    """Each field between the title and the dialect is the section of that name in its files."""

    name: str
    title: str
    loads: LoadCriteria
    model: ModelCriteria
    gravity: GravityCriteria
    sap: PressureCriteria
    sav: VacuumCriteria
    tanks: TankCriteria
    rasas: SolidsFreeCriteria
    station: StationCriteria
    dialect: Dialect

    @classmethod
    def of(cls, name: str, title: str, sections: Mapping[str, Mapping[str, Criterion]], dialect: Dialect) -> "Standard":
        parts = {part.name: part.type(sections[part.name]) for part in fields(cls)[2:-1]}  # type: ignore[operator]
        return cls(name, title, dialect=dialect, **parts)

    @property
    def sections(self) -> dict[str, Criteria]:
        return {name: getattr(self, name) for name in _SECTIONS}

    def with_mark(self, decimal_mark: DecimalMark | None) -> "Standard":
        """With a project's own decimal mark, if it has one."""
        return replace(self, dialect=replace(self.dialect, decimal_mark=decimal_mark)) if decimal_mark else self

    def sewer(self, system: str) -> SewerCriteria:
        """The section for the pipes of a system that flows with a free surface."""
        criteria = getattr(self, system)
        assert isinstance(criteria, SewerCriteria), system
        return criteria

    def borrows(self, section: str) -> bool:
        """Whether it is silent on a whole section."""
        criteria = list(self.sections[section])
        return any(c.borrowed for c in criteria) and all(c.borrowed or c.basis == "project" for c in criteria)


_SECTIONS = [part.name for part in fields(Standard)[2:-1]]
