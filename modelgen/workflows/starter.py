"""The ``init`` command."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from modelgen.costs.prices import BUILTIN_PATH
from modelgen.errors import InputError
from modelgen.inputs.formats.once import keeping_files
from modelgen.inputs.starting.account import account, plain
from modelgen.inputs.starting.candidates import look_in
from modelgen.inputs.starting.choice import Choice
from modelgen.inputs.starting.proposal import propose
from modelgen.messages import Language, LanguageCode, msg
from modelgen.resources import TEMPLATES
from modelgen.scratch import unwritable
from modelgen.workflows.options import language_of, speaking

_STARTER = TEMPLATES / "starter"


def init(dir: str | Path, *, lang: LanguageCode | None = None, tell: Callable[[str], None] | None = None) -> Path:
    """Write a commented project and return its file. Nothing is overwritten.

    The project is proposed from the data files in the folder; with none, it is a starter that runs as it is.

    Args:
        dir: The folder, which is made if it is missing.
        lang: The language of the comments, ``es`` or ``en``.
        tell: Called with an account of every file, of what was chosen and of what is left to confirm.

    Returns:
        The path of ``project.toml``.

    Raises:
        InputError: The folder has a project already, or cannot be written.
    """
    folder, language = Path(dir), language_of(lang)
    path = folder / "project.toml"
    with speaking(language), keeping_files():
        _require_absent(path)
        findings = look_in(folder)
        if findings.holds_data:
            proposal = propose(findings, path, language)
            _write(folder, {path.name: "\n".join([*proposal.lines, ""]).encode(errors="replace")})
            said = [
                *_section("init.files", proposal.account, language),
                *_section("init.chosen", proposal.chosen, language),
                *_section("init.to_do", [f"- {plain(item.text(language))}" for item in proposal.to_do], language),
                msg("init.proposed", path=path).text(language),
            ]
        else:
            _write(folder, _starter(language))
            said = _section("init.files", account(findings, Choice(), language), language)
            said.append(msg("cli.started", path=path).text(language))
    if tell:
        tell("\n".join(said))
    return path


def _section(title: str, lines: list[str], language: Language) -> list[str]:
    return [msg(title).text(language), *(f"  {line}" for line in lines)] if lines else []


def _starter(language: Language) -> dict[str, bytes]:
    files = {path.name: path for path in sorted(_STARTER.iterdir()) if path.suffix != ".toml"}
    files["prices.toml"] = BUILTIN_PATH
    files["project.toml"] = _STARTER / f"project.{language}.toml"
    return {name: path.read_bytes() for name, path in files.items()}


def _require_absent(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise InputError(path, None, msg("guidance.project_exists" if path.name == "project.toml" else "output.exists"))


def _write(folder: Path, files: dict[str, bytes]) -> None:
    for name in files:
        _require_absent(folder / name)
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(data)
    except OSError as error:
        for path in written:  # half a starter would be taken for the user's data next time
            with suppress(OSError):
                path.unlink()
        raise unwritable(folder, error) from error
