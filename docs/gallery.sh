#!/bin/sh
# Runs the commands of gallery.md with the `rcd` on the PATH, and keeps their pictures.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
grep '^rcd ' "$root/docs/gallery.md" | sh -ex >/dev/null
mkdir -p "$root/results/gallery"
cp ./*.svg "$root/results/gallery/"
