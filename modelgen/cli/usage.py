"""click's help pages and usage errors, in our own words and in either language."""

import difflib
import re
from collections.abc import Iterable
from typing import IO, Any

import click

from modelgen.cli.language import language_for
from modelgen.messages import Message, catalogue, msg

INTERRUPTED = 130


class Misuse(click.ClickException):
    """A mistake in the command line."""

    exit_code = 2

    def __init__(self, context: click.Context, problem: Message) -> None:
        hint = msg("usage.try_help", command=context.command_path).text(context.obj)
        super().__init__(f"{context.get_usage()}\n{hint}\n\nError: {problem.text(context.obj)}")

    def show(self, file: IO[Any] | None = None) -> None:
        click.echo(self.message, file, err=True)


class Command(click.Command):
    """Its texts are in ``messages/help.toml``, and its context's ``obj`` is their language."""

    allow_extra_args = True  # so that we can refuse them ourselves

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            extra = super().parse_args(ctx, args)
        except click.UsageError as error:
            raise Misuse(ctx, _problem(error, self.get_params(ctx))) from None
        if extra and not isinstance(self, click.Group):
            raise Misuse(ctx, msg("usage.extra", given=" ".join(extra)))
        return extra

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        words = [_said(ctx, "options_word"), *map(_written, self._arguments())]
        if isinstance(self, click.Group):
            words.append(_said(ctx, "command_word"))
        formatter.write_usage(ctx.command_path, " ".join(_in_help(ctx, word) for word in words), _said(ctx, "usage"))

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_usage(ctx, formatter)
        formatter.write_paragraph()
        formatter.write_text(_said(ctx, str(self.name)))
        commands = self.commands if isinstance(self, click.Group) else {}
        options = [param for param in self.get_params(ctx) if isinstance(param, click.Option)]
        sections = {
            "commands": [(name, _said(ctx, name)) for name in commands],
            "arguments": [self._row(ctx, param) for param in self._arguments()],
            "options": [self._row(ctx, param) for param in options],
        }
        for title, rows in sections.items():
            if rows:
                with formatter.section(_said(ctx, title)):
                    formatter.write_dl(rows)
        with formatter.section(_said(ctx, "example")):
            formatter.write(f"  {_said(ctx, f'{self.name}_example')}\n")
        formatter.write_paragraph()
        formatter.write_text(msg("help.other_language", command=ctx.command_path).text(ctx.obj))

    def _arguments(self) -> list[click.Parameter]:
        return [param for param in self.params if isinstance(param, click.Argument)]

    def _row(self, ctx: click.Context, param: click.Parameter) -> tuple[str, str]:
        name = param.opts[-1].lstrip("-").replace("-", "_")
        own = f"{self.name}_{name}"
        return _in_help(ctx, _written(param)), _said(ctx, own if own in catalogue("help") else name)


class Program(Command, click.Group):
    command_class = Command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.obj = language_for(args)
        return super().parse_args(ctx, args)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.commands:
            problem = msg("usage.no_command", given=args[0], known=", ".join(self.commands))
            raise Misuse(ctx, _suggesting(problem, args[0], self.commands))
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo(msg("usage.interrupted").text(ctx.obj), err=True)
            ctx.exit(INTERRUPTED)


def _said(context: click.Context, name: str) -> str:
    return Message(f"help.{name}").text(context.obj)


def _written(param: click.Parameter) -> str:
    """As it is typed, such as ``-o, --output DIR``."""
    if isinstance(param, click.Argument):
        return str(param.metavar)
    value = "|".join(param.type.choices) if isinstance(param.type, click.Choice) else param.metavar or ""
    return f"{', '.join(param.opts)} {value}".strip()


def _in_help(context: click.Context, written: str) -> str:
    """With the capitals that stand for a value in the reader's language."""
    return re.sub("[A-Z]{3,}", lambda word: catalogue("help").get(word[0], {}).get(context.obj, word[0]), written)


def _problem(error: click.UsageError, params: list[click.Parameter]) -> Message:
    options = {flag: param for param in params if isinstance(param, click.Option) for flag in param.opts}
    if isinstance(error, click.NoSuchOption):
        return _suggesting(msg("usage.no_option", given=error.option_name), error.option_name, options)
    if isinstance(error, click.BadOptionUsage):
        key = "usage.takes_no_value" if options[error.option_name].is_flag else "usage.needs_value"
        return Message(key, {"option": error.option_name})
    if isinstance(error, click.MissingParameter) and error.param:
        return msg("usage.missing", name=Message(f"help.{str(error.param.metavar).partition('.')[0]}"))
    if isinstance(error, click.BadParameter) and error.param:
        if isinstance(error.param.type, click.Choice):
            return msg("usage.bad_choice", option=error.param.opts[-1], choices=", ".join(error.param.type.choices))
        return msg("usage.bad_number", option=error.param.opts[-1])
    return msg("cause.other", said=error.format_message())


def _suggesting(problem: Message, given: str, known: Iterable[str]) -> Message:
    near = difflib.get_close_matches(given, list(known), n=1)
    return msg("usage.did_you_mean", problem=problem, nearest=near[0]) if near else problem
