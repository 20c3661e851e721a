"""Uploads wait here, as files, between the browser and the import job."""

import hashlib
import io
import re
import shutil
from datetime import timedelta
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from rimecast.store.disk import new_file, sweep
from rimecast.workflows.workspace import Workspace

KEPT_FOR = timedelta(days=2)
LONGEST_NAME_BYTES = 150


def stage_upload(workspace: Workspace, name: str, file: BinaryIO) -> Path:
    """Save an upload and return its path. The same content and name give the same path, so reruns cost little."""
    workspace.require_analyst()
    source = file if file.seekable() else io.BytesIO(file.read())
    source.seek(0)
    digest = hashlib.sha256()
    while block := source.read(1 << 20):
        digest.update(block)
    staging = workspace.home / "staging"
    sweep(staging, older_than=KEPT_FOR)
    path = staging / digest.hexdigest()[:32] / _harmless(name)
    if not path.exists():
        source.seek(0)
        with new_file(path) as scratch, scratch.open("wb") as copy:
            shutil.copyfileobj(source, copy)
    return path


def _harmless(name: str) -> str:
    """The reader takes the format, and sometimes the turbine, from the name, so keep what is safe of it."""
    name = re.sub(r"[^\w .()+#&,=-]", "_", PureWindowsPath(name).name)
    name = name.encode()[-LONGEST_NAME_BYTES:].decode(errors="ignore").strip(" .") or "upload"
    return f"_{name}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name, re.IGNORECASE) else name
