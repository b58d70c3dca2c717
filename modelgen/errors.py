"""The errors that modelgen raises on purpose."""

from pathlib import Path

from modelgen.messages import DEFAULT_LANGUAGE, Language, Message, Text, render


class InputError(Exception):
    """Bad input. The text names the file, the place in it, the cause and the remedy."""

    def __init__(self, file: Path | str, place: Text | None, problem: Message) -> None:
        super().__init__(file, place, problem)
        self.file = file
        self.place = place
        self.problem = problem
        self.language: Language = DEFAULT_LANGUAGE

    def text(self, language: Language) -> str:
        parts = (str(self.file), render(self.place, language), self.problem.text(language))
        return ": ".join(part for part in parts if part)

    def __str__(self) -> str:
        return self.text(self.language)
