// SPDX-License-Identifier: GPL-2.0
/*
 * The scan for factory defects.
 *
 * ONFI 1.0 lets the factory mark a block with 00h, or 0000h on a wide bus,
 * anywhere in the spare area of its first or last page. That rule is for a new
 * chip: on a used one, ECC bytes would condemn one block in five. So it counts
 * only in a block that is otherwise erased. The customary place at the start of
 * the spare area, which hosts leave alone, counts in any block.
 */
#include <linux/slab.h>
#include <linux/string.h>

#include "lun.h"

/* More cleared bits in a spare area are somebody's data, such as a cleanmarker. */
#define MAX_SPARE_FLIPS	4

static u32 cleared_bits(const u8 *bytes, u32 len)
{
	return len * BITS_PER_BYTE - memweight(bytes, len);
}

/* Reads a page's spare area, and its data too if @whole, to their places in @buf. */
static int read_raw(struct onfi_lun *lun, u32 page, u8 *buf, bool whole)
{
	const struct onfi_geometry *geometry = &onfi_package_of(lun)->geometry;
	struct mtd_oob_ops ops = {
		.mode = MTD_OPS_RAW,
		.len = whole ? geometry->page_size : 0,
		.datbuf = whole ? buf : NULL,
		.ooblen = geometry->spare_size,
		.oobbuf = buf + geometry->page_size,
	};

	return min(onfi_lun_read(lun, page, 0, &ops), 0);
}

/* Turns each mark into erased bytes. Returns whether there was any. */
static bool lift_marks(const struct onfi_package *package, u8 *spare)
{
	unsigned int width = package->bus.wide ? 2 : 1, i;
	bool found = false;

	for (i = 0; i + width <= package->geometry.spare_size; i += width) {
		if (!memchr_inv(spare + i, 0, width)) {
			memset(spare + i, 0xff, width);
			found = true;
		}
	}
	return found;
}

/* Returns 1 if a block holds only marks and correctable flips, 0, or an error. */
static int otherwise_erased(struct onfi_lun *lun, u32 block, u8 *buf)
{
	const struct onfi_package *package = onfi_package_of(lun);
	const struct onfi_geometry *geometry = &package->geometry;
	u32 max_flips = lun->chip.ecc.strength * lun->chip.ecc.steps;
	u8 *spare = buf + geometry->page_size;
	u32 page;
	int err;

	for (page = 0; page < geometry->pages; page++) {
		err = read_raw(lun, block * geometry->pages + page, buf, true);
		if (err)
			return err;
		lift_marks(package, spare);
		if (cleared_bits(buf, geometry->page_size) > max_flips ||
		    cleared_bits(spare, geometry->spare_size) > MAX_SPARE_FLIPS)
			return 0;
	}
	return 1;
}

/* Returns 1 if a block is marked as defective, 0, or an error. */
static int is_defective(struct onfi_lun *lun, u32 block, u8 *buf)
{
	const struct onfi_package *package = onfi_package_of(lun);
	const struct onfi_geometry *geometry = &package->geometry;
	/* Before ONFI, some makers marked the second page. */
	const u32 pages[] = { 0, geometry->pages - 1, 1 };
	u8 *spare = buf + geometry->page_size;
	bool marked = false;
	unsigned int i;
	int err;

	for (i = 0; i < ARRAY_SIZE(pages) - geometry->onfi; i++) {
		err = read_raw(lun, block * geometry->pages + pages[i], buf, false);
		if (err)
			return err;
		/* One cleared bit is a flip, not a mark. */
		if (hweight8(spare[lun->chip.badblockpos]) < BITS_PER_BYTE - 1)
			return 1;
		marked |= lift_marks(package, spare);
	}
	return marked ? otherwise_erased(lun, block, buf) : 0;
}

/**
 * onfi_scan_defects() - enter a LUN's factory defects in its table in RAM
 * @lun: the LUN
 *
 * Return: 0 or a negative error code.
 */
int onfi_scan_defects(struct onfi_lun *lun)
{
	const struct onfi_package *package = onfi_package_of(lun);
	const struct onfi_geometry *geometry = &package->geometry;
	u8 *buf = kmalloc(geometry->page_size + geometry->spare_size, GFP_KERNEL);
	u32 block, found = 0;
	int ret = 0;

	if (!buf)
		return -ENOMEM;
	for (block = 0; ret >= 0 && block < geometry->blocks; block++) {
		ret = is_defective(lun, block, buf);
		if (ret > 0) {
			set_bit_le(block, lun->bbt.bad);
			found++;
		}
	}
	kfree(buf);
	if (ret < 0)
		return ret;
	dev_info(package->dev, "LUN %u has no bad-block table; the scan found %u factory defects\n",
		 onfi_lun_number(lun), found);
	return 0;
}
