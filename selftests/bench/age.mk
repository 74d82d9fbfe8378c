# SPDX-License-Identifier: GPL-2.0
#
# Aged images of the reference chip, by its number of LUNs, and of one ten times
# the size. Named "Makefile", this would make selftests/run take the directory
# for one of tests.

FLAGS = -O2

.PHONY: images
images:

include ../lib/host.mk

images: $(O)/1.img $(O)/4.img $(O)/10-gib

$(O)/%.img: $(O)/age
	$< image $* 1024 >$@.new
	mv $@.new $@

$(O)/10-gib: $(O)/age
	rm -rf $@ $@.new
	mkdir $@.new
	$< metadata 4 10240 $@.new
	mv $@.new $@

$(O)/age: $(call objects,age.c) $(RIG)
	$(LINK)

# Every object depends on a file of that name.
vpath Makefile ../search
