"""QML, the XML in which QGIS keeps a layer's style. Sizes are in millimetres on the screen."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

BLANK = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # QGIS's code for no value, in a list of choices
# With no CRS, QGIS takes metres for degrees. The map is then assumed to be 25 cm wide.
SCALE = "if(coalesce(@map_crs_definition, '') = '', @map_extent_width * 4, @map_scale)"
LENGTH_MM = f"length($geometry) * 1000 / {SCALE}"
_ARROW_MM = 3.2


class Entry(NamedTuple):
    """A line of the legend."""

    selects: str  # a rule's condition, or a category's value; blank for any
    label: str
    layers: str
    within_scale: int | None = None


def stroke(colour: str, width_mm: float, style: str = "solid", alpha: int = 255) -> str:
    return _layer("SimpleLine", line_color=_rgba(colour, alpha), line_width=width_mm, line_style=style, capstyle="flat")


def arrow(colour: str, line_mm: float) -> str:
    """At the middle of a line that is long enough on the screen to show one."""
    size_mm = _ARROW_MM + 1.5 * line_mm
    fits = f"if({LENGTH_MM} < {2.5 * size_mm:g}, 0, {size_mm:g})"
    sized = (
        '<data_defined_properties><Option type="Map"><Option type="Map" name="properties">'
        '<Option type="Map" name="size"><Option type="bool" name="active" value="true"/>'
        f'<Option type="int" name="type" value="3"/><Option type="QString" name="expression" value={quoteattr(fits)}/>'
        "</Option></Option></Option></data_defined_properties>"
    )
    return on_line(arrow_head(colour, size_mm, sized))


def arrow_head(colour: str, size_mm: float, inner: str = "") -> str:
    look = {"color": _rgba(colour), "size": size_mm, "offset": f"{size_mm / 4:g},0", "outline_style": "no"}
    return _layer("SimpleMarker", inner, name="filled_arrowhead", **look)


def dot(colour: str, size_mm: float, hollow: bool = False, shape: str = "circle") -> str:
    inside, edge = ("#ffffff", colour) if hollow else (colour, "#ffffff")
    look = {"color": _rgba(inside), "outline_color": _rgba(edge), "outline_width": 0.4 if hollow else 0.15}
    return _layer("SimpleMarker", name=shape, size=size_mm, **look)


def glow(colour: str, size_mm: float, alpha: int) -> str:
    return _layer("SimpleMarker", color=_rgba(colour, alpha), size=size_mm, outline_style="no")


def ring(colour: str, size_mm: float) -> str:
    return _layer("SimpleMarker", color="0,0,0,0", size=size_mm, outline_color=_rgba(colour), outline_width=0.5)


def fill(colour: str, alpha: int, edge: str, style: str = "solid") -> str:
    return _layer("SimpleFill", color=_rgba(colour, alpha), style=style, outline_color=_rgba(edge), outline_width=0.1)


def on_line(marker: str) -> str:
    return _layer("MarkerLine", _symbol("marker", "@mark", marker), placement="centralpoint", rotate=1)


def categories(column: str, shape: str, entries: Sequence[Entry]) -> str:
    listed = "".join(
        f'<category value="{entry.selects}" symbol="{at}" label={quoteattr(entry.label)} render="true"/>'
        for at, entry in enumerate(entries)
    )
    return (
        f'<renderer-v2 type="categorizedSymbol" attr={quoteattr(column)}>'
        f"<categories>{listed}</categories>{_symbols(shape, entries)}</renderer-v2>"
    )


def rules(shape: str, entries: Sequence[Entry]) -> str:
    """A feature is drawn by every rule that it meets, the first lowest."""
    listed = "".join(
        f'<rule key="rule{at}" filter={quoteattr(_condition(entry))} symbol="{at}" label={quoteattr(entry.label)}/>'
        for at, entry in enumerate(entries)
    )
    return (
        f'<renderer-v2 type="RuleRenderer"><rules key="root">{listed}</rules>{_symbols(shape, entries)}</renderer-v2>'
    )


def labels(expression: str, colour: str, within_scale: int | None, along: bool = False, priority: int = 5) -> str:
    """Around a point, or ``along`` a line that has room for them."""
    if within_scale:
        expression = f"CASE WHEN {SCALE} <= {within_scale} THEN {expression} END"
    return (
        f'<labeling type="simple"><settings><text-style fieldName={quoteattr(expression)} isExpression="1" '
        f'fontSize="8" fontWeight="50" textColor="{_rgba(colour)}" textOpacity="1" multilineHeight="1">'
        '<text-buffer bufferDraw="1" bufferSize="0.6" bufferColor="255,255,255,255" bufferOpacity="1"/></text-style>'
        f'<placement placement="{2 if along else 0}" placementFlags="10" dist="{1.2 if along else 2}" distUnits="MM" '
        f'priority="{priority}"/><rendering drawLabels="1" '
        f'minFeatureSize="{14 if along else 0}" obstacle="0"/></settings></labeling>'
    )


def fields(names: Mapping[str, str], choices: Mapping[str, Mapping[str, str]]) -> str:
    """What each column is called, and for some, the code that each word stands for."""
    lists = "".join(
        f'<field name="{column}"><editWidget type="ValueMap"><config><Option type="Map">'
        f'<Option type="List" name="map">{"".join(_options({word: code}) for word, code in codes.items())}</Option>'
        "</Option></config></editWidget></field>"
        for column, codes in choices.items()
    )
    aliases = "".join(f'<alias field="{column}" name={quoteattr(name)}/>' for column, name in names.items())
    return f"<fieldConfiguration>{lists}</fieldConfiguration><aliases>{aliases}</aliases>"


def style(renderer: str, labelling: str = "", form: str = "") -> str:
    head = f'version="3.22" styleCategories="Symbology|Labeling|Fields|Forms" labelsEnabled="{int(bool(labelling))}"'
    return f"<qgis {head}>{renderer}{labelling}{form}</qgis>"


def _condition(entry: Entry) -> str:
    # Where there is no map, as in an export of the legend, the scale is null.
    near = f"coalesce({SCALE}, 0) <= {entry.within_scale}" if entry.within_scale else ""
    return " AND ".join(filter(None, [near, entry.selects]))


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(str(part) for part in (*bytes.fromhex(colour[1:]), alpha))


def _options(options: Mapping[str, object]) -> str:
    listed = (f'<Option type="QString" name={quoteattr(k)} value={quoteattr(str(v))}/>' for k, v in options.items())
    return f'<Option type="Map">{"".join(listed)}</Option>'


def _layer(kind: str, inner: str = "", /, **options: object) -> str:
    return f'<layer class="{kind}" enabled="1">{_options(options)}{inner}</layer>'


def _symbol(shape: str, name: object, layers: str) -> str:
    return f'<symbol type="{shape}" name="{name}" alpha="1">{layers}</symbol>'


def _symbols(shape: str, entries: Sequence[Entry]) -> str:
    return f"<symbols>{''.join(_symbol(shape, at, entry.layers) for at, entry in enumerate(entries))}</symbols>"
