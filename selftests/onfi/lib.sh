# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the host's scripts in this directory share. They work from the tree's top.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
HERE=selftests/onfi
# shellcheck source=selftests/guest/lib/ktap.sh
. selftests/guest/lib/ktap.sh

# Kbuild cannot work in a path with spaces, and the tree may be in one.
KEEP=$(mktemp -d) || exit
trap 'rm -rf "$KEEP"' EXIT

plain_make() {
	env -u MAKEFLAGS -u MAKELEVEL -u MFLAGS make -s "$@"
}
