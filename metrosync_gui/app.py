"""This makes the Qt application around the window."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLibraryInfo, QLocale, QTimer, QTranslator
from PySide6.QtWidgets import QApplication

from core.formats.files import Opened
from core.language import nearest_language, use_language
from core.process import keep_memory_at_hand
from core.progress import Progress
from core.text import tr
from metrosync_gui.preferences import Preferences

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"


def application(language: str | None = None) -> QApplication:
    """Return the process's one QApplication, which is made at the first call.

    Its `language` is by default the one chosen in the menu, or else the system's.
    """
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    app = QApplication(["metrosync"])
    app.setApplicationName("MetroSync")
    app.setStyle("Fusion")
    chosen = os.environ.get("METROSYNC_LANGUAGE") or str(Preferences().value("language", ""))
    chosen = chosen or QLocale.system().uiLanguages()[0]
    language = language or nearest_language(chosen)
    use_language(language)
    translator = QTranslator(app)  # for Qt's own buttons and file choosers
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if translator.load(f"qtbase_{language}", folder):
        app.installTranslator(translator)
    return app


def share_interpreter() -> object:
    """Make Python a good neighbour to a window with worker threads.

    The caller keeps the returned collector.
    """
    from pyqtgraph.util.garbage_collector import GarbageCollector

    # The window takes the GIL many times a frame, and would wait the default 5 ms for a busy worker
    # each time.
    sys.setswitchinterval(0.0003)
    keep_memory_at_hand()
    # Qt objects must not be destroyed by a collection that happens to start in a worker.
    return GarbageCollector(interval=2.0)


def run_window(paths: list[Path], read: Callable[[Progress], Opened] | None = None) -> int:
    """Show the window until it is closed, and return the exit status.

    `read` opens the files, where flags say how.
    """
    from metrosync_gui.failures import catch_failures
    from metrosync_gui.window import Window

    app = application()
    _collector = share_interpreter()
    window = Window()
    catch_failures(window)
    if paths or read:
        window.cover(tr("Opening"))
    window.show()
    QTimer.singleShot(0, window, lambda: window.begin(paths, read))
    return app.exec()
