"""The journal folder, which is all that the service stores."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from ..atomic import Location, replacing, sync_folder_of, try_to_lock
from ..files.read.reading import read
from ..model.instance import Instance
from ..model.views.document import json_text

LOCK, FIRST_EXPORT, LATER_BLOCK = "service.lock", "first-export", ".list.json"
LONGEST_STEM, OPEN_FILES = 100, 8192


class Store:
    """It holds a lock on the folder until it is closed, or its process dies."""

    def __init__(self, folder: Location) -> None:
        self.folder = Path(folder)
        if self.folder.exists() and not self.folder.is_dir():
            raise NotADirectoryError(f"{folder} is a file, and the service needs a folder for its blocks' journals")
        self.folder.mkdir(parents=True, exist_ok=True)
        sync_folder_of(self.folder)
        _allow_many_open_files()
        self._lock = open(self.folder / LOCK, "ab")  # noqa: SIM115
        if not try_to_lock(self._lock):
            self.close()
            raise BlockingIOError(f"the journal folder {folder} is in use by another service")

    def journal_of(self, block: str) -> Path:
        return self.folder / f"{_stem_of(block)}.jsonl"

    def journals(self) -> set[Path]:
        return set(self.folder.glob("*.jsonl"))

    def first_export(self) -> Path | None:
        return next(self.folder.glob(f"{FIRST_EXPORT}.copy*"), None)

    def keep_first_export(self, data: bytes, suffix: str) -> None:
        """A restart needs it, and a newer export often takes its place."""
        if not self.first_export():
            self._write(self.folder / f"{FIRST_EXPORT}.copy{suffix}", data)

    def later_blocks(self) -> dict[str, Instance]:
        """Those that came with a newer export."""
        paths = sorted(self.folder.glob(f"*{LATER_BLOCK}"))
        return {json.loads(path.read_bytes())["block"]: read(path) for path in paths}

    def keep_later_block(self, name: str, block: Instance) -> None:
        document = json.loads(json_text(block))
        head = {key: document.pop(key) for key in ("format", "version")}
        text = json.dumps(head | {"block": name, "instance": document})
        self._write(self.folder / f"{_stem_of(name)}{LATER_BLOCK}", text.encode())

    def _write(self, path: Path, data: bytes) -> None:
        with replacing(path) as file:
            file.write(data)
        sync_folder_of(path)

    def close(self) -> None:
        self._lock.close()


def _allow_many_open_files() -> None:
    """Each block keeps three open, and the usual limit on macOS is 256."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < OPEN_FILES:
            resource.setrlimit(resource.RLIMIT_NOFILE, (OPEN_FILES if hard < 0 else min(hard, OPEN_FILES), hard))


def _stem_of(block: str) -> str:
    """A file name on any system, whatever an export calls a block."""
    stem = quote(block, safe=" ", errors="backslashreplace").replace(".", "%2E")
    return stem if len(stem) <= LONGEST_STEM else stem[:LONGEST_STEM] + hashlib.sha256(stem.encode()).hexdigest()[:16]
