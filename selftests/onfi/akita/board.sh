#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What the ARM guest does beside the usual scripts. The arguments name a function.

# shellcheck source=selftests/guest/lib/onfi.sh
. "$(dirname "$0")/../../guest/lib/onfi.sh"
set -eu

# So many of the newest files are kept, and half as many are checked.
KEPT=16

raw() {
	local pages

	modprobe onfi_nand
	find_mtd raw
	expect "the partition's size" "$(mtd_attribute size)" -eq $((4 << 20))
	expect "the page size" "$(mtd_attribute writesize)" -eq "$1"
	pages=$(($(mtd_attribute erasesize) / $1))
	flash "write 0 $((3 * pages))" 'erase 1' "read 0 $pages" "erased $pages $pages" \
		"read $((2 * pages)) $pages" 'part 1' 'markbad 9'
	rmmod onfi_nand
	modprobe onfi_nand
	find_mtd raw
	expect_bad_blocks 9
	flash "read 0 $pages"
}

# The x86 guests cannot suspend their devices, since their files are on one. The
# simulated chip forgets its reset and its timing mode, as one without power does.
sleep_and_wake() {
	load_chip
	flash 'write 0 4'
	inject cut 0
	inject power
	echo devices >/sys/power/pm_test
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo freeze >/sys/power/state
	flash 'read 0 4' 'write 4' 'read 4'
	teardown
}

contents() {
	seq "${1}00000" "${1}39999"
}

# check_fat LAST: after a cut, with files up to that one reported as written.
check_fat() {
	local n

	modprobe pnftl mtd=disk,format=never
	# It exits with 1 if it has mended something, such as the dirty flag.
	fsck.fat -a /dev/pnftla || (($? == 1))
	fsck.fat -n /dev/pnftla
	mount -t vfat /dev/pnftla /mnt
	for ((n = $1 - KEPT / 2 + 1; n <= $1; n++)); do
		contents $n | cmp - /mnt/$n
	done
	echo "checked up to $1"
	rm /mnt/*
}

# fat LAST: checks, or formats if LAST is 0, and then writes until it is killed.
fat() {
	local n

	modprobe onfi_nand
	if (($1)); then
		check_fat "$1"
	else
		modprobe pnftl mtd=disk
		mkfs.fat /dev/pnftla
		mount -t vfat /dev/pnftla /mnt
	fi
	for ((n = $1 + 1; ; n++)); do
		rm -f /mnt/$((n - KEPT))
		sync
		contents $n | dd of=/mnt/$n bs=64k conv=fsync status=none
		echo "wrote $n"
	done
}

"$@"
