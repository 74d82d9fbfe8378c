# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Simulated chips, their MTDs and the kernel's log. Loading a chip sets $MTD to
# its MTD's number.

# shellcheck source=selftests/guest/lib/ktap.sh
. "$(dirname "${BASH_SOURCE[0]}")/ktap.sh"

SIM=/sys/kernel/debug/onfi_sim

# Two LUNs of 4 MiB, with short times so that wrapping them is quick.
SMALL_CHIP=(luns=2 blocks=64 pages=32 page_size=2048 spare_size=64
	t_r=5 t_prog=20 t_bers=50 t_cycle=1)

# Sets $MTD to the number of the MTD named $1.
find_mtd() {
	local file

	for file in /sys/class/mtd/mtd*/name; do
		if [[ -e $file && $(<"$file") == "$1" ]]; then
			MTD=${file//[^0-9]/}
			return
		fi
	done
	fail "no MTD is named '$1'"
}

mtd_attribute() {
	echo "$(<"/sys/class/mtd/mtd$MTD/$1")"
}

load_driver() {
	modprobe onfi_nand "$@"
	find_mtd onfi_sim
}

# load_chip [PARAMETER...]: the small chip, with these of onfi_sim's changed.
load_chip() {
	local parameter
	local -A chosen=()

	for parameter in "${SMALL_CHIP[@]}" "$@"; do
		chosen[${parameter%%=*}]=$parameter
	done
	modprobe onfi_sim "${chosen[@]}"
	load_driver
}

# load_nandsim 512|2048|4096|mlc [PARAMETER...]: a chip of 64 blocks.
load_nandsim() {
	local -A ids=([512]='0x20,0x33' [2048]='0x20,0xa2,0x00,0x15'
		[4096]='0x20,0xa2,0x00,0x26' [mlc]='0x20,0xa2,0x04,0x15')

	modprobe nandsim id_bytes="${ids[$1]}" overridesize=6 "${@:2}"
	find_mtd "NAND simulator partition 0"
}

# add_partition NAME FIRST_BLOCK BLOCKS, on onfi_sim. Sets $MTD to it.
add_partition() {
	local size

	find_mtd onfi_sim
	size=$(mtd_attribute erasesize)
	mtdpart add "/dev/mtd$MTD" "$1" $(($2 * size)) $(($3 * size))
	find_mtd "$1"
}

# Unloads those of the named modules that are loaded.
unload() {
	local module

	for module; do
		[[ ! -e /sys/module/$module/initstate ]] || rmmod "$module"
	done
}

inject() {
	echo "$*" >"$SIM/inject"
}

chip_stat() {
	local name value

	while read -r name value; do
		if [[ $name == "$1" ]]; then
			echo "$value"
			return
		fi
	done <"$SIM/stats"
	fail "onfi_sim does not count $1"
}

# Clearing must not hide what the chip has already objected to.
clear_chip_stats() {
	expect protocol_errors "$(chip_stat protocol_errors)" -eq 0
	echo 0 >"$SIM/stats"
}

expect_chip_unwritten() {
	expect "the number of programs" "$(chip_stat programs)" -eq 0
	expect "the number of erases" "$(chip_stat erases)" -eq 0
}

mark_log() {
	log_mark="selftest mark $BASHPID $EPOCHREALTIME"
	echo "$log_mark" >/dev/kmsg
}

# Prints what the kernel has logged since mark_log.
new_log() {
	# Busybox's dmesg has no --notime.
	dmesg | sed "1,/$log_mark/d; s/^\[[ 0-9.]*\] //"
}
