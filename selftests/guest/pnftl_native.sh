#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What only the native front end can do: FUA, write-zeroes, priorities and reservations.
# The guest runs on its instruction clock, so no time here depends on how busy the host is.
#
# test: 6.12
# soak: 6.1 6.12-rt
# vm: --icount --timeout 1800
# packages: fdisk dosfstools

FRONTEND=native
# shellcheck source=selftests/guest/lib/timing.sh
. "$(dirname "$0")/lib/timing.sh"

TRACING=/sys/kernel/debug/tracing
TERMS=(--record 4 --mean 2 --period 100ms)
# The clock jumps whenever a host file is opened, so what races with a write is in RAM.
BUSYBOX=/dev/busybox

# Two partitions of 256 KiB, and one with the rest. The case goes on as a real-time program.
partitioned_disk() {
	load_chip luns=1 pages=64 t_r=25 t_prog=700 t_bers=2000
	attach_real_time "$@"
	printf '%s\n' 64,512 576,512 1088, | sfdisk --quiet "/dev/$DISK"
	chrt --fifo --pid $CALLER_PRIORITY $BASHPID
}

# reservation PARTITION COLUMN
reservation() {
	awk -v device="$DISK$1" -v column="$2" '
		NR == 1 { for (i = 1; i <= NF; i++) if ($i == column) at = i }
		at && $1 == device { print $at; found = 1 }
		END { exit !found }' "/sys/kernel/debug/pnftl/$DISK/reservations"
}

reserved_partitions() {
	awk 'NR > 1 { print $1 }' "/sys/kernel/debug/pnftl/$DISK/reservations" | xargs
}

reserve() {
	pnftl reserve "/dev/$DISK$1" "${@:2}" >"$WORK/answer" 2>"$WORK/warnings"
}

# refused PATTERN PARTITION OPTION...
refused() {
	local status=0

	reserve "${@:2}" || status=$?
	expect "the status" $status -eq 3
	grep -qiE "$1" "$WORK/answer" "$WORK/warnings" || fail "no '$1' in: $(<"$WORK/warnings")"
}

# record PARTITION PAGES: one write and a flush.
record() {
	$BUSYBOX dd if=/dev/zero of="/dev/$DISK$1" bs=$(($2 * PAGE)) count=1 oflag=direct \
		conv=fsync status=none
}

# Returns once an ordinary program's long write is under way. On PREEMPT_RT, the status files
# that lock a lane wait for that write to end.
write_in_bulk() {
	chrt --other 0 $BUSYBOX dd if=/dev/zero of="/dev/${DISK}3" bs=1M count=2 oflag=direct \
		status=none &
	until [[ /proc/$!/exe -ef $BUSYBOX ]]; do
		kill -0 $!
		$BUSYBOX usleep 1000
	done
	$BUSYBOX usleep 50000
}

# O_DSYNC on a block device with FUA sends the write alone, and no flush after it.
fua_write_survives_a_cut() {
	load_chip t_prog=700
	attach
	expect fua "$(<"/sys/block/$DISK/queue/fua")" -eq 1
	exec 3<"/dev/$DISK"
	head -c 512 /dev/urandom >"$WORK/sector"
	dd if="$WORK/sector" of="/dev/$DISK" bs=512 oflag=direct,dsync status=none
	inject cut 0
	exec 3<&-
	recover
	cmp -n 512 "$WORK/sector" "/dev/$DISK"
}

write_zeroes_programs_only_the_partial_pages() {
	local before

	load_chip
	attach
	head -c 262144 /dev/zero | tr '\0' x | dd of="/dev/$DISK" bs=64k conv=fsync status=none
	before=$(disk_attribute host_pages_written)
	blkdiscard --force --zeroout --offset 512 --length 131072 "/dev/$DISK" 2>/dev/null
	expect_attribute host_pages_written -eq $((before + 2))
	expect "the number of bytes left" \
		"$(dd if="/dev/$DISK" bs=256k count=1 iflag=direct status=none | tr -cd x | wc -c)" -eq 131072
	cmp -i 512:0 -n 131072 "/dev/$DISK" /dev/zero
}

# The bulk write came first, and takes ten times as long as the whole record may.
urgent_record_completes_before_an_earlier_bulk_write() {
	partitioned_disk
	echo 0 >"$TABLE"
	write_in_bulk
	record 1 2
	kill -0 $!
	expect "the flush's time" "$(wcet flush response actual_max)" -lt 20000
	wait
	expect "the bulk write's time" "$(wcet write response actual_max)" -gt 200000
	expect_attribute response_overruns -eq 0
}

idle_class_waits_but_does_not_starve() {
	partitioned_disk
	write_in_bulk
	$BUSYBOX ionice -c 3 $BUSYBOX dd if=/dev/zero of="/dev/${DISK}1" bs=$((8 * PAGE)) count=1 \
		oflag=direct status=none
	kill -0 $!
	wait
}

records_are_counted_for_each_reservation() {
	local first

	partitioned_disk
	reserve 1 "${TERMS[@]}"
	first=$(reservation 1 deadline_us)
	grep -qE "^deadline_us:? +$first\$" "$WORK/answer"
	reserve 2 "${TERMS[@]}"
	expect "the first deadline" "$(reservation 1 deadline_us)" -eq "$first"
	expect "the second deadline" "$(reservation 2 deadline_us)" -gt "$first"

	write_in_bulk
	record 1 4
	record 2 4
	record 2 5
	kill -0 $!
	wait
	expect records "$(reservation 1 records) $(reservation 2 records)" = "1 2"
	expect over_budget "$(reservation 1 over_budget) $(reservation 2 over_budget)" = "0 1"
	expect "the longest record" "$(reservation 1 longest_us)" -le "$first"
	expect_attribute deadline_misses -eq 0

	# Asking again for the same terms keeps the counts.
	reserve 1 "${TERMS[@]}"
	expect records "$(reservation 1 records)" -eq 1
	reserve 1 --off
	expect "the reservations" "$(reserved_partitions)" = "${DISK}2"
	expect_failure reserve 1 --off
}

late_record_is_counted_and_traced() {
	partitioned_disk t_prog=50 t_bers=200
	reserve 1 "${TERMS[@]}"
	echo >$TRACING/trace
	echo 1 >$TRACING/events/pnftl/pnftl_deadline_miss/enable
	record 1 4
	echo 0 >$TRACING/events/pnftl/pnftl_deadline_miss/enable
	expect_attribute deadline_misses -eq 1
	expect misses "$(reservation 1 misses)" -eq 1
	grep -q "partition=1 record=$(reservation 1 longest_us)/$(reservation 1 deadline_us)" \
		$TRACING/trace
}

refusal_leaves_the_earlier_reservation() {
	partitioned_disk
	reserve 1 "${TERMS[@]}"
	refused period 1 --record 4 --period 5ms
	refused deadline 1 "${TERMS[@]}" --deadline 1ms
	refused partition '' "${TERMS[@]}"
	expect "the period" "$(reservation 1 period_us)" -eq 100000

	printf '%s\n' 65,512 | sfdisk --quiet "/dev/$DISK"
	refused 'page|align' 1 "${TERMS[@]}"
	FRONTEND=blktrans reload
	refused native 1 "${TERMS[@]}"
	reload format=always scheme=hybrid
	refused 'scheme|hybrid' '' "${TERMS[@]}"
}

reservation_lasts_as_long_as_its_partition() {
	partitioned_disk
	reserve 1 "${TERMS[@]}"
	reserve 2 "${TERMS[@]}"
	blockdev --rereadpt "/dev/$DISK"
	expect "the reservations" "$(reserved_partitions)" = "${DISK}1 ${DISK}2"

	mark_log
	printf '%s\n' 64,512 576,1024 | sfdisk --quiet "/dev/$DISK"
	expect "the reservations" "$(reserved_partitions)" = "${DISK}1"
	new_log | grep -q "reservation of ${DISK}2 has ended"
}

manuals_set_up_keeps_its_deadline() {
	[[ -d /sys/kernel/debug/sched/fair_server ]] || skip "the set-up is for Linux 6.12 and later"
	load_chip luns=1 blocks=160 pages=64 page_size=4096 spare_size=224 t_r=25 t_prog=700 \
		t_bers=2000 t_cycle=25
	add_partition data 0 156
	sed -n '/^On a PREEMPT_RT kernel/,/^[^ ]/s/^  //p' Documentation/deadline.rst >"$WORK/commands"
	bash -e "$WORK/commands" >"$WORK/answer" 2>&1 || fail "$(<"$WORK/answer")"
	umount /mnt
	expect records "$(reservation 1 records)" -ge 100
	expect_attribute deadline_misses -eq 0
	echo "the deadline is $(reservation 1 deadline_us) us"
	grep -qF "**$(reservation 1 deadline_us | sed 's/...$/,&/')**" Documentation/deadline.rst
}

add_case manuals_set_up_keeps_its_deadline
add_case fua_write_survives_a_cut
add_case write_zeroes_programs_only_the_partial_pages
add_case urgent_record_completes_before_an_earlier_bulk_write
add_case idle_class_waits_but_does_not_starve
add_case records_are_counted_for_each_reservation
add_case late_record_is_counted_and_traced
add_case refusal_leaves_the_earlier_reservation
add_case reservation_lasts_as_long_as_its_partition
run_cases
