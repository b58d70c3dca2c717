"""The commands and their options. Their help is in ``messages/help.toml``."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

import click

import modelgen
from modelgen.cli import console
from modelgen.cli.language import language_for
from modelgen.cli.startup import lean_process, second_core
from modelgen.cli.streams import keep_symbols
from modelgen.cli.usage import Program
from modelgen.errors import InputError
from modelgen.messages import DEFAULT_LANGUAGE, LANGUAGES, LanguageCode, msg
from modelgen.messages.causes import missing_runtime
from modelgen.resources import VERSION

BAD_INPUT, UNTRUSTED = 2, 3

Run = Literal["auto", "peak", "day", "none"]
Effort = Literal["quick", "normal"]
_Function = TypeVar("_Function", bound=Callable[..., None])

_PATH = click.Path(path_type=Path, readable=False)  # whoever reads it says what is wrong with it
_project = click.argument("project", type=_PATH, metavar="PROJECT.toml")
_lang = click.option("--lang", type=click.Choice(LANGUAGES))
_quiet = click.option("-q", "--quiet", is_flag=True)


def _designing(command: _Function) -> _Function:
    run = click.option("--run", type=click.Choice(get_args(Run)), default="auto")
    effort = click.option("--effort", type=click.Choice(get_args(Effort)), default="normal")
    return run(effort(command))


def _writing(command: _Function) -> _Function:
    output = click.option("-o", "--output", type=_PATH, metavar="DIR")
    overwrite, strict = click.option("--overwrite", is_flag=True), click.option("--strict", is_flag=True)
    return output(overwrite(strict(_lang(_quiet(command)))))


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        click.echo(f"modelgen {VERSION}")
        context.exit()


@click.group("modelgen", cls=Program, invoke_without_command=True, no_args_is_help=False)
@_lang
@click.option("--version", is_flag=True, is_eager=True, expose_value=False, callback=_show_version)
@click.pass_context
def app(context: click.Context, lang: LanguageCode | None) -> None:
    if context.invoked_subcommand is None:
        click.echo(context.get_help(), err=True)
        context.exit(BAD_INPUT)
    if lang:
        context.default_map = {context.invoked_subcommand: {"lang": lang}}


@app.command()
@_project
@click.option("--system", metavar="NAME")
@click.option("--layout", type=_PATH, metavar="FILE")
@click.option("--submission", is_flag=True)
@_designing
@_writing
def design(
    project: Path,
    system: str | None,
    layout: Path | None,
    submission: bool,
    run: Run,
    effort: Effort,
    output: Path | None,
    overwrite: bool,
    strict: bool,
    lang: LanguageCode | None,
    quiet: bool,
) -> None:
    with second_core(), console.progress(quiet) as progress:
        from modelgen.engines.workers import dismiss_all
        from modelgen.workflows.layout_keeping import refuse_early

        if not overwrite:
            likely = output or project.parent / "results" / (system or "gravity")
            refuse_early(project, layout, [likely], lang, guessed=not (output or system))
        result = modelgen.design(
            project,
            system=system,
            layout=layout,
            run=run,
            effort=effort,
            submission=submission,
            lang=lang,
            progress=progress,
        )
        dismiss_all()
        progress(msg("progress.write").text(result._language), None)
        folder = result.write(output or project.parent / "results" / result.summary["system"], overwrite=overwrite)
    console.show_design(_written_summary(folder), folder, result._language)
    _finish(result.verdict, strict)


@app.command()
@_project
@_designing
@_writing
def compare(
    project: Path,
    run: Run,
    effort: Effort,
    output: Path | None,
    overwrite: bool,
    strict: bool,
    lang: LanguageCode | None,
    quiet: bool,
) -> None:
    with second_core("modelgen.workflows.comparing"), console.progress(quiet) as progress:
        from modelgen.domain.outcome import SIMPLIFIED
        from modelgen.systems.registry import SYSTEMS
        from modelgen.workflows.layout_keeping import refuse_early

        output = output or project.parent / "results" / "compare"
        if not overwrite:
            refuse_early(project, None, [output / system for system in (*SYSTEMS, SIMPLIFIED)], lang)
        result = modelgen.compare(project, run=run, effort=effort, lang=lang, progress=progress)
        progress(msg("progress.write").text(result._language), None)
        folder = result.write(output, overwrite=overwrite)
    console.show_comparison(_written_summary(folder), folder, result._language)
    _finish(result.verdict, strict)


@app.command()
@click.argument("models", type=_PATH, nargs=-1, required=True, metavar="MODEL.inp...")
@click.option("--system", type=click.Choice(["gravity", "rasas", "sap", "sav"]))
@click.option("--standard", metavar="NAME|FILE")
@click.option("--hours", type=float, metavar="HOURS")
@click.option("--time-limit", type=float, metavar="SECONDS")
@click.option("--add", multiple=True, metavar="NODE=LPS")
@_writing
def check(
    models: tuple[Path, ...],
    system: Literal["gravity", "rasas", "sap", "sav"] | None,
    standard: str | None,
    hours: float | None,
    time_limit: float | None,
    add: tuple[str, ...],
    output: Path | None,
    overwrite: bool,
    strict: bool,
    lang: LanguageCode | None,
    quiet: bool,
) -> None:
    from modelgen.workflows.checking_many import usual_folder

    model = models[0] if len(models) == 1 else list(models)
    with console.progress(quiet) as progress:
        result = modelgen.check(
            model,
            system=system,
            standard=standard,
            hours=hours,
            time_limit_s=time_limit,
            add=_added(add, lang),
            lang=lang,
            progress=progress,
        )
        many = isinstance(result, modelgen.ModelChecks)
        usual = usual_folder(models[0]) if many else models[0].parent / "results" / f"check-{models[0].stem}"
        folder = result.write(output or usual, overwrite=overwrite)
    if many:
        console.show_verdicts(result.summary, folder, result._language)
        sys.exit(max(_exit_status(row["verdict"], strict) for row in result.summary["models"]))
    console.show_connection(result.summary)
    console.show_verdict(result.summary, result._language)
    console.show_ending(result.summary, folder, result._language)
    _finish(result.verdict, strict)


@app.command()
@click.argument("file", type=_PATH, metavar="STATION.toml")
@_writing
def station(
    file: Path, output: Path | None, overwrite: bool, strict: bool, lang: LanguageCode | None, quiet: bool
) -> None:
    with console.progress(quiet) as progress:
        result = modelgen.station(file, lang=lang, progress=progress)
        progress(msg("progress.write").text(result._language), None)
        folder = result.write(output or file.parent / "results" / file.stem, overwrite=overwrite)
    console.show_station(_written_summary(folder), folder, result._language)
    _finish(result.verdict, strict)


@app.command()
@click.argument("folder", type=_PATH, metavar="DIR")
@_lang
@_quiet
def init(folder: Path, lang: LanguageCode | None, quiet: bool) -> None:
    modelgen.init(folder, lang=lang, tell=print)


@app.command()
@click.argument("name", required=False, metavar="[NAME]")
@_lang
@_quiet
def standards(name: str | None, lang: LanguageCode | None, quiet: bool) -> None:
    console.show_standards(modelgen.standards(name, lang=lang).table.to_dict("records"), lang or DEFAULT_LANGUAGE)


def _added(words: tuple[str, ...], lang: LanguageCode | None) -> dict[str, float]:
    from modelgen.engines.imported.added import parse_added
    from modelgen.workflows.options import language_of, speaking

    with speaking(language_of(lang)):
        return parse_added(words)


def _written_summary(folder: Path) -> Any:
    """Unlike the result's own, it tells what was found in the folder."""
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def _finish(verdict: str, strict: bool) -> None:
    sys.exit(_exit_status(verdict, strict))


def _exit_status(verdict: str, strict: bool) -> int:
    statuses = {"complies": 0, "partly_verified": int(strict), "bad_input": BAD_INPUT, "not_verified": UNTRUSTED}
    return statuses.get(verdict, 1)


def main() -> None:
    keep_symbols()
    try:
        with lean_process():
            app(prog_name="modelgen")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if (remedy := missing_runtime(error)) is None:
            raise
        print(f"Error: {remedy.text(language_for(sys.argv[1:]))}", file=sys.stderr)
        sys.exit(BAD_INPUT)
