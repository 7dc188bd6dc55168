"""What is shipped: the package list, and the folder from `sh setup.sh bundle` where one has been
built.
"""

import json
import os
import subprocess
import sys
import tomllib

import pytest
from support.feeds import DATA, ROOT

BUNDLE = ROOT / "dist/MetroSync"
PROGRAM = BUNDLE / ("metrosync.exe" if sys.platform == "win32" else "metrosync")


def test_every_package_is_installed():
    listed = set(
        tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"][
            "packages"
        ]
    )
    found = [
        path.parent
        for top in ("core", "metrosync_gui")
        for path in (ROOT / top).rglob("__init__.py")
    ]
    assert {".".join(folder.relative_to(ROOT).parts) for folder in found} <= listed


@pytest.mark.skipif(sys.platform == "win32", reason="setup.sh is for Unix")
def test_setup_says_so_if_python_is_too_old(tmp_path):
    for name in ("setup.sh", "pyproject.toml"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    scripts = {"old": '[ "$1" = --version ] && echo Python 3.9.2', "dpkg-query": "echo ii"}
    for name, text in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PYTHON": "old", "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", tmp_path / "setup.sh", "run"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1 and "3.11 or later, and old is Python 3.9.2" in done.stderr


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def run(tmp_path):
    if not PROGRAM.exists():
        pytest.skip("no bundle has been built for this system")

    def run(*arguments, folder=tmp_path, language="en"):
        environment = {
            name: value
            for name, value in os.environ.items()
            if name.startswith(("SYSTEMROOT", "TEMP", "WINE"))
        }
        environment |= {
            "PATH": "",
            "METROSYNC_HOME": str(tmp_path / "home"),
            "METROSYNC_LANGUAGE": language,
        }
        environment["QT_QPA_PLATFORM"] = "offscreen"
        done = subprocess.run(
            [PROGRAM, *arguments], cwd=folder, env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    return run


def test_the_bundle_optimises_saves_exports_and_reopens_beijing(run):
    feed = DATA / "beijing.zip"
    city = feed if feed.exists() else "example:beijing-2014"
    result = json.loads(
        run("optimize", city, "--time-limit", "3", "--json", "--out", "北京 plan.metrosync")
    )
    assert result["gain"] > 0
    run("convert", "北京 plan.metrosync", "out.zip")
    for saved in ("北京 plan.metrosync", "out.zip"):
        assert json.loads(run("evaluate", saved, "--json"))["trains"] == result["after"]["trains"]
    assert (
        json.loads(run("evaluate", "北京 plan.metrosync", "--json"))["syncs"]
        == result["after"]["syncs"]
    )


def test_the_bundle_runs_with_no_python_and_compiles_nothing(tmp_path, run):
    shipped = stamps(BUNDLE)
    search = ["optimize", "example:sample", "--iterations", "3", "--json", "--out"]
    assert json.loads(run(*search, "out.xlsx"))["gain"] > 0
    compiled = stamps(tmp_path / "home")
    assert {path.name for path in compiled} == {
        path.name for path in BUNDLE.glob("_internal/kernels/*/*")
    }
    assert json.loads(run(*search, "out.zip", folder=tmp_path / "home"))["gain"] > 0
    (tmp_path / "home/out.zip").unlink()
    assert compiled and stamps(tmp_path / "home") == compiled
    assert json.loads(
        run(*search[:2], "--method", "exact", "--time-limit", "2", *search[-2:], "out.csv")
    )["bound"]
    assert "均衡系数" in run("evaluate", "out.xlsx", language="zh_CN.UTF-8")
    run("report", "example:sample", "out.pdf")
    assert stamps(BUNDLE) == shipped and "numba" in (BUNDLE / "licences/README.txt").read_text(
        "utf-8"
    )
