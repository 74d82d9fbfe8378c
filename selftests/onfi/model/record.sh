#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs in a guest. For each way of waiting, leaves in the directory $1 a trace of
# the driver as it loads, works on two LUNs at once, and meets a stuck one.

# shellcheck source=selftests/guest/lib/onfi.sh
. "$(dirname "$0")/../../guest/lib/onfi.sh"
set -eu

for status in auto pin poll; do
	load_chip t_r=300 t_prog=600 t_bers=900
	rmmod onfi_nand
	echo >"$SIM/trace"
	load_driver status=$status
	flash 'write 0 8' 'read 0 8' 'erase 0' 'write 0 4' 'read 0 4' + \
		'erase 64' 'erased 2048 8' 'write 2048 8' 'read 2048 4'
	inject hang 0
	flash 'write 4 = ETIMEDOUT' 'read 0' + 'write 2056 8' 'read 2056 8'
	cat "$SIM/trace" >"$1/$status"
	teardown
done
