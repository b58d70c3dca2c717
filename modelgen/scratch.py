"""Temporary folders, and what to say when their disk is full."""

import errno
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.messages.causes import cause

_LEAST_FREE_BYTES = 1_000_000
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder that lasts as long as the block.

    Raises:
        InputError: Its disk filled. GDAL and the engines would blame the file, or cut it short and say nothing.
    """
    root = Path(tempfile.gettempdir())
    full = InputError(root, None, msg("output.scratch_full"))
    try:
        with tempfile.TemporaryDirectory(prefix="modelgen-", ignore_cleanup_errors=True) as name:
            try:
                yield Path(name)
            except Exception as error:
                told = isinstance(error, InputError) and error.problem.key == "output.disk_full"
                if not told and _is_full(root):
                    raise full from error
                raise
            if _is_full(root):
                raise full
    except Exception as error:
        if not isinstance(error, InputError) and out_of_room(error):
            raise full from error
        raise


def unwritable(target: Path, error: OSError) -> InputError:
    """Of the user's own file or folder."""
    if out_of_room(error):
        return InputError(target, None, msg("output.disk_full"))
    return InputError(target, None, msg("output.unwritable", why=cause(error)))


def out_of_room(error: BaseException | None) -> bool:
    """Whether an error, or one that led to it, says that a disk is full."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return True
        error = error.__cause__ or error.__context__
    return False


def _is_full(folder: Path) -> bool:
    with suppress(OSError):
        return shutil.disk_usage(folder).free < _LEAST_FREE_BYTES
    return False
