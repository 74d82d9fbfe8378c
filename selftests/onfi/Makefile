# SPDX-License-Identifier: GPL-2.0
# The chip model's cell array, on the host under ASan and UBSan.

FLAGS = $(SANITIZE)

.PHONY: run soak
run soak:

include ../lib/host.mk

run soak: $(O)/tests
	$< $@

$(O)/tests: $(call objects,$(wildcard *.c) drivers/sim/array.c check.c) $(KTAP)
	$(LINK)
