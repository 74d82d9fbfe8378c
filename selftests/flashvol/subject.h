/* SPDX-License-Identifier: GPL-2.0 */
/* A simulated chip, which flashvol_open() opens under any name, and the volume on it. */
#ifndef TEST_SUBJECT_H
#define TEST_SUBJECT_H

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "chip.h"
#include "ktap.h"
#include "libflashvol/nand.h"

#define OK(call)	((call) ? FAIL("%s: %s", #call, flashvol_error()) : (void)0)
#define SAYS(words)	(strstr(flashvol_error(), words) ? (void)0 : \
			 FAIL("no '%s' in: %s", words, flashvol_error()))

extern struct chip chip;
extern struct flashvol *vol;
/* The volume's settings, from when it was last opened. */
extern u32 units, unit_size, page_size;
/* If set, flashvol_open() opens this instead of the chip. */
extern struct fv_store *other_store;

/* 16 blocks of 16 pages of 512 bytes, which give 6 erase units; and the same as MLC. */
extern const struct geometry tiny, tiny_mlc;

/* Replaces the chip with a blank one. */
void new_chip(const struct geometry *geometry, u64 seed);
/* Closes the volume if it is open, brings the power back, and opens it. */
void reopen(unsigned int flags);
/* Closes it as a power cut would, with nothing more written. */
void pull_plug(void);
struct flashvol_health health(void);

/* Bytes that differ for each @tag and address. */
void pattern(u8 *buf, u64 addr, size_t len, u32 tag);
void put(u64 addr, size_t len, u32 tag);
void expect(u64 addr, size_t len, u32 tag);
void expect_erased(u64 addr, size_t len);
/* The one page of the chip that has the write unit at @addr, as put() wrote it. */
u32 find_page(u64 addr, u32 tag);

#endif
