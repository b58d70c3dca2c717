"""How the layers of our GeoPackages look in QGIS."""

from collections.abc import Callable, Iterable, Mapping
from typing import get_args

from modelgen.domain.layout import State
from modelgen.domain.layout_layers import HOLLOW_COLUMNS, LOAD_COLUMNS, NODE_COLUMNS, PIPE_COLUMNS
from modelgen.messages import Language, Message, catalogue, marked, msg
from modelgen.report import qml
from modelgen.report.palette import CONNECTION_COLOURS, NODE_COLOURS, PIPE_COLOURS, STATUS_COLOURS
from modelgen.report.qml import Entry
from modelgen.report.readings import LOT_KINDS, MAJOR_KINDS
from modelgen.report.sheet import Sheet, heading, word

Look = tuple[str, str]  # a renderer and its labels

_SYSTEMS = ("gravity", "rasas", "sap", "sav", "station")
_INK = "#212121"
_KIND_AND_STATE = """concat("kind", if("state" = 'existing', '/existing', ''))"""
_NODE_ID = f"""if("kind" IN {(*sorted(LOT_KINDS), "junction")}, '', "id")"""
_SIZE = 'round(coalesce(nullif("nominal_mm", 0), "diameter_mm", 0))'
_SHAPES = {"lift_station": "square", "vacuum_station": "diamond", "outlet": "triangle"}
_FLAGGED = {"fail": 190, "not_evaluated": 70, "warn": 130}  # how opaque their bands are
_TOWN, _STREET, _DETAIL = 8000, 4000, 1250  # the scales from which more is shown


def design_style(sheet: Sheet, language: Language) -> str:
    looks = _SHARED | {"pipes": _sized_pipes, "nodes": _structures}
    return qml.style(*looks[sheet.name](sheet, language), _form(sheet, language))


def review_style(sheet: Sheet, language: Language) -> str:
    """A checked model opens on its failures."""
    looks = _SHARED | {"pipes": _judged_pipes, "nodes": _structures}
    return qml.style(*looks[sheet.name](sheet, language), _form(sheet, language))


def layout_styles(language: Language) -> dict[str, str]:
    """By layer. A feature that was just drawn has no kind, and must be seen all the same."""
    pipes, nodes = [], []
    for old in (False, True):
        for kind, colour in (*PIPE_COLOURS.items(), ("", _INK)):
            pipes.append(Entry(kind + "/existing" * old, _kind(kind, old, language), _pipe(colour, 0.6, old)))
        for kind in (*NODE_COLOURS, ""):
            nodes.append(Entry(kind + "/existing" * old, _kind(kind, old, language), _node(kind, old)))
    states = get_args(State)
    return {
        "pipes": qml.style(
            qml.categories(_KIND_AND_STATE, "line", pipes),
            qml.labels('"id"', PIPE_COLOURS["gravity"], _STREET, along=True),
            _editing_form(
                PIPE_COLUMNS | LOAD_COLUMNS | HOLLOW_COLUMNS,
                {"kind": PIPE_COLOURS, "system": _SYSTEMS, "state": states},
                language,
            ),
        ),
        "nodes": qml.style(
            qml.categories(_KIND_AND_STATE, "marker", nodes),
            qml.labels(_NODE_ID, _INK, _TOWN),
            _editing_form(NODE_COLUMNS, {"kind": NODE_COLOURS, "state": states}, language),
        ),
    }


def _sized_pipes(sheet: Sheet, language: Language) -> Look:
    """A colour for each kind, wider and darker with the diameter, over a band of its status."""
    flags = _flags(lambda colour, alpha: qml.stroke(colour, 3.2, alpha=alpha), language)
    entries = []
    held = sorted(set(zip(_existing(sheet), sheet.column("kind"), _sizes(sheet), strict=True)))
    for old, kind, size in held:
        sizes = sorted({other for _, same, other in held if same == kind})
        # Widths are on one scale, or a small pressure line would look like the trunk sewer.
        scale = sorted({other for _, same, other in held if same == "gravity"}) or sizes
        selects = f""""kind" = '{kind}' AND {_SIZE} = {size} AND {_is_existing(sheet, old)}"""
        line = _pipe(
            _darker(PIPE_COLOURS[kind], 0.4 * _rank(size, sizes)), round(0.45 + 1.1 * _rank(size, scale), 2), old
        )
        entries.append(Entry(selects, f"{_kind(kind, old, language)}, Ø {size} mm", line))
    return qml.rules("line", [*flags, *entries, _any_other(entries, _pipe(_INK, 0.45), language)]), _pipe_labels(
        language
    )


def _rank(size: int, sizes: list[int]) -> float:
    """From 0 for the smallest of them, or less, to 1 at most."""
    return sum(other <= size for other in sizes[1:]) / max(len(sizes) - 1, 2)


def _judged_pipes(sheet: Sheet, language: Language) -> Look:
    entries = [
        Entry(_is("status", code), word("status", code, language), _pipe(colour, 1.1 if code == "fail" else 0.6))
        for code, colour in reversed(STATUS_COLOURS.items())
    ]
    return qml.rules("line", entries), _pipe_labels(language)


def _pipe_labels(language: Language) -> str:
    slope = _decimal('"slope" * 1000', 1, language)
    whole = f"""concat("id", ' · ', {_decimal('"length_m"', 1, language)}, ' m · ',
        if("kind" = 'gravity', {slope} || ' ‰ · ', ''))"""
    # The whole label needs 55 mm of pipe on the screen.
    text = f"""concat(if({qml.SCALE} <= {_STREET} AND {qml.LENGTH_MM} > 55, {whole}, ''),
        'Ø' || nullif({_SIZE}, 0))"""
    return qml.labels(" ".join(text.split()), "#0d3c61", _TOWN, along=True, priority=4)


def _structures(sheet: Sheet, language: Language) -> Look:
    flags = _flags(lambda colour, alpha: qml.glow(colour, 4, alpha), language)
    entries = []
    held = set(zip(_existing(sheet), sheet.column("kind"), strict=True))
    for old, kind in ((old, kind) for old in (False, True) for kind in NODE_COLOURS if (old, kind) in held):
        selects = f"{_is('kind', kind)} AND {_is_existing(sheet, old)}"
        within = None if kind in MAJOR_KINDS else _STREET if kind == "junction" else 2 * _TOWN
        entries.append(Entry(selects, _kind(kind, old, language), _node(kind, old), within))
    levels = ", ".join(f"char(10) || {_decimal(column, 2, language)}" for column in ('"ground_m"', '"invert_m"'))
    text = (
        f"""CASE WHEN {_NODE_ID} = '' THEN '' WHEN {qml.SCALE} <= {_DETAIL} THEN concat("id", {levels}) """
        f"""WHEN {qml.SCALE} <= {_STREET} OR "kind" IN {MAJOR_KINDS} THEN "id" END"""
    )
    entries.append(_any_other(entries, _node("", False), language))
    return qml.rules("marker", [*flags, *entries]), qml.labels(text, _INK, None, priority=7)


def _connections(sheet: Sheet, language: Language) -> Look:
    looks = {"gravity": (1.2, _STREET), "pumped": (1.6, _TOWN), "unserved": (2.2, None)}
    entries = [
        Entry(_is("status", code), word("status", code, language), qml.dot(colour, looks[code][0]), looks[code][1])
        for code, colour in CONNECTION_COLOURS.items()
    ]
    return qml.rules("marker", entries), qml.labels('"parcel"', "#78909c", _DETAIL // 2, priority=1)


def _parcels(sheet: Sheet, language: Language) -> Look:
    entries = [
        Entry(_is("status", code), word("status", code, language), qml.fill(colour, 50, "#c5ccd1"))
        for code, colour in CONNECTION_COLOURS.items()
    ]
    return qml.rules("fill", entries), ""


def _findings(sheet: Sheet, language: Language) -> Look:
    entries = [
        Entry(_is("status", code), word("status", code, language), qml.ring(STATUS_COLOURS[code], size_mm))
        for code, size_mm in (("warn", 4), ("fail", 5))
    ]
    text = f"""if({_is("status", "fail")} OR {qml.SCALE} <= {_DETAIL}, "criterion", '')"""
    return qml.rules("marker", entries), qml.labels(text, STATUS_COLOURS["fail"], _STREET, priority=9)


def _fittings(sheet: Sheet, language: Language) -> Look:
    shapes = ("diamond", "triangle", "square", "pentagon", "star", "hexagon")
    entries = [
        Entry(_is("kind", kind), word("kind", kind, language), qml.dot(_INK, 2, True, shapes[at % 6]), _STREET)
        for at, kind in enumerate(sorted(set(sheet.column("kind"))))
    ]
    return qml.rules("marker", entries), ""


def _links(sheet: Sheet, language: Language) -> Look:
    colour = PIPE_COLOURS["force_main"]
    lines = {
        "pump": qml.stroke(colour, 0.6) + qml.on_line(qml.dot(colour, 3.4, True) + qml.arrow_head(colour, 2.4)),
        "other": qml.stroke(_INK, 0.4, "dot"),
    }
    entries = [
        Entry(_is("kind", kind), Message(f"map.link_{kind}").text(language), line)
        for kind, line in lines.items()
        if kind in sheet.column("kind")
    ]
    return qml.rules("line", entries), qml.labels('"id"', colour, _DETAIL, along=True)


def _plain(shape: str, layers: str, within_scale: int | None = None, text: str = "") -> Callable[..., Look]:
    labels = qml.labels(text, "#78909c", _STREET, along=True, priority=2) if text else ""
    return lambda sheet, _: (qml.rules(shape, [Entry("", sheet.title, layers, within_scale)]), labels)


_SHARED: dict[str, Callable[[Sheet, Language], Look]] = {
    "connections": _connections,
    "parcels": _parcels,
    "findings": _findings,
    "fittings": _fittings,
    "links": _links,
    "warnings": _plain("marker", qml.dot(STATUS_COLOURS["warn"], 2.6, True, "triangle"), _TOWN),
    "laterals": _plain("line", qml.stroke("#90a4ae", 0.15), _STREET),
    "streets": _plain("line", qml.stroke("#dfe3e6", 2), text='"name"'),
    "keep_out": _plain("fill", qml.fill(STATUS_COLOURS["fail"], 120, STATUS_COLOURS["fail"], "b_diagonal")),
}


def _any_other(entries: list[Entry], layers: str, language: Language) -> Entry:
    """A QGIS project keeps the style that it was saved with, and must still draw all of a later design."""
    known = " OR ".join(f"({entry.selects})" for entry in entries) or "FALSE"
    return Entry(f"NOT coalesce({known}, FALSE)", msg("map.other").text(language), layers)


def _flags(symbol: Callable[[str, int], str], language: Language) -> list[Entry]:
    return [
        Entry(_is("status", code), word("status", code, language), symbol(STATUS_COLOURS[code], alpha))
        for code, alpha in _FLAGGED.items()
    ]


def _is(column: str, code: str) -> str:
    return f""""{column}" = '{code}'"""


def _existing(sheet: Sheet) -> list[bool]:
    states = sheet.column("state") if "state" in sheet.names else [None] * len(sheet.rows)
    return [state == "existing" for state in states]


def _is_existing(sheet: Sheet, existing: bool) -> str:
    return _is("state", "existing" if existing else "new") if "state" in sheet.names else "TRUE"


def _sizes(sheet: Sheet) -> list[int]:
    """As ``_SIZE`` has them: QGIS rounds a half up."""
    sizes = zip(sheet.column("nominal_mm"), sheet.column("diameter_mm"), strict=True)
    return [int((nominal_mm or inner_mm or 0) + 0.5) for nominal_mm, inner_mm in sizes]


def _decimal(number: str, places: int, language: Language) -> str:
    """With the report's decimal mark, whatever the reader's computer has."""
    mark = marked("0.5", language)[1]
    return f"replace(format_number({number}, {places}, 'en'), array(',', '.'), array('', '{mark}'))"


def _kind(kind: str, existing: bool, language: Language) -> str:
    label = word("kind", kind, language) if kind else msg("existing.kind_free").text(language)
    return msg("existing.kind", kind=label).text(language) if existing else label


def _pipe(colour: str, width_mm: float, existing: bool = False) -> str:
    return qml.stroke(colour, width_mm, "dash" if existing else "solid") + qml.arrow(colour, width_mm)


def _node(kind: str, existing: bool) -> str:
    size_mm = 4 if kind in MAJOR_KINDS else 1.2 if kind == "junction" else 2
    return qml.dot(NODE_COLOURS.get(kind, _INK), size_mm, existing, _SHAPES.get(kind, "circle"))


def _darker(colour: str, share: float) -> str:
    return "#" + bytes(round(part * (1 - share)) for part in bytes.fromhex(colour[1:])).hex()


def _names(columns: Iterable[str], language: Language) -> dict[str, str]:
    return {
        name: heading(name, language) if name in catalogue("column") else Message(f"map.{name}").text(language)
        for name in columns
    }


def _form(sheet: Sheet, language: Language) -> str:
    """Headings and codes in the reader's words. The file keeps the codes."""
    choices = {}
    for column in sheet.columns:
        if column.words:
            codes = sorted(set(sheet.column(column.name)) - {None})
            words = Sheet("", "", [column], [codes]).in_words(language).column(column.name)
            choices[column.name] = {str(said): str(code) for said, code in zip(words, codes, strict=True)}
    return qml.fields(_names(sheet.names, language), choices)


def _editing_form(columns: Iterable[str], lists: Mapping[str, Iterable[str]], language: Language) -> str:
    """Each list opens with a blank, or a new feature would be pinned to the first value."""
    choices = {
        column: {"–": qml.BLANK} | {word(column, code, language): code for code in codes}
        for column, codes in lists.items()
    }
    return qml.fields(_names(columns, language), choices)
