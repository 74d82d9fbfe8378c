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

# build_helpers KERNEL [TEST...]: builds onfi_probe.ko, and these of the MTD tests
# in Debian's kernel source. Prints the directory that holds them.
build_helpers() {
	local out=$KEEP/helpers-$1 kernel source test

	kernel=$(tools/setup kernel "$1") && source=$(tools/setup source) || return
	mkdir "$out"
	cp $HERE/module/onfi_probe.c drivers/onfi/onfi_info.h \
		"$source"/drivers/mtd/tests/*.[ch] "$out"
	for test in onfi_probe "${@:2}"; do
		echo "obj-m += $test.o"
	done >"$out/Kbuild"
	plain_make -C "$kernel/build" M="$out" CONFIG_DEBUG_INFO_BTF_MODULES= modules >&2 &&
		plain_make -C selftests/guest >&2 && echo "$out"
}
