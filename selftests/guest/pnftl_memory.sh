#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Failed allocations: each one that loading makes, in turn. kmemleak, which
# tools/vm consults at the end, finds what the error paths forget.
#
# soak: debug
# vm: --timeout 3600

# shellcheck source=selftests/guest/lib/disk.sh
. "$(dirname "$0")/lib/disk.sh"

for injector in /sys/kernel/debug/{failslab,fail_page_alloc}; do
	echo N >"$injector/ignore-gfp-wait"
	echo 0 >"$injector/verbose"
done
echo 0 >/sys/kernel/debug/fail_page_alloc/min-order

# fail_each_allocation MODULE PARAMETERS CHECK: CHECK runs whenever it loads.
fail_each_allocation() {
	local n outcome='' refusals=0

	for ((n = 1; ; n++)); do
		outcome=$(failalloc $n "$VM_MODULES/$1.ko" "$2")
		if [[ $outcome == refused ]]; then
			refusals=$((refusals + 1))
			continue
		fi
		"$3"
		rmmod "$1"
		[[ $outcome != unreached ]] || break
	done
	echo "$((n - 1)) allocations failed in turn, and $refusals loads with them"
	expect "the number of failed loads" "$refusals" -gt 0
}

check_disk() {
	io "read 0 65536"
}

attach_survives_each_failed_allocation() {
	load_chip
	attach
	io "write 0 65536"
	rmmod pnftl
	fail_each_allocation pnftl "mtd=$MTD" check_disk
}

add_case attach_survives_each_failed_allocation
run_cases
