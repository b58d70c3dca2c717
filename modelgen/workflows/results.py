"""What the public functions return."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx

from modelgen.domain.outcome import Outcome
from modelgen.report.design_files import write_design
from modelgen.report.summary import design_summary
from modelgen.report.tables import design_tables
from modelgen.workflows.output import write_folder

if TYPE_CHECKING:
    import pandas as pd


class Design:
    """A designed, simulated and checked sewer. Each table has the columns of its CSV file."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.language = outcome.project.language

    def __repr__(self) -> str:
        return f"<Design {self._outcome.system}: {self.status}>"

    @property
    def status(self) -> str:
        """``compliant``, ``noncompliant`` or ``infeasible``."""
        return self._outcome.status

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return design_summary(self._outcome, self.language)

    @cached_property
    def _tables(self) -> "dict[str, pd.DataFrame]":
        return design_tables(self._outcome, self.language)

    @property
    def nodes(self) -> "pd.DataFrame":
        return self._tables["nodes"]

    @property
    def pipes(self) -> "pd.DataFrame":
        return self._tables["pipes"]

    @property
    def connections(self) -> "pd.DataFrame":
        return self._tables["connections"]

    @property
    def checks(self) -> "pd.DataFrame":
        return self._tables["checks"]

    @property
    def quantities(self) -> "pd.DataFrame":
        return self._tables["quantities"]

    @cached_property
    def graph(self) -> nx.DiGraph:
        """Edges run with the flow. Nodes and edges carry their rows of the tables."""
        graph = nx.DiGraph()
        graph.add_nodes_from((row["id"], row) for row in self.nodes.to_dict("records"))
        graph.add_edges_from((row["from"], row["to"], row) for row in self.pipes.to_dict("records"))
        return graph

    def write(self, dir: str | Path, *, overwrite: bool = False) -> Path:
        """Write the models, tables, report and drawing into a folder, and return it."""
        outcome, language = self._outcome, self.language
        return write_folder(
            Path(dir),
            lambda folder: write_design(outcome, folder, language),
            outcome.project.input_files,
            language,
            overwrite,
        )
