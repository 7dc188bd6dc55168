#!/bin/sh
# Installs whatever is missing, then opens MetroSync or runs its tests or benchmarks.
set -eu

root=$(cd "$(dirname "$0")" && pwd)
venv="$root/.venv"
# Python, the libraries that Qt needs on X11 and for printing, and fonts for Latin, Chinese and Japanese names.
packages="python3 python3-venv libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libcups2
libxkbcommon0 libxkbcommon-x11-0 libx11-xcb1 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1
libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-sync1 libxcb-xfixes0 libxcb-xkb1
fonts-dejavu-core fonts-wqy-microhei"

action=${1:-}
case $action in
    run) extra=exact ;;
    test | benchmark | dev) extra=dev packages="$packages xvfb xdotool poppler-utils" ;;
    *)
        echo "usage: sh setup.sh run [ARGUMENTS] | test [ARGUMENTS] | benchmark [NAMES] | dev" >&2
        exit 2
        ;;
esac
shift

if command -v apt-get >/dev/null; then
    missing=
    for package in $packages; do
        # Newer Debian and Ubuntu releases add t64 to some names.
        dpkg-query -W -f '${db:Status-Abbrev}\n' "$package" "${package}t64" 2>/dev/null | grep -q '^ii' ||
            missing="$missing $package"
    done
    if [ -n "$missing" ]; then
        echo "Installing system packages:$missing" >&2
        [ "$(id -u)" = 0 ] && sudo= || sudo=sudo
        $sudo apt-get update -qq >&2
        $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >&2
    fi
fi

# Once this is done, no later start touches the network.
project=$(cksum <"$root/pyproject.toml")
if ! grep -qsxF -e "$extra $project" -e "dev $project" "$venv/installed"; then
    echo "Installing Python packages into $venv" >&2
    "${PYTHON:-python3}" -m venv "$venv"
    "$venv/bin/python" -m pip install -q --disable-pip-version-check -e "$root[$extra]" >&2
    "$venv/bin/python" -m compileall -q "$root/core" "$root/metrosync_gui"
    echo "$extra $project" >"$venv/installed"
fi

case $action in
    run) exec "$venv/bin/python" "$root/main.py" "$@" ;;
    test) cd "$root" && exec "$venv/bin/python" -m pytest -q "$@" ;;
    benchmark) cd "$root" && PYTHONPATH="$root/tests" exec "$venv/bin/python" -m benchmarks "$@" ;;
esac
