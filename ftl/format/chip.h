/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The flash chip, as pnftl sees it.
 *
 * Everything above this header reaches flash through five calls. The kernel
 * module implements them on an MTD, the tools on /dev/mtdN or on a dump, and the
 * tests on a simulated cell array. They deal in whole pages with ECC already
 * applied. pnftl never uses a page's OOB area.
 *
 * On MLC, two pages share their cells. The lower page is programmed first, and a
 * program of the upper page that is cut or that fails can ruin the lower one. A
 * "safe" page is one whose program endangers no other: a lower page on MLC, and
 * any page on SLC.
 */
#ifndef PNFTL_CHIP_H
#define PNFTL_CHIP_H

#include <linux/printk.h>
#include <linux/types.h>

#include "format.h"
#include "refusal.h"

/* The flash operations that take time. They also index a transition's costs. */
enum pnftl_op {
	PNFTL_OP_READ,
	PNFTL_OP_PROGRAM,
	PNFTL_OP_ERASE,
	PNFTL_OPS
};

/* What the driver's bad-block table says of a block. */
enum pnftl_mark {
	PNFTL_MARK_GOOD,
	PNFTL_MARK_BAD,
	PNFTL_MARK_RESERVED,	/* the driver uses it itself; this is no sign of wear */
};

/* A read's result when the data is right, but the ECC came close to its limit. */
#define PNFTL_READ_WEAK	1

struct pnftl_chip;

/**
 * struct pnftl_chip_ops - the calls that reach the flash
 * @read: Read a page. Returns 0, %PNFTL_READ_WEAK, or -EBADMSG if the page has
 *	more bit errors than the ECC can correct.
 * @program: Program a page. Returns 0, or -EIO if the chip reports a failure.
 * @erase: Erase a block. Returns 0, or -EIO if the chip reports a failure.
 * @mark: Look a block up in the bad-block table. Returns an &enum pnftl_mark.
 * @mark_bad: Mark a block bad. The driver may erase the block first, but must leave
 *	alone one that is bad or reserved already.
 *
 * Each may also return any other negative error, such as a timeout. Such an error
 * says nothing about the block. Lanes make these calls concurrently, each for its
 * own blocks.
 */
struct pnftl_chip_ops {
	int (*read)(struct pnftl_chip *chip, u32 block, u32 page, void *buf);
	int (*program)(struct pnftl_chip *chip, u32 block, u32 page, const void *buf);
	int (*erase)(struct pnftl_chip *chip, u32 block);
	int (*mark)(struct pnftl_chip *chip, u32 block);
	int (*mark_bad)(struct pnftl_chip *chip, u32 block);
};

/**
 * struct pnftl_chip - an MTD, or something that stands in for one
 * @ops: its calls
 * @name: how messages name it
 * @blocks: its size in erase blocks. If the MTD has grown since its disk was formatted,
 *	attach reduces this to the size that it had then.
 * @block_pages: pages in a block
 * @page_size: data bytes in a page
 * @start_block: where the MTD starts on its chip; the log notes it, for messages
 * @block_kib: for those, what a block takes of the chip; 0 if that is just its pages
 * @lun_blocks: blocks in a LUN, or 0 if that is unknown; only a format uses it
 * @lun_offset: how far into its first LUN the MTD starts, in blocks
 * @max_bad_blocks: how many blocks the datasheet allows to be bad in one LUN, or in the
 *	whole MTD if @lun_blocks is 0; or 0 if that is unknown. Only a format uses it.
 * @op_us: the datasheet's longest time for each &enum pnftl_op
 * @assumed_ops: a bit for each of those that is only a guess; see pnftl_chip_learn_times()
 * @lower: for each page of a block, the lower page that shares its cells, or its
 *	own number if it is a safe page; NULL for SLC
 * @refusal: why the last attach or format was refused; see pnftl_refuse()
 */
struct pnftl_chip {
	const struct pnftl_chip_ops *ops;
	const char *name;
	u32 blocks;
	u32 block_pages;
	u32 page_size;
	u32 start_block;
	u32 block_kib;
	u32 lun_blocks;
	u32 lun_offset;
	u32 max_bad_blocks;
	u32 op_us[PNFTL_OPS];
	u32 assumed_ops;
	const u16 *lower;
	struct pnftl_refusal refusal;
};

#define pnftl_err(chip, fmt, ...) \
	pr_err("pnftl: %s: " fmt "\n", (chip)->name, ##__VA_ARGS__)
#define pnftl_warn(chip, fmt, ...) \
	pr_warn_ratelimited("pnftl: %s: " fmt "\n", (chip)->name, ##__VA_ARGS__)
#define pnftl_info(chip, fmt, ...) \
	pr_info("pnftl: %s: " fmt "\n", (chip)->name, ##__VA_ARGS__)

/* The page that a failed program of @page can ruin; @page itself if it is safe. */
static inline u32 pnftl_lower_page(const struct pnftl_chip *chip, u32 page)
{
	return chip->lower ? chip->lower[page] : page;
}

/* The mask of a whole page's sectors. */
static inline u32 pnftl_all_sectors(const struct pnftl_chip *chip)
{
	return ~0U >> (32 - chip->page_size / PNFTL_SECTOR_SIZE);
}

int pnftl_check_chip(struct pnftl_chip *chip);
bool pnftl_pair_pages(u16 *lower, u32 pages, bool dist6);
void pnftl_chip_learn_times(struct pnftl_chip *chip, const u32 *recorded_us);
u32 pnftl_chip_us(const struct pnftl_chip *chip, const u32 *ops);

#endif
