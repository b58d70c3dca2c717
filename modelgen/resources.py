"""The version, and where the templates are."""

from pathlib import Path

VERSION = "0.2.0"  # not from the metadata, which an editable install leaves stale
_PACKAGE = Path(__file__).parent

# A wheel carries them inside the package. In a clone, and so in an editable install, they stand beside it.
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
PRICE_BOOKS = Path(__file__).parent / "costs" / "books"
