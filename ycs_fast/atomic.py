"""Writing a file so that it is either whole or as it was."""

from __future__ import annotations

import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

Location = str | os.PathLike[str]


def check_writable(path: Location) -> None:
    """Fail now rather than after a long run."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if os.path.isdir(target):
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(folder):
        raise FileNotFoundError(f"cannot write {path}: there is no folder {folder}")
    if os.path.exists(target) and not os.path.isfile(target):
        raise OSError(f"cannot write {path}: it is not an ordinary file")
    if not os.access(folder, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise PermissionError(f"cannot write {path}: permission denied")


@contextmanager
def replacing(path: Location) -> Iterator[BinaryIO]:
    check_writable(path)
    target = os.path.realpath(path)
    folder, stem = os.path.dirname(target), f".{os.path.basename(target)[:100]}."
    _remove_orphans(folder, stem)
    draft = os.path.join(folder, f"{stem}{os.urandom(4).hex()}.part")
    try:
        with open(draft, "xb") as file:
            try_to_lock(file)
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
            if sys.platform == "win32":  # which renames no open file
                file.close()
            os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def sync_folder_of(path: Location) -> None:
    """So that a new file is still there after a power cut."""
    with suppress(OSError):  # Windows opens no folder
        folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def try_to_lock(file: BinaryIO) -> bool:
    """Whether no other has it locked. The lock lasts until the file is closed, or its process dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # a file system with no locks
        return True
    return True


def _remove_orphans(folder: str, stem: str) -> None:
    """Drafts of the same file whose writers were killed. An empty one may be just about to be locked."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in (entry for entry in entries if re.fullmatch(re.escape(stem) + r"[0-9a-f]{8}\.part", entry.name)):
            with suppress(OSError):
                with open(entry.path, "rb") as file:
                    is_orphan = (entry.stat().st_size or time.time() - entry.stat().st_mtime > 1) and try_to_lock(file)
                if is_orphan:
                    os.unlink(entry.path)
