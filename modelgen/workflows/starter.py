"""The ``init`` command."""

import shutil
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import DEFAULT_LANGUAGE, Language, msg
from modelgen.workflows.options import speaking

_STARTER = Path(__file__).parents[1] / "templates" / "starter"


def init(dir: str | Path, *, lang: Language | None = None) -> Path:
    """Write a commented starter project that runs as it is, and return its project file."""
    folder = Path(dir)
    files = {path.name: path for path in sorted(_STARTER.iterdir()) if path.suffix != ".toml"}
    files["prices.toml"] = Path(__file__).parents[1] / "costs" / "prices.toml"
    files["project.toml"] = _STARTER / f"project.{lang or DEFAULT_LANGUAGE}.toml"
    with speaking(lang):
        for name in reversed(files):
            if (folder / name).exists():
                raise InputError(folder / name, None, msg("output.exists"))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for name, source in files.items():
                shutil.copyfile(source, folder / name)
        except OSError as error:
            raise InputError(folder, None, msg("output.unwritable", why=error.strerror)) from error
    return folder / "project.toml"
