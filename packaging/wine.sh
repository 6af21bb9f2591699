#!/usr/bin/env bash
# Tests and builds the Windows version on Linux, under Wine. Its environment is kept in DIR.
#
#     packaging/wine.sh DIR              the tests, and then the bundle
#     packaging/wine.sh DIR test [...]   the tests; further arguments go to pytest
#     packaging/wine.sh DIR bundle       build the bundle in dist/, and protect tables with it
#     packaging/wine.sh DIR run ...      any Windows program, such as dist/ctagui/ctagui-window.exe
#
# It needs micromamba, and Debian's wine, wine64, binutils-mingw-w64-x86-64 and fonts-dejavu-core.
set -euo pipefail

fail() {
  echo "$1" >&2
  exit 2
}

usage="Usage: $0 DIR [test [...] | bundle | run PROGRAM [...]]"
[[ -n ${1-} && $1 != -* && ${2-} =~ ^(|test|bundle|run)$ ]] || fail "$usage"
for tool in wine micromamba x86_64-w64-mingw32-ld; do
  command -v $tool >/dev/null || fail "$tool is missing; the top of $0 lists what to install."
done
mkdir -p "$1"
dir=$(realpath "$1")
checkout=$(realpath "$(dirname "$0")/..")

export WINEPREFIX=$dir/wine WINEDEBUG=${WINEDEBUG:--all} LC_ALL=C.UTF-8
# No offers to install Mono or Gecko, and no debugger that waits after a crash.
export WINEDLLOVERRIDES='mscoree,mshtml=;winedbg.exe=d;ucrtbase=n,b'
export CTAGUI_TEST_SHARE='\\fileserver\tables'

# Windows Python cannot start on a file or a terminal of Linux's, but it can on pipes.
windows() {
  : | wine "$@" 2>&1 | cat
}

set_up() {
  [ -e "$dir/ready" ] && return
  micromamba create -y -q -p "$dir/python" --platform win-64 --override-channels -c conda-forge \
    python=3.11
  windows winecfg -v win10
  local system=$WINEPREFIX/drive_c/windows
  cp /usr/share/fonts/truetype/dejavu/*.ttf "$system/Fonts"
  # Wine shows this folder as the share above, with no network.
  mkdir -p "$WINEPREFIX/dosdevices/unc/fileserver/tables"
  # Wine 8 lacks parts of the C runtime that NumPy needs, the random numbers that Rust's libraries
  # need, and the ICU that later versions of Qt need.
  cp "$dir/python/ucrtbase.dll" "$system/system32"
  printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$dir/random.def"
  x86_64-w64-mingw32-ld --shared --entry=0 -o "$system/system32/bcryptprimitives.dll" "$dir/random.def"
  echo 'PySide6-Essentials==6.8.*' >"$dir/constraints.txt"
  touch "$dir/ready"
}

# Runs Python in the checkout, in an environment that has the extra named first.
python_with() {
  local environment=$dir/$1 extra=$1
  shift
  cd "$checkout"
  if ! cmp -s <(pwd && cat pyproject.toml) "$environment/installed.txt"; then
    windows "$dir/python/python.exe" -m venv --clear "Z:$environment"
    windows "$environment/Scripts/python.exe" -m pip install --quiet --no-compile \
      --constraint "Z:$dir/constraints.txt" --editable ".[$extra]"
    (pwd && cat pyproject.toml) >"$environment/installed.txt"
  fi
  # PyInstaller looks for the libraries of conda's Python on the PATH.
  WINEPATH=Z:$dir/python/Library/bin windows "$environment/Scripts/python.exe" -u "$@"
}

set_up
case ${2-} in
test) python_with dev -m pytest "${@:3}" ;;
bundle) python_with bundle packaging/bundle.py ;;
run) windows "${@:3}" ;;
*)
  python_with dev -m pytest
  python_with bundle packaging/bundle.py
  ;;
esac
