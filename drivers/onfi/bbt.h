/* SPDX-License-Identifier: GPL-2.0 */
/* A LUN's bad blocks, and the table in its last blocks that records them. */
#ifndef ONFI_BBT_H
#define ONFI_BBT_H

#include <linux/bitops.h>
#include <linux/types.h>

#define ONFI_BBT_BLOCKS	4

struct onfi_lun;

/**
 * struct onfi_bbt - the table in RAM
 * @bad: a little-endian bit for each block; may be read without the LUN's lock
 * @image: room for one copy, in whole pages
 * @newest: the highest generation seen or written
 * @generation: of the copy in each table block; 0 if it holds none
 */
struct onfi_bbt {
	unsigned long *bad;
	void *image;
	u32 newest;
	u32 generation[ONFI_BBT_BLOCKS];
};

static inline bool onfi_bbt_is_bad(const struct onfi_bbt *bbt, u32 block)
{
	return test_bit_le(block, bbt->bad);
}

int onfi_bbt_load(struct onfi_lun *lun);
int onfi_bbt_mark(struct onfi_lun *lun, u32 block);
int onfi_scan_defects(struct onfi_lun *lun);

#endif
