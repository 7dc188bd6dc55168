#!/bin/sh
# Installs whatever is missing, then opens MetroSync, or tests, measures or builds it.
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
    test | benchmark | dev | catalogue | bundle | wheels | lowest) extra=dev packages="$packages binutils xvfb xdotool openbox poppler-utils libreoffice-calc" ;;
    wine-test | wine-bundle) extra=dev packages="$packages wine wine64 xvfb xauth" ;;
    *)
        echo "usage: sh setup.sh run [ARGUMENTS] | test [ARGUMENTS] | benchmark [NAMES] | dev | catalogue | bundle" >&2
        echo "                   | wheels | lowest | wine-test [ARGUMENTS] | wine-bundle" >&2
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
    python=${PYTHON:-python3}
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        found=$("$python" --version 2>&1) || found="not installed"
        echo "MetroSync needs Python 3.11 or later, and $python is $found." >&2
        echo "Install a newer one, and name it: PYTHON=python3.12 sh setup.sh $action" >&2
        exit 1
    fi
    echo "Installing Python packages into $venv" >&2
    "$python" -m venv "$venv"
    "$venv/bin/python" -m pip install -q --disable-pip-version-check -e "$root[$extra]" >&2
    "$venv/bin/python" -m compileall -q "$root/core" "$root/metrosync_gui"
    echo "$extra $project" >"$venv/installed"
fi

case $action in
    run) exec "$venv/bin/python" "$root/main.py" "$@" ;;
    test) # the kernels are compiled first, or each of the two workers would do it
        export METROSYNC_CACHE="${METROSYNC_CACHE:-${TMPDIR:-/tmp}/metrosync-tests}"
        cd "$root" && "$venv/bin/python" -m core.warmup
        exec "$venv/bin/python" -m pytest -q -n 2 --dist worksteal "$@"
        ;;
    benchmark) cd "$root" && PYTHONPATH="$root/tests" exec "$venv/bin/python" -m benchmarks "$@" ;;
    bundle) cd "$root" && exec "$venv/bin/python" -m PyInstaller --noconfirm --log-level WARN resources/bundle/metrosync.spec ;;
    wine-test) exec xvfb-run -a sh "$root/resources/wine/wine.sh" test "$@" ;;
    wine-bundle)
        xvfb-run -a sh "$root/resources/wine/wine.sh" bundle
        exec xvfb-run -a sh "$root/resources/wine/wine.sh" test tests/test_bundle.py
        ;;
    lowest) # the tests, with the lowest version that pyproject.toml allows of each package that it names
        cd "$root" && "$venv/bin/uv" venv -q --clear --python "$venv/bin/python" build/lowest
        "$venv/bin/uv" pip install -q --python build/lowest --resolution lowest-direct -e ".[dev]"
        export METROSYNC_CACHE="$root/build/lowest/cache"
        build/lowest/bin/python -m core.warmup
        exec build/lowest/bin/python -m pytest -q -n 2 --dist worksteal "$@"
        ;;
    catalogue) # takes the source's strings into each catalogue, and compiles those
        cd "$root" && mkdir -p build
        "$venv/bin/pybabel" -q extract -k tr -k trn:1,2 --add-location file --project MetroSync -w 100 \
            -o build/metrosync.pot core metrosync_gui
        "$venv/bin/pybabel" -q update -i build/metrosync.pot -d resources/locale -D metrosync -w 100 \
            --no-fuzzy-matching --ignore-obsolete --ignore-pot-creation-date
        exec "$venv/bin/pybabel" compile -d resources/locale -D metrosync --statistics
        ;;
    wheels) # uv, unlike pip, judges a dependency's markers for the system that is asked about
        for system in x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin; do
            for version in 3.11 3.12 3.13; do
                printf '%s, Python %s: ' "$system" "$version"
                MACOSX_DEPLOYMENT_TARGET=13.0 "$venv/bin/uv" pip compile -q "$root/pyproject.toml" --extra exact \
                    --python "$venv/bin/python" --only-binary :all: --python-platform "$system" \
                    --python-version "$version" --no-annotate --no-header >"$venv/resolved"
                grep -iE '^(numba|pyside6-essentials|ortools)=' "$venv/resolved" | xargs
            done
        done
        ;;
esac
