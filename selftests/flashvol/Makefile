# SPDX-License-Identifier: GPL-2.0
# libflashvol on the simulated cell array, under ASan and UBSan.

FLAGS = $(SANITIZE)

.PHONY: run soak
run soak:

include ../lib/host.mk

COMPILE += -I$(TOP)/tools -I$(TOP)/tools/libflashvol
LINK += -pthread

# subject.c opens volumes in place of open.c, and check.c hears the core's log.
LIBRARY := $(addprefix tools/libflashvol/,error.c io.c nand.c nand_find.c scheme.c volume.c \
	example/ring.c test/conformance.c) tools/cli/mtd_chip.c

run soak: $(O)/tests
	$< $@

$(O)/tests: $(call objects,$(wildcard *.c) $(LIBRARY)) $(RIG) $(KTAP)
	$(LINK)

-include $(wildcard $(O)/tools/libflashvol/*/*.d)
