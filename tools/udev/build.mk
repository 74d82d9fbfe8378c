# SPDX-License-Identifier: GPL-2.0

INSTALL += install-udev

install-udev:
	install -D -m 644 -t "$$DESTDIR$$UDEVDIR/rules.d" udev/60-pnftl.rules
