"""This holds what the window remembers between runs."""

from pathlib import Path

from PySide6.QtCore import QSettings

from core.folders import real_path, state_folder

_RECENT = 8


class Preferences(QSettings):
    """This is what the window remembers between runs, in an .ini file in the state folder."""

    def __init__(self) -> None:
        super().__init__(str(state_folder() / "window.ini"), QSettings.Format.IniFormat)

    def recent_files(self) -> list[Path]:
        """Return the files that were opened last, the latest first."""
        stored = self.value("recent") or []
        return [Path(name) for name in ([stored] if isinstance(stored, str) else stored)]

    def remember_file(self, path: Path) -> None:
        """Put a file first in the list of recent files."""
        recent = dict.fromkeys([real_path(path), *self.recent_files()])
        self.setValue("recent", [str(file) for file in recent][:_RECENT])

    @property
    def folder(self) -> Path:
        """Return the folder where file choosers start."""
        return Path(str(self.value("folder", str(Path.home()))))

    @folder.setter
    def folder(self, folder: Path) -> None:
        self.setValue("folder", str(folder))
