# SPDX-License-Identifier: GPL-2.0
#
# Aged images of the reference chip, by its number of LUNs. Named "Makefile", it
# would make selftests/run take this for a directory of tests.

FLAGS = -O2

.PHONY: images
images:

include ../lib/host.mk

images: $(O)/1.img $(O)/4.img

$(O)/%.img: $(O)/age
	$< image $* >$@.new
	mv $@.new $@

$(O)/age: $(call objects,age.c) $(RIG)
	$(LINK)

# Every object depends on a file of that name.
vpath Makefile ../search
