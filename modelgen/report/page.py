"""The template environment that every HTML report shares. See ``templates/report/macros.html``."""

from dataclasses import replace
from functools import cache, partial
from html import escape
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from modelgen.messages import Language, Message, code_of
from modelgen.report.blocks import Blocks
from modelgen.report.charts import chart_figure
from modelgen.report.contents import Badge, Cell, Grid, Maths, raised
from modelgen.report.findings import by_rule, value_and_limit
from modelgen.report.packing import packed
from modelgen.report.price_notes import price_notes, sourced_line
from modelgen.resources import TEMPLATES

_TEMPLATES = TEMPLATES / "report"
# A browser takes seconds over many more than these.
_LONG_TABLE_ROWS, _OPEN_ROWS = 2500, 500
_PLAIN_CHARACTERS = 2_000_000


def write_page(template: str, path: Path, language: Language, **context: object) -> None:
    text = _environment(language).get_template(template).render(context)
    path.write_text(text, encoding="utf-8", newline="\n")


def compile_page(template: str, language: Language) -> None:
    """Ahead of ``write_page``, which is then quick."""
    for name in (template, "page.html", "macros.html"):
        _environment(language).get_template(name)


@cache
def _environment(language: Language) -> Environment:
    make = Blocks(language)
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Any message can be printed as it is.
        finalize=lambda value: value.text(language) if isinstance(value, Message) else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.globals.update(language=code_of(language), t=make.say, make=make, asset=_asset)
    environment.filters.update(
        block_kind=lambda block: type(block).__name__,
        by_rule=by_rule,
        chart_figure=partial(chart_figure, language=language),
        fixed=make.fixed,
        folded=partial(_folded, make=make),
        html_table=partial(_html_table, make=make),
        price_notes=price_notes,
        sourced_line=sourced_line,
        shown=make.shown,
        unit=make.unit,
        value_and_limit=partial(value_and_limit, language=language),
    )
    return environment


def _asset(name: str) -> Markup:
    return Markup((_TEMPLATES / name).read_text(encoding="utf-8"))


def _html_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return escape(cell)
    if isinstance(cell, Badge):
        return f'<span class="badge {cell.status}">{escape(cell.text)}</span> {escape(cell.after)}'.rstrip()
    if isinstance(cell, Maths):
        lines = ("".join(f"<sup>{escape(t)}</sup>" if up else escape(t) for t, up in raised(ln)) for ln in cell.lines)
        return "".join(f'<div class="formula">{line}</div>' for line in lines)
    return f'{escape(cell.text)} <span class="note">{escape(cell.remark)}</span>'.lstrip()


def _folded(contents: Markup, summary: str, make: Blocks, heavy: bool = False) -> Markup:
    """Hidden until it is asked for. What is heavy is packed too, so that the browser does not read it before then."""
    if heavy or len(contents) > _PLAIN_CHARACTERS:
        contents = Markup('<script type="text/plain" class="packed">{}</script>').format(packed(contents))
    fold = Markup('<details><summary>{} <span class="screen">{}</span></summary>{}</details>')
    return fold.format(summary, make.say("contents.unfold"), contents)


def _html_table(grid: Grid, make: Blocks) -> Markup:
    if len(grid.rows) <= _LONG_TABLE_ROWS or grid.totals:
        return _whole_table(grid)
    first, rest = (replace(grid, rows=rows) for rows in (grid.rows[:_OPEN_ROWS], grid.rows[_OPEN_ROWS:]))
    summary = make.say("large.more_rows", count=len(rest.rows))
    return _whole_table(first) + _folded(_whole_table(rest), summary, make, heavy=True)


def _whole_table(grid: Grid) -> Markup:
    """Built here because a template is slow over thousands of rows."""
    # Most cells of a table of data are numbers, so there it is the text that is marked.
    number, text = ("", ' class="t"') if grid.style == "data" else (' class="n"', "")
    classes = [number if at in grid.numbers else text for at in range(len(grid.headings))]
    heads = "".join(f"<th{mark}>{escape(heading)}</th>" for mark, heading in zip(classes, grid.headings, strict=True))
    rows = []
    for at, row in enumerate(grid.rows):
        if at in grid.totals:
            name, amount = map(_html_cell, row)
            cells = f'<td colspan="{len(classes) - 1}">{name}</td><td class="n">{amount}</td>'
            rows.append(f'<tr class="{grid.totals[at]}">{cells}</tr>')
        else:
            cells = "".join([f"<td{mark}>{_html_cell(cell)}</td>" for mark, cell in zip(classes, row, strict=True)])
            rows.append(f"<tr>{cells}</tr>")
    head = "" if grid.style in ("steps", "formulas") else f"<thead><tr>{heads}</tr></thead>"
    body = "\n".join(rows)
    table = f'<table class="{grid.style}">{head}<tbody>{body}</tbody></table>'
    return Markup(f'<div class="scroll">{table}</div>' if grid.style == "data" else table)
