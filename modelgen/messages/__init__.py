"""Every sentence a user reads, in Spanish and English.

The key ``area.name`` is the entry ``name`` of ``area.toml`` in this folder, which gives
``name.en`` and ``name.es`` as ``str.format`` templates. The Spanish is written in Mexico's
terms, and a ``Dialect`` puts it into another country's. Where ``count`` is 1,
the entry ``name_one`` is used if there is one.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

from modelgen.messages.dialect import DecimalMark as DecimalMark
from modelgen.messages.dialect import Dialect as Dialect
from modelgen.messages.dialect import Figures as Figures
from modelgen.messages.dialect import SpanishNumbers, with_comma

LanguageCode = Literal["es", "en"]
Language = LanguageCode | Dialect
"""What a text is written in. Plain ``es`` is the Spanish of Mexico."""
LANGUAGES: tuple[LanguageCode, ...] = ("es", "en")
DEFAULT_LANGUAGE: LanguageCode = "es"
_OWN_FORMAT = re.compile(r"\{\w+:[<>\d]*,|\|\}")  # thousands, or a decimal comma


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    """The entries of one area, by name and then language."""
    return tomllib.loads((Path(__file__).parent / f"{area}.toml").read_text(encoding="utf-8"))


def areas() -> list[str]:
    return sorted(path.stem for path in Path(__file__).parent.glob("*.toml"))


def code_of(language: Language) -> LanguageCode:
    return "es" if isinstance(language, Dialect) else language


def spoken(language: Language, dialect: Dialect) -> Language:
    """Spanish is that of the standard's country. English is the same everywhere."""
    return dialect if code_of(language) == "es" and dialect != Dialect() else code_of(language)


def template(key: str, language: Language) -> str:
    """A message with its values still to be filled in."""
    area, name = key.split(".", 1)
    written = catalogue(area)[name][code_of(language)]
    return _in_dialect(language, written) if isinstance(language, Dialect) else written


_in_dialect = cache(Dialect.template)


def filled(template: str, values: Mapping[str, object], language: Language) -> str:
    if language != "en" and _OWN_FORMAT.search(template):
        return SpanishNumbers().vformat(template, (), values)
    return template.format_map(values)


def marked(figures: str, language: Language) -> str:
    """Numbers or a formula with the reader's decimal mark. Never give it an ID, a clause or a user's words."""
    return with_comma(figures) if isinstance(language, Dialect) and language.decimal_mark == "," else figures


@dataclass(frozen=True, slots=True)
class Message:
    """A sentence whose language is chosen when it is shown. Values may be messages too."""

    key: str
    values: Mapping[str, object] = field(default_factory=dict)

    def text(self, language: Language) -> str:
        values = {k: v.text(language) if isinstance(v, Message) else v for k, v in self.values.items()}
        return filled(template(self._key_in_number(), language), values, language)

    def _key_in_number(self) -> str:
        area, name = self.key.split(".", 1)
        return f"{self.key}_one" if self.values.get("count") == 1 and f"{name}_one" in catalogue(area) else self.key


Text = Message | str
"""A catalogue message, or text that is the same in every language (an ID, a clause, a user's words)."""


def msg(key: str, /, **values: object) -> Message:
    return Message(key, values)


def render(text: Text | None, language: Language) -> str:
    if isinstance(text, Figures):
        return marked(text, language)
    return text.text(language) if isinstance(text, Message) else text or ""


def add_words(entries: Mapping[str, Mapping[str, str]]) -> None:
    """Messages that are not in this folder, by key and then language."""
    for key, texts in entries.items():
        area, name = key.split(".", 1)
        catalogue(area)[name] = dict(texts)
