#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The tree builds when it is dropped into a kernel's, built in and as modules.
# tinyconfig is 32-bit, so the link also finds 64-bit divisions.
#
# soak: 6.12

# shellcheck source=selftests/guest/lib/ktap.sh
. "$(dirname "$0")/../guest/lib/ktap.sh"

HOME_IN_KERNEL=drivers/mtd/pnftl
OPTIONS=(MTD_PNFTL MTD_NAND_ONFI_CTRL MTD_NAND_ONFI_SIM)
NEEDED=(MODULES BLOCK MTD MTD_RAW_NAND SYSFS DEBUG_FS PRINTK)

# The kernel is a tree of links to the cached one, which must stay as it is.
drop_into_kernel() {
	cp -rs "$(tools/setup source)" "$WORK/linux"
	mkdir "$WORK/linux/$HOME_IN_KERNEL"
	tar -c --exclude='*.o' --exclude='.*' Kbuild Kconfig Makefile drivers ftl |
		tar -xC "$WORK/linux/$HOME_IN_KERNEL"
	sed -i "\$a obj-y += pnftl/" "$WORK/linux/drivers/mtd/Makefile"
	sed -i "/^endif # MTD/i source \"$HOME_IN_KERNEL/Kconfig\"" \
		"$WORK/linux/drivers/mtd/Kconfig"
}

# build y|m
build() {
	{
		printf 'CONFIG_%s=y\n' "${NEEDED[@]}"
		printf "CONFIG_%s=$1\n" "${OPTIONS[@]}"
	} >"$WORK/fragment"
	configure_kernel "$WORK/linux" "$WORK/out" "$WORK/fragment"
	kernel_make -C "$WORK/out" vmlinux modules
}

builds_in_and_as_modules() {
	local module

	. tools/lib/common.sh
	. tools/lib/kernels.sh
	drop_into_kernel
	build y
	for module in pnftl onfi_nand onfi_sim; do
		grep -q "/$module.ko\$" "$WORK/out/modules.builtin"
	done
	build m
	for module in pnftl onfi_nand onfi_sim; do
		grep -q "/$module.o\$" "$WORK/out/modules.order"
	done
}

add_case builds_in_and_as_modules
run_cases
