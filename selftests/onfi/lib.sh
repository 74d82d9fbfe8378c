# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the host's scripts in this directory share. They work from the tree's top.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
export HERE=selftests/onfi
# shellcheck source=selftests/guest/lib/ktap.sh
. selftests/guest/lib/ktap.sh

# For what a script's cases share.
KEEP=$(mktemp -d) || exit
trap 'rm -rf "$KEEP"' EXIT

plain_make() {
	env -u MAKEFLAGS -u MAKELEVEL -u MFLAGS make -s "$@"
}
