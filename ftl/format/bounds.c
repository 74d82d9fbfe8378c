// SPDX-License-Identifier: GPL-2.0
/*
 * An anchor page names its own block, so where it is found shows how far the partition's
 * start has moved. The first release's pages do not, but they name up to three other blocks
 * that can be recognised: the parent anchor, and the two ends of the log. The disk has
 * moved if more of those "landmarks" are found at some other distance than in their places.
 *
 * If the new bounds leave out every anchor, the disk is refused in any case. A log page can
 * then still say what the bounds were.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "bounds.h"

/* An old copy of the log can stand in for one landmark, so it takes two to be sure. */
#define CERTAIN_LANDMARKS	2

enum landmark { PARENT, LOG_HEAD, LOG_NEXT, LANDMARKS };

/**
 * struct search - a search for where a lane really starts
 * @flash: the whole chip, as the partition now shows it
 * @anchor: the last valid page of an anchor block
 * @block: that block
 * @buf: room for a page
 * @gaps: the order of the lane's blocks
 * @expected: the block of each &enum landmark if nothing has moved, or %PNFTL_NO_BLOCK
 * @unknown: the anchor names landmarks, and none of them is anywhere
 */
struct search {
	struct pnftl_flash flash;
	struct pnftl_anchor_page anchor;
	u32 block;
	void *buf;
	struct pnftl_gaps gaps;
	u32 expected[LANDMARKS];
	bool unknown;
};

/* A new factory image has no list of its gaps, but those are the blocks that are bad now. */
static void load_gaps(struct search *s, u32 first_block)
{
	const struct pnftl_anchor_page *anchor = &s->anchor;
	struct pnftl_gaps *gaps = &s->gaps;

	*gaps = (struct pnftl_gaps) { .blocks = le32_to_cpu(anchor->super.blocks) };
	if (le32_to_cpu(anchor->gap_bytes) != PNFTL_GAPS_UNKNOWN) {
		pnftl_gaps_load(gaps, anchor->gaps, le32_to_cpu(anchor->gap_bytes));
		return;
	}
	for (u32 at = 0; at < s->flash.chip->blocks - first_block &&
	     at - gaps->count < le32_to_cpu(anchor->image_blocks); at++)
		if (pnftl_flash_mark(&s->flash, first_block + at) > 0 && !pnftl_gaps_add(gaps, at))
			return;
}

static u32 expected_block(const struct search *s, u32 nr)
{
	if (nr >= s->gaps.blocks)
		return PNFTL_NO_BLOCK;
	return le32_to_cpu(s->anchor.super.first_block) + pnftl_gaps_position(&s->gaps, nr);
}

/*
 * A parent that had announced a root is named only by its era. Cut attaches leave other
 * blocks of that era right beside it, but those have nothing after their headers.
 */
static bool has_parents_rank(struct search *s, u32 block, u64 generation)
{
	u64 rank = le64_to_cpu(s->anchor.parent_generation);

	if (generation == rank)
		return true;
	return (generation | PNFTL_ERA) == rank &&
	       pnftl_meta_read(&s->flash, block, PNFTL_ANCHOR_START, s->buf,
			       PNFTL_ANCHOR_MAGIC) != PNFTL_META_ERASED;
}

/* Returns the landmark that a block is, or %LANDMARKS. A block that cannot be read is none. */
static enum landmark identify_block(struct search *s, u32 block)
{
	const struct pnftl_anchor_page *anchor = &s->anchor, *other = s->buf;
	const struct pnftl_log_page *log_page = s->buf;
	u64 base = le64_to_cpu(anchor->log_base);
	int found;

	if (block >= s->flash.chip->blocks)
		return LANDMARKS;
	found = pnftl_meta_read(&s->flash, block, 0, s->buf, PNFTL_LOG_MAGIC);
	if (pnftl_meta_valid(found) && log_page->header.disk_id == anchor->header.disk_id &&
	    log_page->lane == anchor->super.lane) {
		if (le64_to_cpu(log_page->number) == base)
			return LOG_NEXT;
		if (le64_to_cpu(log_page->number) + s->flash.safe_pages == base)
			return LOG_HEAD;
	}
	if (found == PNFTL_META_OTHER && pnftl_looks_like_meta(other) &&
	    other->header.disk_id == anchor->header.disk_id &&
	    other->super.lane == anchor->super.lane && other->generation != anchor->generation &&
	    has_parents_rank(s, block, le64_to_cpu(other->generation)))
		return PARENT;
	return LANDMARKS;
}

static u32 count_landmarks(struct search *s, int shift)
{
	u32 count = 0;

	for (enum landmark mark = 0; mark < LANDMARKS; mark++)
		count += s->expected[mark] != PNFTL_NO_BLOCK &&
			 identify_block(s, s->expected[mark] + shift) == mark;
	return count;
}

static void expect_landmarks(struct search *s)
{
	load_gaps(s, min(le32_to_cpu(s->anchor.super.first_block), s->block));
	s->expected[PARENT] = expected_block(s, le32_to_cpu(s->anchor.parent_block));
	s->expected[LOG_HEAD] = expected_block(s, le32_to_cpu(s->anchor.log_head));
	s->expected[LOG_NEXT] = expected_block(s, le32_to_cpu(s->anchor.log_next));
}

static int shift_by_landmarks(struct search *s)
{
	u32 named = 0, best = count_landmarks(s, 0);
	int shift = 0;

	for (enum landmark mark = 0; mark < LANDMARKS; mark++)
		named += s->expected[mark] != PNFTL_NO_BLOCK;
	for (u32 block = 0; best < min_t(u32, named, CERTAIN_LANDMARKS) &&
	     block < s->flash.chip->blocks; block++) {
		enum landmark mark = identify_block(s, block);
		u32 count = 0;

		if (mark != LANDMARKS && s->expected[mark] != PNFTL_NO_BLOCK)
			count = count_landmarks(s, block - s->expected[mark]);
		if (count > best) {
			best = count;
			shift = block - s->expected[mark];
		}
		cond_resched();
	}
	s->unknown = named && !best;
	return shift;
}

/* How many blocks later than expected the anchor's lane starts. */
static int find_shift(struct search *s)
{
	u32 own;

	expect_landmarks(s);
	own = expected_block(s, le32_to_cpu(s->anchor.own_block) - 1);
	return own == PNFTL_NO_BLOCK ? shift_by_landmarks(s) : s->block - own;
}

static bool outranks_anchor(const struct search *s, const struct pnftl_anchor_page *page)
{
	if (le32_to_cpu(page->header.version) != PNFTL_VERSION)
		return false;
	return s->block == PNFTL_NO_BLOCK ||
	       (page->header.disk_id == s->anchor.header.disk_id &&
		le64_to_cpu(page->generation) >= le64_to_cpu(s->anchor.generation));
}

/* A move can push the newest anchor out of the area in which a scan looks. */
static void find_newest_anchor(struct search *s)
{
	const struct pnftl_anchor_page *page = s->buf;

	for (u32 block = 0; block < s->flash.chip->blocks; block++) {
		for (u32 slot = 0; slot < s->flash.safe_pages; slot++) {
			if (pnftl_flash_mark(&s->flash, block) != PNFTL_MARK_GOOD ||
			    !pnftl_meta_valid(pnftl_meta_read(&s->flash, block, slot, s->buf,
							      PNFTL_ANCHOR_MAGIC)) ||
			    !outranks_anchor(s, page))
				break;
			s->anchor = *page;
			s->block = block;
		}
		cond_resched();
	}
}

/* Whether an anchor of the first release's leaves any doubt. */
static bool needs_search(struct search *s)
{
	if (s->anchor.own_block || s->anchor.super.lane)
		return false;
	expect_landmarks(s);
	return count_landmarks(s, 0) < CERTAIN_LANDMARKS;
}

/* Takes the MTD's former size from the newest log block, and returns how far its start has moved. */
static int shift_by_log(struct search *s)
{
	const struct pnftl_chip *chip = s->flash.chip;
	const struct pnftl_log_extension *bounds = pnftl_log_extension(s->buf, chip->page_size);
	const struct pnftl_log_page *page = s->buf;
	u64 newest = 0;
	int shift = 0;

	for (u32 block = 0; block < chip->blocks; block++) {
		cond_resched();
		if (pnftl_flash_mark(&s->flash, block) != PNFTL_MARK_GOOD ||
		    !pnftl_meta_valid(pnftl_meta_read(&s->flash, block, 0, s->buf, PNFTL_LOG_MAGIC)) ||
		    !pnftl_log_has_bounds(page) || le64_to_cpu(page->number) < newest)
			continue;
		newest = le64_to_cpu(page->number);
		s->anchor.super.mtd_blocks = bounds->mtd_blocks;
		/* An image is made without knowing where it will be. */
		shift = le32_to_cpu(page->flags) & PNFTL_LOG_IMAGE ? 0 :
			le32_to_cpu(bounds->start_block) - chip->start_block;
	}
	return shift;
}

static int refuse_other_bounds(const struct search *s, int shift)
{
	struct pnftl_chip *chip = s->flash.chip;
	u32 had = le32_to_cpu(s->anchor.super.mtd_blocks), start = chip->start_block + shift;
	u32 kib = chip->block_kib ? chip->block_kib : chip->block_pages * chip->page_size / 1024;

	if (s->unknown && had != chip->blocks)
		return pnftl_refuse(chip, PNFTL_REFUSED_OTHER_GEOMETRY, had, chip->block_pages,
				    chip->page_size, chip->blocks, chip->block_pages, chip->page_size);
	if (shift)
		return pnftl_refuse(chip, PNFTL_REFUSED_START_MOVED, had, start, had * kib,
				    start * kib, chip->blocks, chip->start_block);
	if (had > chip->blocks)
		return pnftl_refuse(chip, PNFTL_REFUSED_END_CUT_OFF, had, start, had * kib,
				    start * kib, chip->blocks);
	return 0;
}

/**
 * pnftl_check_bounds() - refuse a disk whose partition has moved or shrunk
 * @flash: a lane or the whole chip, with its blocks in the chip's order
 * @anchor: the last valid page of a scan's winner; or NULL, to look for one in every block
 * @position: where the winner is in @flash
 * @buf: room for a page
 *
 * Return: 0, also if there is no anchor; -ENOMEM; or a refusal's error.
 */
int pnftl_check_bounds(struct pnftl_flash *flash, const struct pnftl_anchor_page *anchor,
		       u32 position, void *buf)
{
	struct search *s = kzalloc(sizeof(*s), GFP_KERNEL);
	int shift = 0, err;

	if (!s)
		return -ENOMEM;
	s->flash = *flash;
	s->flash.first_block = 0;
	s->block = PNFTL_NO_BLOCK;
	s->buf = buf;

	if (anchor) {
		s->anchor = *anchor;
		s->block = flash->first_block + position;
	}
	if (!anchor || needs_search(s))
		find_newest_anchor(s);

	/* All lanes move together, so the first one's landmarks are enough. */
	if (s->block == PNFTL_NO_BLOCK)
		shift = shift_by_log(s);
	else if (s->anchor.own_block || !flash->first_block)
		shift = find_shift(s);
	err = refuse_other_bounds(s, shift);
	kfree(s);
	return err;
}
