"""Put results in the user's folder without harming what is there."""

import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import Language, msg
from modelgen.workflows.options import speaking


def write_folder(target: Path, write: Callable[[Path], None], inputs: Iterable[Path], language: Language) -> Path:
    """``write`` fills a scratch folder, whose files then move into ``target``."""
    with speaking(language), tempfile.TemporaryDirectory(prefix="modelgen-") as name:
        staged = Path(name)
        write(staged)
        files = sorted(path.relative_to(staged) for path in staged.rglob("*") if path.is_file())
        read = {path.resolve() for path in inputs}
        for file in files:
            if (target / file).resolve() in read:
                raise InputError(target / file, None, msg("output.is_input"))
        try:
            for file in files:
                (target / file).parent.mkdir(parents=True, exist_ok=True)
                (target / file).write_bytes((staged / file).read_bytes())
        except OSError as error:
            raise InputError(error.filename or target, None, msg("output.unwritable", why=error.strerror)) from error
    return target
