# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# QEMU's ARM boards akita and spitz. A guest's files are in $WORK: its NAND, its
# console, and the output of its job.

# make_dtb KERNEL_SOURCE FILE
make_dtb() {
	cpp -nostdinc -undef -x assembler-with-cpp -I "$1/include" -I "$1/arch/arm/boot/dts" \
		selftests/onfi/akita/akita.dts | dtc -q -O dtb -o "$2"
}

# make_initrd ROOT
make_initrd() {
	(cd "$1" && find . | cpio -o -H newc -R 0:0 --quiet) | gzip -1 >"$WORK/initrd"
}

# make_nand BOARD
make_nand() {
	local -A mib=([akita]=128 [spitz]=16)

	head -c "${mib[$1]}M" /dev/zero | tr '\0' '\377' >"$WORK/nand"
}

# start_board BOARD SECONDS QEMU_OPTION...: in the background, so that $! names it.
start_board() {
	: >"$WORK/console"
	: >"$WORK/output"
	timeout "$2" qemu-system-arm -M "$1" -display none -nic none -monitor none \
		-audiodev none,id=sound -global wm8750.audiodev=sound \
		-drive "if=mtd,format=raw,file=$WORK/nand" \
		-serial "file:$WORK/console" -serial "file:$WORK/output" "${@:3}" </dev/null &
}
