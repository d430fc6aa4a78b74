"""The example files that the manual uses. A wheel carries them, and a checkout has them beside the package."""

from __future__ import annotations

from pathlib import Path

from .atomic import Location, replacing

SUFFIXES = (".csv", ".json", ".py", ".toml", ".txt")


def examples_folder() -> Path:
    carried = Path(__file__).with_name("example_files")
    return carried if carried.is_dir() else Path(__file__).parents[1] / "examples"


def copy_examples(folder: Location) -> tuple[list[str], list[str]]:
    """Returns the names of the files that are there as we ship them, and of those that the user has changed."""
    sources = sorted(path for path in examples_folder().iterdir() if path.suffix in SUFFIXES)
    if Path(folder).is_file():
        raise NotADirectoryError(f"{folder} is a file, and the examples need a folder; name another")
    Path(folder).mkdir(parents=True, exist_ok=True)
    ours, changed = list[str](), list[str]()
    for source in sources:
        if not (target := Path(folder, source.name)).exists():
            with replacing(target) as file:
                file.write(source.read_bytes())
        (ours if target.read_bytes() == source.read_bytes() else changed).append(source.name)
    return ours, changed
