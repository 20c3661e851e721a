"""Writing files so that they survive a crash."""

import os
import shutil
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from uuid import uuid4

from rimecast.errors import RimecastError


@contextmanager
def storing() -> Iterator[None]:
    """Give a full or read-only disk a message."""
    try:
        yield
    except OSError as error:
        where = f" to {error.filename}" if error.filename else ""
        raise RimecastError(
            f"Rimecast could not write{where}: {error.strerror or error}.",
            "Check that its home is a folder you may write to and that the disk has room, then try again.",
        ) from error


def flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` once the block has finished."""
    scratch = path.with_name(f".{uuid4().hex}{path.suffix}")
    with storing():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            flush(scratch)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def sweep(folder: Path, keep: Collection[str] = (), older_than: timedelta | None = None) -> None:
    """Remove what is not named in `keep`. Whatever is in use and will not go is left for next time."""
    for path in folder.glob("*"):
        with suppress(OSError):
            if path.name in keep or (older_than and time.time() - path.stat().st_mtime < older_than.total_seconds()):
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
