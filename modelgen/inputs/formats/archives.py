"""Unpacking zip files."""

import lzma
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from modelgen.errors import InputError
from modelgen.inputs import limits
from modelgen.messages import msg
from modelgen.messages.causes import cause
from modelgen.scratch import scratch_folder


@contextmanager
def unzipped(path: Path, suffixes: tuple[str, ...]) -> Iterator[dict[str, Path]]:
    """Temporary copies of the members with these suffixes, by their names in the archive."""
    with scratch_folder() as root:
        try:
            files = _extract(path, suffixes, root)
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, RuntimeError, EOFError, ValueError) as error:
            raise InputError(path, None, msg("input.vector_unreadable", reason=cause(error))) from None
        yield files


def _extract(path: Path, suffixes: tuple[str, ...], root: Path) -> dict[str, Path]:
    files: dict[str, Path] = {}
    folders: dict[PurePosixPath, int] = {}
    with zipfile.ZipFile(path) as archive:
        members = [(PurePosixPath(m.filename.replace("\\", "/")), m) for m in archive.infolist()]
        members = [(n, m) for n, m in members if n.suffix.lower() in suffixes and not n.name.startswith("._")]
        limits.check_size(path, sum(member.file_size for _, member in members))
        for name, member in members:
            # Folders are numbered so that no member chooses where it is written.
            folder = root / str(folders.setdefault(name.parent, len(folders)))
            folder.mkdir(exist_ok=True)
            files[str(name)] = folder / (name.stem.replace(":", "_") + name.suffix.lower())
            with archive.open(member) as source, files[str(name)].open("wb") as copy:
                shutil.copyfileobj(source, copy)
    return files
