"""The sectioned text that both engines read."""

from collections.abc import Container, Iterable, Sequence
from functools import lru_cache

Cell = str | float
_TITLE_BYTES = 200  # the engines cut longer lines, perhaps in the middle of a letter
_NO_MARKS = str.maketrans('[];"', "(),'")


@lru_cache(maxsize=4096)
def number(value: float, decimals: int = 6) -> str:
    text = f"{value:.{decimals}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def row_text(row: Sequence[Cell]) -> str:
    return " ".join([(c if isinstance(c, str) else number(c)).ljust(12) for c in row]).rstrip()


def section(name: str, header: str, rows: Iterable[Sequence[Cell]]) -> str:
    """Nothing, if there are no rows."""
    lines = list(map(row_text, rows))
    heading = [";;" + " ".join(word.ljust(12) for word in header.split()).rstrip()] if header else []
    return "\n".join([f"[{name}]", *heading, *lines, "", ""]) if lines else ""


def title_line(text: str) -> str:
    """A user's words as one line that no engine takes for a section, a comment or a quoted token."""
    printable = text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
    plain = " ".join(printable.split()).translate(_NO_MARKS)
    return plain.encode()[:_TITLE_BYTES].decode(errors="ignore") or "modelgen"


class UniqueNames:
    """IDs for the extra elements that a model needs, clear of the network's own."""

    def __init__(self, taken: Iterable[str], folded: Container[str] = ()) -> None:
        """``folded`` holds more IDs in case-folded form, which the models of a town's many zones share."""
        self._taken, self._folded = {name.casefold() for name in taken}, folded

    def derived(self, base: str, suffix: str) -> str:
        stem = base.encode()[: 26 - len(suffix)].decode(errors="ignore")
        name, count = f"{stem}_{suffix}", 1
        while name.casefold() in self._taken or name.casefold() in self._folded:
            name = f"{stem}_{suffix}{(count := count + 1)}"
        self._taken.add(name.casefold())
        return name
