# SPDX-License-Identifier: GPL-2.0
# The tests of ftl/petri and of tools/nets. "files" checks every net and writes it to
# $(O); "manual" also renews the copies that the manual shows.
#
# packages: graphviz libxml2-utils

FLAGS = $(SANITIZE) -O0

.PHONY: run soak files manual
run soak files manual:

include ../lib/host.mk

NETS := $(RIG) $(call objects,tools/libflashvol/scheme.c \
	$(addprefix tools/nets/,model.c paper.c shipped.c))

run soak: $(O)/tests
	$< $@

files: $(O)/nets
	$< $(O)

manual: files
	cp $(addprefix $(O)/,$(notdir $(wildcard $(TOP)/Documentation/nets/*))) $(TOP)/Documentation/nets

$(O)/tests: $(call objects,$(wildcard *.c)) $(NETS) $(KTAP)
	$(LINK)

$(O)/nets: $(call objects,tools/nets/main.c) $(NETS)
	$(LINK)
