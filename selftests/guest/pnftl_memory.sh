#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Failed allocations: those that an attach makes, in turn. kmemleak, which
# tools/vm consults at the end, finds what the error paths forget. It is no load of
# the module, since the kernel itself warns if it cannot register a tracepoint.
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

# attach_survives_each_failed_allocation SCHEME
attach_survives_each_failed_allocation() {
	local counts

	# Another disk holds the block layer's slab, whose creation warns if it fails.
	modprobe mtdram total_size=128
	modprobe mtdblock
	# An allocation that fails in the simulator costs a block.
	load_chip luns=1 blocks=128 t_cycle=0
	inject hurry 1
	attach "scheme=$1" reserve=25
	io "write 0 65536"
	pnftl detach "/dev/$DISK"

	counts=$(failalloc "$MTD")
	echo "${counts% *} allocations failed in turn, and ${counts#* } attaches with them"
	expect "the number of failed attaches" "${counts#* }" -gt 0
	reload
	io "read 0 65536"
	rmmod mtdblock
}

add_case attach_survives_each_failed_allocation page
add_case attach_survives_each_failed_allocation hybrid
run_cases
