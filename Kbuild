# SPDX-License-Identifier: GPL-2.0

# Out of tree nobody runs Kconfig, so make its choices here: all are modules.
ifneq ($(KBUILD_EXTMOD),)
pnftl-options := CONFIG_MTD_PNFTL CONFIG_MTD_NAND_ONFI_CTRL \
		 CONFIG_MTD_NAND_ONFI_SIM
$(foreach option,$(pnftl-options),$(eval export $(option) := m))
subdir-ccflags-y += $(pnftl-options:%=-D%_MODULE=1)
endif

obj-y += $(patsubst $(src)/%Kbuild,%,$(wildcard $(src)/drivers/Kbuild $(src)/ftl/Kbuild))
