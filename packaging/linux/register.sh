#!/bin/sh
# Puts ctagui in this user's menu and makes it open .cta files. "register.sh --remove" undoes that.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/ctagui.desktop

case ${1:-} in
  "") removing=false ;;
  --remove) removing=true ;;
  *) echo "usage: register.sh [--remove]" >&2; exit 2 ;;
esac

for place in applications/ctagui.desktop mime/packages/ctagui.xml \
  icons/hicolor/256x256/apps/ctagui.png icons/hicolor/scalable/apps/ctagui.svg; do
  if $removing; then
    rm -f "$data/$place"
  else
    mkdir -p "$data/${place%/*}"
    cp "$here/desktop/${place##*/}" "$data/$place"
  fi
done

if ! $removing; then
  # A desktop entry is unescaped twice: as a string, then as a command.
  quoted=$(printf %s "$here/ctagui" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
  grep -v '^Exec=' "$here/desktop/ctagui.desktop" >"$entry"
  printf 'Exec="%s" %%f\n' "$quoted" >>"$entry"
fi

refresh() {
  if command -v "$1" >/dev/null && [ -d "$2" ]; then "$1" "$2"; fi
}
refresh update-mime-database "$data/mime"
refresh update-desktop-database "$data/applications"

if $removing; then
  echo "ctagui is no longer in the menu."
else
  echo "ctagui is in the menu and opens .cta files. Run this again if you move $here."
fi
