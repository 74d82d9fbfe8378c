#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pnftl's bounds on the reference chip, and what it costs to attach.
#
# bench: 1-lun 4-luns neighbour 10-gib

# shellcheck source=selftests/bench/lib
. "$(dirname "$0")/lib"

# measure TITLE OPTION...: prints the WCET table of one workload.
measure() {
	echo 0 >"$TABLE"
	workload "/dev/$DISK" --direct=1 --end_fsync=1 "${@:2}"
	printf '\n%s: %s writes a second\n' "$1" "$(write_rate)"
	awk 'NR == 1 || $3' "$TABLE"
}

measure_workloads() {
	measure "Random page writes" --rw=randwrite --number_ios=6000
	measure "Reads and writes of 512 B to 16 KiB, with flushes" --rw=randrw \
		--bsrange=512-16k --number_ios=1500 --fsync=16
	measure "Writes in bursts" --rw=randwrite --number_ios=1000 --thinktime=30ms \
		--thinktime_blocks=20
	measure "Discards of up to 1 MiB, each then written" --rw=randtrimwrite \
		--bsrange=4k-1m --number_ios=40
}

# time_attach WHEN: from insmod to the end of the first durable write.
time_attach() {
	local start end reads

	clear_chip_stats
	start=${EPOCHREALTIME/./}
	insmod "$WORK/pnftl.ko" "mtd=$MTD,format=never,priority=$LANE_PRIORITY"
	reads=$(chip_stat reads)
	dd if=/dev/zero of="/dev/$DISK" bs=4k count=1 oflag=direct,dsync status=none
	end=${EPOCHREALTIME/./}
	echo "After $1: $reads flash reads, $(((end - start) / 1000)) ms to a durable write"
}

measure_attach() {
	printf '\n%s KiB of RAM, write guarantee %s us\n' \
		$(($(disk_attribute ram_bytes) / 1024)) "$(disk_attribute write_guarantee_us)"
	# The clock jumps while the guest waits for a host file, so fetch them first.
	cp "$VM_MODULES/pnftl.ko" "$WORK"
	insmod --version >/dev/null
	dd if=/dev/null status=none

	rmmod pnftl
	time_attach "a clean stop"
	io "inject cut 500" "!scatter 1000 4096 1"
	restore_power
	time_attach "a power cut"
}

case $1 in
1-lun | 4-luns)
	reference_chip "${1%-*}" 1024 2
	attach_real_time
	age "/dev/$DISK" "$SIZE" --direct=1
	measure_workloads
	measure_attach
	;;
neighbour)
	reference_chip 1 384 0
	add_partition other 256 124
	ubi_volume
	add_partition data 0 256
	# onfi_nand lets another user have the LUN for one erase at most.
	attach_real_time t_other=2100
	age "/dev/$DISK" "$SIZE" --direct=1
	FIO_PRIORITY=30 workload "$WORK/ubifs/file" --size=8m --rw=write --bs=128k --end_fsync=1
	FIO_PRIORITY=30 workload "$WORK/ubifs/file" --size=8m --rw=randwrite --fsync=8 \
		--time_based --runtime=15 --output="$WORK/neighbour" &
	measure "Beside a busy UBIFS" --rw=randrw --time_based --runtime=15 --fsync=32
	wait $!
	echo "UBIFS made $(cut -d';' -f49 "$WORK/neighbour") writes a second"
	;;
10-gib)
	# Attach reads only the log, so it is the log that has to be at its longest.
	reference_chip 4 10240 0
	inject hurry 1
	attach_real_time
	workload "/dev/$DISK" --direct=1 --rw=randwrite --number_ios=40000 --sync=dsync
	inject hurry 0
	measure_attach
	;;
esac
