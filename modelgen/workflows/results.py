"""What the public functions return."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.domain.layout import Layout, nodes_of, pipes_of
from modelgen.domain.outcome import Outcome
from modelgen.engines.imported.text import split_model
from modelgen.engines.objects import SwmmInput, WaterNetworkModel, swmm_input, water_network
from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.report.rerun import LAYOUT, Rerun
from modelgen.report.series import series_frames
from modelgen.report.summary import design_summary
from modelgen.report.tables import design_tables
from modelgen.workflows.layout_keeping import rerun_in
from modelgen.workflows.options import speaking
from modelgen.workflows.output import Writable, write_folder
from modelgen.workflows.stale_checks import warn_in_summary

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes

_MAIN_MODEL = "model.inp"
_METHODS = {"SWMM": "to_swmm", "EPANET": "to_wntr"}


class Design(Writable):
    """A designed, simulated and checked sewer. Each table has the columns of its CSV file."""

    def __init__(self, outcome: Outcome, submission: bool = False) -> None:
        super().__init__(outcome.project.input_files, outcome.project.language)
        self._outcome, self._submission = outcome, submission

    def __repr__(self) -> str:
        return f"<Design {self._outcome.system}: {self.status}>"

    def _repr_html_(self) -> str:
        from modelgen.report.notebook import design_html  # slow to load, and many programs never ask

        return design_html(self._outcome, self.summary, self._language)

    @property
    def status(self) -> str:
        """``compliant``, ``noncompliant`` or ``infeasible``."""
        return self._outcome.status

    @property
    def verdict(self) -> str:
        """``complies``, ``partly_verified``, ``fails``, ``not_verified`` or ``infeasible``."""
        return self._outcome.verdict

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return design_summary(self._outcome, self._language)

    @cached_property
    def _tables(self) -> "dict[str, pd.DataFrame]":
        return design_tables(self._outcome, self._language)

    @property
    def nodes(self) -> "pd.DataFrame":
        """A row for each manhole, station or other structure."""
        return self._tables["nodes"]

    @property
    def pipes(self) -> "pd.DataFrame":
        """A row for each pipe."""
        return self._tables["pipes"]

    @property
    def connections(self) -> "pd.DataFrame":
        """A row for each parcel: how it is served, or why it is not."""
        return self._tables["connections"]

    @property
    def checks(self) -> "pd.DataFrame":
        """A row for each rule on each element."""
        return self._tables["checks"]

    @property
    def quantities(self) -> "pd.DataFrame":
        """The bill of quantities."""
        return self._tables["quantities"]

    @cached_property
    def layout(self) -> Layout:
        """Its layout, to edit and hand to :func:`design`. Editing it does not change this design."""
        own = self._outcome.layout
        return Layout(nodes_of(own).values(), pipes_of(own), own.crs, schematic=own.schematic, laterals=own.laterals)

    @cached_property
    def graph(self) -> "nx.DiGraph":
        """Edges run with the flow. Nodes and edges carry their rows of the tables."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from((row["id"], row) for row in self.nodes.to_dict("records"))
        graph.add_edges_from((row["from"], row["to"], row) for row in self.pipes.to_dict("records"))
        return graph

    @cached_property
    def series(self) -> "dict[str, pd.DataFrame]":
        """The daily run: ``flow_lps`` has a column for each pipe, and ``head_m`` one for each node.

        The index, ``time_h``, goes through the day in steps of five minutes. Heads, and the flows of sewers and force
        mains, are those at that instant. The flows of pressure and vacuum pipes are the means of the five minutes
        before it, which no short run of a pump or valve escapes. In a vacuum sewer, a head is the pressure over the
        atmosphere's, and so is negative.

        No daily model holds the junctions along a folded force main, or what lies beyond a vacuum station, so those
        have no column. A zone of a mixed sewer that has no trusted daily run is left out with a warning.

        Raises:
            InputError: There is no trusted daily run. ``run="day"`` makes one at any size.
        """
        with speaking(self._language):
            return series_frames(self._outcome, self._language)

    def to_swmm(self, name: str = _MAIN_MODEL) -> SwmmInput:
        """Give one of the design's SWMM models as a swmm-api object.

        Args:
            name: The file that ``write`` makes of it: ``model.inp`` for the day, ``model_peak.inp`` for the peak.

        Returns:
            A new ``swmm_api.SwmmInput``. Changing it does not change the design.

        Raises:
            InputError: There is no such model, or it is EPANET's. The text says what to call instead.
        """
        return swmm_input(self._model_text(name, "SWMM"))

    def to_wntr(self, name: str = _MAIN_MODEL) -> WaterNetworkModel:
        """Give one of the design's EPANET models as a wntr object.

        Args:
            name: The file that ``write`` makes of it, such as ``model_peak.inp``, ``stations.inp`` or, in a mixed
                sewer, ``pressure_1.inp``.

        Returns:
            A new ``wntr.network.WaterNetworkModel``. Changing it does not change the design.

        Raises:
            InputError: There is no such model, or it is SWMM's. The text says what to call instead.
        """
        return water_network(self._model_text(name, "EPANET"), name)

    def _model_text(self, name: str, engine: str) -> str:
        models = self._outcome.models
        if name in models and split_model(models[name], Path(name)).engine == engine:
            return models[name]
        engines = {file: split_model(text, Path(file)).engine for file, text in models.items()}
        calls = {file: f"{_METHODS[engines[file]]}({'' if file == _MAIN_MODEL else repr(file)})" for file in models}
        if not models:
            problem = msg("library.no_pipes")
        elif name not in models:
            problem = msg("library.no_model", file=name, calls=", ".join(calls.values()))
        elif others := ", ".join(calls[file] for file in models if engines[file] == engine):
            problem = msg("library.other_engine_or", file=name, engine=engines[name], call=calls[name], others=others)
        else:
            problem = msg("library.other_engine", file=name, engine=engines[name], call=calls[name])
        with speaking(self._language):
            raise InputError("", _METHODS[engine], problem)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the plan: pipes by kind and size, the way they flow, structures, unserved parcels and what fails.

        Args:
            ax: The matplotlib axes to draw on. By default, those of a new figure.

        Returns:
            The axes, in the project's coordinates, so that other layers can be added.
        """
        from modelgen.report.plan_plot import plot_plan

        return plot_plan(self._outcome, ax, self._language)

    def plot_profile(self, start: str | None = None, end: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a longitudinal profile: ground, pipes, structures and the hydraulic grade line at the design flow.

        Args:
            start: The ID of the upstream node. By default, the farthest above the end.
            end: The ID of the downstream node. By default, the outlet.
            ax: The matplotlib axes to draw on. By default, those of a new figure.

        Returns:
            The axes: chainage from the start and level, in metres.

        Raises:
            InputError: There is no such node, or no pipes lead from the start down to the end.
        """
        from modelgen.report.profile_plot import plot_profile, route

        with speaking(self._language):
            pipes = route(self._outcome.network, start, end)
        return plot_profile(self._outcome, pipes, ax, self._language)

    def _write(self, target: Path, overwrite: bool) -> Path:
        rerun = rerun_in(target, self._outcome, overwrite)
        kept = {LAYOUT: rerun.layouts.kept} if rerun.layouts.kept else {}
        return write_folder(target, partial(self._fill, rerun=rerun), self._inputs, self._language, overwrite, kept)

    def _fill(self, folder: Path, rerun: Rerun | None = None) -> None:
        from modelgen.report.design_files import write_design  # slow to load, and many programs never ask

        write_design(self._outcome, folder, self._language, rerun, self._submission)
        warn_in_summary(folder, rerun.stale_checks if rerun else (), self._language)
