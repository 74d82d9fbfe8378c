// SPDX-License-Identifier: GPL-2.0
/*
 * Sanitizing a lane: erasing every block that may hold data which is out of date.
 *
 * A write or a discard only changes the map. The old page stays on flash until its block is
 * next erased, which in a cold or a spare block may be never. The log keeps its checksum too.
 *
 * Sanitizing starts by flagging all such blocks. Any erase clears a block's flag, so garbage
 * collection helps, and other I/O can never add to the work. The lane is sanitized when no
 * flag is left. Three passes go over the blocks, in an order that erases most of them just once:
 *
 *  1. Blocks of data are emptied. The scheme moves their valid pages, as it does for scrubbing.
 *  2. The log is made to move on, by commits, until it has let go of its flagged blocks.
 *  3. What is still flagged is free or spare, or will be after a commit, and is erased.
 *
 * Each step fires at most one transition of the net. A block is erased only in a state in
 * which it could also be taken for data or for an anchor, so a cut is as harmless as at any
 * other time. The flags are in RAM, and after a cut sanitizing must start again.
 */

#include <linux/bitmap.h>
#include <linux/errno.h>
#include <linux/kernel.h>

#include "internal.h"

enum sanitize_pass {
	PASS_DATA,
	PASS_LOG,
	PASS_UNUSED,
};

static enum sanitize_pass first_pass_for(const struct pnftl_block *block)
{
	if (block->state == PNFTL_BLOCK_OPEN || block->state == PNFTL_BLOCK_FULL)
		return PASS_DATA;
	return block->state == PNFTL_BLOCK_LOG ? PASS_LOG : PASS_UNUSED;
}

/* An anchor block was erased before use, and says nothing about the data. */
static bool needs_sanitizing(const struct pnftl_media *media, const struct pnftl_block *block)
{
	return pnftl_block_good(block) && block->state != PNFTL_BLOCK_ANCHOR &&
	       block->valid < media->flash.chip->block_pages &&
	       !test_bit(pnftl_block_nr(&media->pool, block), media->pool.sanitized);
}

/**
 * pnftl_lane_sanitize_begin() - flag the blocks that sanitizing must erase
 * @lane: has committed the changes whose old data is to go; no flash is touched
 */
void pnftl_lane_sanitize_begin(struct pnftl_lane *lane)
{
	struct pnftl_media *media = pnftl_lane_media(lane);
	struct pnftl_pool *pool = &media->pool;

	for (u32 nr = 0; nr < media->layout.blocks; nr++)
		pnftl_pool_set_unsanitized(pool, &pool->blocks[nr],
					   needs_sanitizing(media, &pool->blocks[nr]));
	/* A vote can hold a page's old entry beside its new one, and the next page repeats both. */
	media->log.repeats_unsanitized = true;
	lane->sanitize_pass = PASS_DATA;
	lane->sanitize_block = 0;
}

/* The last pass is repeated, since a copy of the log's head inherits the head's flag. */
static struct pnftl_block *next_unsanitized(struct pnftl_lane *lane)
{
	struct pnftl_pool *pool = &pnftl_lane_media(lane)->pool;

	while (pool->unsanitized) {
		struct pnftl_block *block = &pool->blocks[lane->sanitize_block];

		if (!pnftl_block_good(block))
			pnftl_pool_set_unsanitized(pool, block, false);
		if (block->unsanitized && first_pass_for(block) <= lane->sanitize_pass)
			return block;
		if (++lane->sanitize_block == pool->layout->blocks) {
			lane->sanitize_block = 0;
			lane->sanitize_pass += lane->sanitize_pass < PASS_UNUSED;
		}
	}
	return NULL;
}

static int sanitize_goal(struct pnftl_lane *lane, struct pnftl_block *block)
{
	const struct pnftl_scheme *scheme = lane->seq.scheme;
	struct pnftl_ftl *ftl = lane->seq.ftl;
	struct pnftl_media *media = &ftl->media;
	bool unused = block->state == PNFTL_BLOCK_FREE || block->state == PNFTL_BLOCK_SPARE;

	/* Erase counts wait for a commit, and a cut should not lose many of them. */
	if (unused && media->pool.dirty < media->layout.scheme_deltas) {
		media->pool.to_sanitize = block;
		return PNFTL_P_SANITIZED;
	}

	/* The other steps use space and log pages, but none that a request may need. */
	if (scheme->caught_up && !scheme->caught_up(ftl))
		return pnftl_lane_next_goal(lane, PNFTL_SERVING);
	if (pnftl_log_room(&media->log) <= media->log_lead && pnftl_log_may_move_on(&media->log))
		return PNFTL_P_LOG_PAGES;
	return scheme->sanitize_goal(ftl, first_pass_for(block) == PASS_DATA ? block : NULL);
}

/**
 * pnftl_lane_sanitize_step() - take sanitizing one step further
 * @lane: has no request, and is not recovering
 *
 * Return: how many blocks are still flagged. A lane that takes no writes makes no progress.
 */
u32 pnftl_lane_sanitize_step(struct pnftl_lane *lane)
{
	struct pnftl_pool *pool = &pnftl_lane_media(lane)->pool;
	struct pnftl_block *block = next_unsanitized(lane);
	int goal;

	if (!block || lane->read_only || pnftl_lane_in_doubt(lane))
		return pool->unsanitized;

	goal = sanitize_goal(lane, block);
	if (goal == PNFTL_NO_GOAL)
		pnftl_lane_handle_error(lane, 0);
	else if (!pnftl_lane_step_towards(lane, PNFTL_SERVING, goal))
		pnftl_lane_handle_error(lane, -EAGAIN);
	pnftl_lane_check_caught_up(lane);
	return pool->unsanitized;
}
