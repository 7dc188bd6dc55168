#!/bin/sh
# Runs setup.cmd as Windows would, under Wine. Call it as: sh setup.sh wine-test | wine-bundle
set -eu

root=$(cd "$(dirname "$0")/../.." && pwd)
home=${METROSYNC_WINE:-${XDG_CACHE_HOME:-$HOME/.cache}/metrosync-wine}
python=$home/python
wheels=$home/wheels
mkdir -p "$home"

export WINEPREFIX="$home/prefix" WINEDEBUG=-all
# Wine's own C library lacks functions that NumPy needs. The rest keeps it from asking about a debugger, Mono and Gecko.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d;mscoree,mshtml="

windows_path() { printf 'Z:%s' "$1" | tr / '\\'; }

if [ ! -d "$WINEPREFIX" ]; then
    wine winecfg -v win10
    wineserver -w
    cp /usr/share/fonts/truetype/dejavu/*.ttf /usr/share/fonts/truetype/wqy/*.ttc "$WINEPREFIX/drive_c/windows/Fonts"
fi

# Python 3.12 and later use calls that Wine 8 lacks.
if [ ! -f "$python/python.exe" ]; then
    micromamba=$(command -v micromamba) || {
        echo "Install micromamba, which fetches Python for Windows from conda-forge." >&2
        exit 1
    }
    CONDA_OVERRIDE_WIN=10 "$micromamba" create -q -y -p "$python" -c conda-forge --override-channels --platform win-64 python=3.11
    cp "$python"/Library/bin/*.dll "$python/DLLs" # where python.org's build has them, and where a venv looks
fi

# Windows has this library itself, so a bundle does not bring it.
system=$WINEPREFIX/drive_c/windows/system32
cmp -s "$python/ucrtbase.dll" "$system/ucrtbase.dll" || cp --remove-destination "$python/ucrtbase.dll" "$system"

# The wheels are fetched on this side, so that nothing under Wine needs the network. Later Qt needs more than Wine 8 has.
project=$(cksum <"$root/pyproject.toml")
if ! grep -qsxF "$project" "$home/fetched"; then
    echo "pyside6-essentials<6.9" >"$home/bounds.txt"
    "$root/.venv/bin/uv" pip compile -q "$root/pyproject.toml" --extra dev -c "$home/bounds.txt" \
        --python "$root/.venv/bin/python" --only-binary :all: --python-platform x86_64-pc-windows-msvc \
        --python-version 3.11 --no-annotate --no-header >"$home/resolved.txt"
    "$root/.venv/bin/python" -m pip download -q --disable-pip-version-check -d "$wheels" --no-deps \
        --platform win_amd64 --python-version 3.11 --only-binary :all: -r "$home/resolved.txt" setuptools
    echo "$project" >"$home/fetched"
fi

unset PIP_CERT PIP_CONSTRAINT METROSYNC_CACHE
PYTHON=$(windows_path "$python/python.exe")
METROSYNC_VENV=$(windows_path "$home/venv")
PIP_FIND_LINKS=$(windows_path "$wheels")
WINEPATH=$(windows_path "$python")
export PYTHON METROSYNC_VENV PIP_FIND_LINKS WINEPATH PIP_NO_INDEX=1

# Python under Wine needs pipes for its standard streams, and a pipe would lose the exit status.
cd "$root"
: | { wine cmd /c setup.cmd "$@" 2>&1 && echo 0 >"$home/status" || echo $? >"$home/status"; } | cat
exit "$(cat "$home/status")"
