# SPDX-License-Identifier: GPL-2.0

ALL += $(O)/bin/pnftl
INSTALL += install-pnftl

$(O)/bin/pnftl: $(call objects,$(wildcard pnftl/*.c)) $(CLI) $(CORE)
	$(LINK)

install-pnftl: $(O)/bin/pnftl
	install -D -m 755 -t "$$DESTDIR$$BINDIR" $<
