#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The experiments of Yoo, Lee and Hong, section 6: their chip, FAT, and the write
# tests of iozone. paper.gp draws their Figures 14 and 16 from the runs of both schemes.
#
# bench: page hybrid

# shellcheck source=selftests/bench/lib
. "$(dirname "$0")/lib"

HERE=$(realpath "$(dirname "$0")")
TRACING=/sys/kernel/tracing
SCHEME=$1

trace_writes() {
	mountpoint -q $TRACING || mount -t tracefs tracefs $TRACING
	echo 16384 >$TRACING/buffer_size_kb
	echo 0 >$TRACING/options/context-info
	echo 'type == 1' >$TRACING/events/pnftl/pnftl_request/filter
	echo 0 >"$TABLE"
	echo 1 >$TRACING/events/pnftl/pnftl_request/enable
}

# iozone_like NAME OPTION...: for each record size, a file is written, rewritten, and
# then written once more in a random order. Each pass ends with fsync.
iozone_like() {
	local record pass

	echo "load $1" >>"$WORK/trace"
	for record in 4k 256k; do
		for pass in write write randwrite; do
			fio --name=job --filename="$WORK/mnt/$1-$record" --size=48m --bs=$record \
				--rw=$pass --ioengine=psync --fallocate=none --end_fsync=1 \
				--create_on_open=1 --randseed=1 --disk_util=0 --eta=never \
				--output=/dev/null "${@:2}"
			cat $TRACING/trace >>"$WORK/trace"
			echo >$TRACING/trace
		done
	done
}

modprobe nandsim id_bytes=0xec,0xd3,0x10,0x26,0x44
find_mtd "NAND simulator partition 0"
attach "scheme=$SCHEME" t_r=25 t_prog=700 t_bers=2000
mkfs.vfat -I "/dev/$DISK" >/dev/null
mount_disk -t vfat "/dev/$DISK"

trace_writes
iozone_like cached
iozone_like direct --direct=1
echo 0 >$TRACING/events/pnftl/pnftl_request/enable

awk -v scheme="$SCHEME" -v guarantee="$(disk_attribute write_guarantee_us)" -v out="$OUT" \
	-f "$HERE/paper.awk" "$HERE/../../Documentation/nets/reductions.csv" "$WORK/trace"
echo
awk 'NR == 1 || ($2 == "chip" && $3)' "$TABLE"
