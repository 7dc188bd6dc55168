import os
import tempfile

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["METROSYNC_LANGUAGE"] = "en"
# One kernel cache for the whole run and the processes it starts, apart from the user's own.
os.environ.setdefault("METROSYNC_CACHE", os.path.join(tempfile.gettempdir(), "metrosync-tests"))


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("METROSYNC_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
