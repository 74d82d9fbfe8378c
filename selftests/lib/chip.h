/* SPDX-License-Identifier: GPL-2.0 */
/* The simulated cell array as a &struct pnftl_chip, with faults on demand. */
#ifndef TEST_CHIP_H
#define TEST_CHIP_H

#include "drivers/sim/array.h"
#include "ftl/format/flash.h"

/* Reads with this many flips are reported as close to the limit. */
#define CHIP_WEAK_FLIPS	3
#define CHIP_ECC_BITS	4
#define CHIP_DEEP_PAGES	15

/**
 * struct geometry - a chip, with the reference chip's times
 * @luns: 0 means 1
 * @blocks: in a LUN
 * @pages: in a block
 * @page_size: in bytes
 * @mlc: as in &struct sim_array_config
 * @persistent: likewise
 * @disturb_reads: likewise
 * @endurance: likewise
 */
struct geometry {
	u32 luns;
	u32 blocks;
	u32 pages;
	u32 page_size;
	bool mlc;
	bool persistent;
	u32 disturb_reads;
	u32 endurance;
};

/**
 * struct chip - a chip under test
 * @pnftl: what the FTL sees
 * @array: its cells
 * @marks: an &enum pnftl_mark for each block
 * @seed: for what unreliable pages read as
 * @choose: decides that instead, if set
 * @fate: decides how a program or an erase ends, if set
 * @history: a digest of the programs and erases while @fate is set, and of how they ended
 * @cut_in: power fails during the Nth program or erase from now; 0 for never
 * @fail_in: for each &enum pnftl_op, the Nth from now fails; 0 for never
 * @fail_count: and so many in a row
 * @failing_block: the next program of this block, plus one, fails
 * @error: if set, every program and erase gives this, and does nothing
 * @read_error: likewise for reads
 * @miscorrect: this page, plus one, reads with a wrong byte and no error
 * @always_weak: every read is reported as close to the ECC's limit
 * @erased_flips: one in so many erased pages has a flipped bit, and gives -EBADMSG; or 0
 * @gentle_erases: an erase that is cut does no harm or, like one that fails, leaves at most
 *	two pages that can ever read well; the last resort assumes that
 * @survivors: for each block that such an erase has hit, those two pages plus one
 * @dead_luns: those without power; the others are then about to lose it
 * @failures: programs and erases that have failed with the power on
 * @shallow_erases: erases of a block with some programmed pages, but fewer than Micron's 15
 * @last_read: the page that was read last
 * @last_erased: the block whose erase was begun last
 */
struct chip {
	struct pnftl_chip pnftl;
	struct sim_array *array;
	u8 *marks;
	u64 seed;
	unsigned int (*choose)(unsigned int n);
	enum sim_outcome (*fate)(void);
	u64 history;
	u32 cut_in;
	u32 fail_in[PNFTL_OPS];
	u32 fail_count;
	u32 failing_block;
	int error;
	int read_error;
	u32 miscorrect;
	bool always_weak;
	u32 erased_flips;
	bool gentle_erases;
	u16 (*survivors)[2];
	u64 dead_luns;
	u32 failures;
	u32 shallow_erases;
	u32 last_read;
	u32 last_erased;
};

void chip_init(struct chip *chip, const struct geometry *geometry, u64 seed);
void chip_copy(struct chip *chip, const struct chip *from);
void chip_exit(struct chip *chip);
void chip_factory_bad(struct chip *chip, u32 block);
u32 chip_marked_bad(const struct chip *chip);
u64 chip_changes(struct chip *chip);
const u8 *chip_peek(struct chip *chip, u32 page);
void chip_forge(struct chip *chip, u32 page, const void *data);

static inline u32 chip_pages(const struct chip *chip)
{
	return chip->pnftl.blocks * chip->pnftl.block_pages;
}

static inline struct sim_array_stats *chip_stats(struct chip *chip)
{
	return sim_array_stats(chip->array);
}

#endif
