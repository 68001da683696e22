#!/usr/bin/env bash
# Runs the README's two commands on the last commit, in a root that holds nothing but a minimal Debian. Needs root.
#   test/debian.sh SUITE [COMMAND...]     such as trixie or bullseye; a command replaces the README's two
# The root stays in build/roots/SUITE, so that a second run builds only what changed. Remove it for a fresh one.
set -euo pipefail
[ $# -gt 0 ] || { echo "usage: test/debian.sh SUITE [COMMAND...]" >&2 && exit 2; }
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
root=$checkout/build/roots/$1

if [ ! -f "$root/.bootstrapped" ]; then
  "$checkout/cmake/install-deps.sh" roots
  mkdir -p "$root"
  debootstrap --variant=minbase "$1" "$root" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
  touch "$root/.bootstrapped"
fi
cp /etc/resolv.conf "$root/etc/"
cp /etc/ssl/certs/ca-certificates.crt "$root/host-certificates.crt" # For pip, behind a proxy.
[ -d "$root/mcreg" ] || git init --quiet "$root/mcreg"
git -C "$root/mcreg" fetch --quiet "$checkout" HEAD
git -C "$root/mcreg" checkout --quiet --force --detach FETCH_HEAD

shift
[ $# -gt 0 ] || set -- bash -c 'examples/run.sh && test/run.sh'
# The mounts live in a namespace of their own, and end with it.
# shellcheck disable=SC2016
unshare --mount bash -ec 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"' "$root" \
  /usr/bin/env --ignore-environment --chdir=/mcreg HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin \
  PIP_CERT=/host-certificates.crt "$@"
