#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# One way of storing data on one LUN of the reference chip, full and aged, under
# random 4 KiB writes that must each be durable.
#
# bench: pnftl fat-on-pnftl mtdblock ubifs fat-on-loop-on-ubifs

# shellcheck source=selftests/bench/lib
. "$(dirname "$0")/lib"

WRITES=4000
# UBIFS has no room for a file of pnftl's 80%.
UBIFS_PERCENT=75
CHIP_BYTES=$((1024 * 64 * 4096))

# Sets $file and $bytes to a file that fills a new FAT on device $1.
make_fat() {
	mkfs.vfat -I -s 8 "$1" >/dev/null
	mount_disk "$1"
	file=$WORK/mnt/file
	bytes=$(($(df --output=avail -B 128k "$WORK/mnt" | tail -n 1) * 131072))
}

options=(--direct=1)
bytes=$((CHIP_BYTES * UBIFS_PERCENT / 100))
case $1 in
pnftl | fat-on-pnftl)
	reference_chip 1 1024 2
	attach_real_time
	file=/dev/$DISK bytes=$SIZE
	[[ $1 == pnftl ]] || make_fat "$file"
	;;
mtdblock)
	# It cannot cope with bad blocks, and has no state that could age.
	reference_chip 1 1024 0
	modprobe mtdblock
	use_no_scheduler "mtdblock$MTD"
	file=/dev/mtdblock$MTD bytes=$((CHIP_BYTES * 99 / 100 / 4096 * 4096))
	WRITES=200
	;;
ubifs | fat-on-loop-on-ubifs)
	reference_chip 1 1024 2
	inject hurry 1
	ubi_volume
	file=$WORK/ubifs/file
	if [[ $1 == ubifs ]]; then
		options=()
	else
		truncate -s $bytes "$file"
		modprobe loop
		make_fat "$(losetup --find --show "$file")"
	fi
	;;
esac

[[ $1 == mtdblock ]] || age "$file" "$bytes" "${options[@]}"
clear_chip_stats
workload "$file" --size="$bytes" --rw=randwrite --number_ios=$WRITES --sync=dsync \
	--write_lat_log="$WORK/log" "${options[@]}"
programs=$(chip_stat programs)

awk -F, '{ print int($2 / 1000) }' "$WORK/log_lat.1.log" | sort -n >"$OUT/$1.latencies"
expect "the number of writes" "$(wc -l <"$OUT/$1.latencies")" -eq $WRITES
echo "$((bytes * 100 / CHIP_BYTES))% of the chip holds data"
echo "$WRITES writes, $(write_rate) a second, took $programs programs"
[[ $1 != *pnftl ]] || cat "$TABLE"
