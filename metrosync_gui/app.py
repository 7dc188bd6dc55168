"""The Qt application around the window."""

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QLocale, QTimer, QTranslator
from PySide6.QtWidgets import QApplication

from core.folders import state_folder
from core.formats.files import Opened
from core.progress import Progress
from core.text import set_translator

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # from malloc.h


def application() -> QApplication:
    if isinstance(existing := QApplication.instance(), QApplication):
        return existing
    app = QApplication(["metrosync"])
    app.setApplicationName("MetroSync")
    app.setStyle("Fusion")
    translator = QTranslator(app)
    if translator.load(QLocale(), "metrosync", "_", str(state_folder())):
        app.installTranslator(translator)
        set_translator(lambda text: QCoreApplication.translate("", text))
    return app


def _keep_memory_at_hand() -> None:
    """glibc gives each thread a heap of its own, which fragments, and hands back arrays that the next edit needs."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in ((_ARENA_MAX, 1), (_MMAP_THRESHOLD, 32 << 20), (_TRIM_THRESHOLD, 96 << 20)):
            mallopt(option, value)


def share_interpreter() -> object:
    """Make Python a good neighbour to a window with worker threads. The caller keeps the returned collector."""
    from pyqtgraph.util.garbage_collector import GarbageCollector

    # The window takes the GIL many times a frame, and would wait the default 5 ms for a busy worker each time.
    sys.setswitchinterval(0.0003)
    _keep_memory_at_hand()
    # Qt objects must not be destroyed by a collection that happens to start in a worker.
    return GarbageCollector(interval=2.0)


def run_window(path: Path | None, read: Callable[[Progress], Opened] | None = None) -> int:
    from metrosync_gui.failures import catch_failures
    from metrosync_gui.window import Window

    app = application()
    _collector = share_interpreter()
    window = Window()
    catch_failures(window)
    window.show()
    QTimer.singleShot(0, window, lambda: window.begin(path, read))
    return app.exec()
