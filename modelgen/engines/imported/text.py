"""A model's text, split as the engines split it, and a copy that is safe to run."""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Literal

from modelgen.engines.marks import Tag, read_tag
from modelgen.errors import InputError
from modelgen.inputs.formats.files import read_text
from modelgen.messages import msg

_TOKEN = re.compile(r'"([^"]*)"?|([^ \t]+)')
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")
_LINE_BYTES = 1_000  # the engines would read the rest of a longer line as a new one
_SWMM_SECTIONS, _EPANET_SECTIONS = {"COND", "XSEC", "OUTF", "SUBC"}, {"PIPE", "RESE", "TANK", "VALV"}
_FILE_OPTIONS = ("HYDR", "MAP", "VERI")  # of EPANET
_FILE_KEYWORD_AT = {"RAIN": 4, "TIME": 1, "TEMP": 0}  # where a SWMM line says FILE, just before the file's name
_LID_REPORT_AT = 8


@dataclass(slots=True)
class ModelText:
    path: Path
    engine: Literal["SWMM", "EPANET"]
    # By the first four letters of each section, since the engines accept any ending: (line number, tokens).
    sections: dict[str, list[tuple[int, list[str]]]]
    title: list[str]
    lines: list[str]  # of the safe copy, numbered as in the original
    side_files: dict[str, Path] = field(default_factory=dict)  # name in the copy → the user's file

    @property
    def digest(self) -> str:
        """The same for two texts that differ only in their comments or line ends."""
        return hashlib.sha256("\n".join(filter(None, [*self.title, *self.lines])).encode()).hexdigest()[:16]

    def rows(self, section: str) -> list[list[str]]:
        return [tokens for _, tokens in self.sections.get(section[:4], ())]

    def key(self, id_: str) -> str:
        """SWMM ignores the case of plain letters in IDs."""
        return id_.encode().upper().decode() if self.engine == "SWMM" else id_

    def tags(self, kind: str) -> dict[str, Tag]:
        rows = [row for row in self.rows("TAGS") if len(row) > 2 and row[0].upper() == kind]
        return defaultdict(Tag, {self.key(row[1]): read_tag(row[2]) for row in rows})


def read_model(path: Path) -> ModelText:
    """Read a SWMM or EPANET input file.

    Args:
        path: The file.

    Returns:
        Its sections, and a copy that is safe to run.

    Raises:
        InputError: It cannot be read, or ``split_model`` refuses it.
    """
    return split_model(read_text(path), path)


def split_model(text: str, path: Path) -> ModelText:
    """Split the text of a SWMM or EPANET model.

    Args:
        text: That of an input file.
        path: What errors call it. The files that it reads are looked for in this path's folder.

    Returns:
        Its sections, and a copy that is safe to run.

    Raises:
        InputError: It is a model of neither engine, a line is too long, or a file that it reads is missing.
    """
    sections: dict[str, list[tuple[int, list[str]]]] = defaultdict(list)
    title, lines, section = [], [], ""
    for number, raw in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = _CONTROL.sub(" ", raw).split(";")[0].rstrip()
        tokens = [quoted or plain for quoted, plain in _TOKEN.findall(line)]
        if tokens and tokens[0].startswith("["):
            section = _section_key(tokens[0])
            sections.setdefault(section, [])
        elif section == "TITL":
            title.append(line)
            line = ""
        elif tokens:
            sections[section].append((number, tokens))
        if len(line.encode()) > _LINE_BYTES:
            raise InputError(path, msg("model.line", number=number), msg("model.long_line", limit=_LINE_BYTES))
        lines.append(line)
    swmm, epanet = (len(known & sections.keys()) for known in (_SWMM_SECTIONS, _EPANET_SECTIONS))
    if swmm == epanet:
        raise InputError(path, None, msg("model.unknown"))
    model = ModelText(path, "SWMM" if swmm > epanet else "EPANET", dict(sections), title, lines)
    if model.engine == "SWMM":
        _confine_swmm(model)
    else:
        _confine_epanet(model)
    return model


def _section_key(heading: str) -> str:
    """[LID_USAGE], which can name a file, needs a fifth letter to be told from [LID_CONTROLS]."""
    return "LID_U" if heading.upper().startswith("[LID_U") else heading[1:5].upper().rstrip("]")


def _confine_epanet(model: ModelText) -> None:
    """No line that can name a file is kept. Saved hydraulics are worked out again."""
    dropped = [*model.sections.get("REPO", ()), *model.sections.get("BACK", ())]
    for number, tokens in model.sections.get("OPTI", ()):
        if tokens[0].upper().startswith(_FILE_OPTIONS):
            dropped.append((number, tokens))
    for number, _ in dropped:
        model.lines[number - 1] = ""


def _confine_swmm(model: ModelText) -> None:
    """Files to write are dropped, and files to read are copied beside the run.

    So are the report's options dropped: they do not change a run, but SWMM keeps no statistics of what they leave out.
    """
    for section, rows in model.sections.items():
        for number, tokens in rows:
            words = [token.upper() for token in tokens]
            saving = section == "FILE" and not (words[0].startswith("USE") and len(words) > 2)
            if saving or section == "REPO" or (section == "OPTI" and words[0].startswith(("TEMPDIR", "REPORT_START"))):
                model.lines[number - 1] = ""
            elif section == "LID_U" and len(tokens) > _LID_REPORT_AT and tokens[_LID_REPORT_AT] != "*":
                model.lines[number - 1] = _line_with(tokens, _LID_REPORT_AT, "*")
            elif (at := _file_position(section, words)) is not None:
                copy = f"side{len(model.side_files)}.dat"
                model.side_files[copy] = _beside(model.path, tokens[at], number)
                model.lines[number - 1] = _line_with(tokens, at, copy)


def _file_position(section: str, words: list[str]) -> int | None:
    if section == "FILE":
        return 2
    at = _FILE_KEYWORD_AT.get(section)
    if at is None or len(words) <= at + 1:
        return None
    names_file = words[at] == "FILE" if section == "TIME" else words[at].startswith("FILE")
    return at + 1 if names_file else None


def _beside(model: Path, given: str, number: int) -> Path:
    """Only what lies in the model's folder is read. A path from another computer is looked up by its name."""
    folder, written = model.resolve().parent, PureWindowsPath(given)
    relative = () if written.anchor else written.parts
    for parts in (relative, (written.name,)):
        candidate = folder.joinpath(*parts).resolve()
        if candidate.is_relative_to(folder) and candidate.is_file():
            return candidate
    raise InputError(model, msg("model.line", number=number), msg("model.no_side_file", name=written.name))


def _line_with(tokens: list[str], at: int, replacement: str) -> str:
    tokens = [*tokens[:at], replacement, *tokens[at + 1 :]]
    return " ".join(f'"{token}"' if not token or re.search(r"\s", token) else token for token in tokens)
