"""This tells where MetroSync keeps its own files.

METROSYNC_HOME moves them all, as for a portable install.
"""

import os
import uuid
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """Return the folder for compiled kernels, which may be deleted at any time."""
    home = os.environ.get("METROSYNC_CACHE") or os.environ.get("METROSYNC_HOME")
    if home:
        return Path(home, "cache")
    return platformdirs.user_cache_path("metrosync", appauthor=False)


def state_folder() -> Path:
    """Return the folder for the window's settings, autosaves and the log."""
    home = os.environ.get("METROSYNC_HOME")
    return Path(home) if home else platformdirs.user_state_path("metrosync", appauthor=False)


def probe(folder: Path) -> None:
    """Raise OSError if no file can be made in the folder.

    `tempfile` will not do for this: on Windows it takes a refusal for a name that is in use, and
    tries for ever.
    """
    trial = folder / f".{uuid.uuid4().hex[:8]}"
    trial.touch(exist_ok=False)
    trial.unlink()


def real_path(path: str | os.PathLike[str]) -> Path:
    """Return a path with its symbolic links followed, or only absolute if it is too long."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return Path(os.path.abspath(path))
