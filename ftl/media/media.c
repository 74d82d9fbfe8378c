// SPDX-License-Identifier: GPL-2.0
/* The media's part of a lane's net: its tokens, its goals and its transitions. */

#include <linux/bitmap.h>
#include <linux/errno.h>
#include <linux/kernel.h>

#include "media.h"

/**
 * pnftl_media_init() - allocate everything, ready for pnftl_log_load()
 * @media: zeroed; needs pnftl_media_exit() also after a failure
 * @chip: the chip
 * @root: what the scan found
 * @wear_threshold: see &struct pnftl_pool
 * @table: the scheme's calls, which get @media
 *
 * Return: 0 or -ENOMEM.
 */
int pnftl_media_init(struct pnftl_media *media, struct pnftl_chip *chip,
		     const struct pnftl_root *root, u32 wear_threshold,
		     const struct pnftl_table_ops *table)
{
	int err;

	media->layout = root->layout;
	media->gaps = root->gaps;
	media->area_unerased = !pnftl_root_has_log(root) && !root->area_erased;
	if (media->gaps.image_blocks)
		media->flash.gaps = &media->gaps;

	err = pnftl_flash_init(&media->flash, chip, root->layout.first_block);
	if (err)
		return err;
	err = pnftl_pool_init(&media->pool, &media->flash, &media->layout, wear_threshold);
	if (err)
		return err;
	err = pnftl_anchor_init(&media->anchor, &media->pool, root);
	if (err)
		return err;
	return pnftl_log_init(&media->log, &media->anchor, table, media);
}

/**
 * pnftl_media_exit() - free what pnftl_media_init() allocated
 * @media: the lane
 */
void pnftl_media_exit(struct pnftl_media *media)
{
	pnftl_log_exit(&media->log);
	pnftl_anchor_exit(&media->anchor);
	pnftl_pool_exit(&media->pool);
	pnftl_flash_exit(&media->flash);
}

/**
 * pnftl_media_build() - give every block its owner
 * @media: replayed, and with the scheme's valid counts set
 * @root: what the scan found
 *
 * Return: 0, -EUCLEAN if a block has two owners or the anchor is out of date, or the
 * chip's error.
 */
int pnftl_media_build(struct pnftl_media *media, const struct pnftl_root *root)
{
	int err;

	err = pnftl_pool_build(&media->pool);
	if (err)
		return err;
	err = pnftl_log_adopt(&media->log);
	if (err)
		return err;
	err = pnftl_anchor_adopt(&media->anchor, root);
	if (err)
		return err;

	if (root->block != PNFTL_NO_BLOCK &&
	    (root->doubtful || pnftl_pool_area_turned_bad(&media->pool))) {
		err = pnftl_log_check_newest(&media->log);
		if (err)
			return err;
	}

	/* The blocks that are kept for recovery can just as well wait as spares. */
	media->pool.extra_spares = min(pnftl_pool_spares_wanted(&media->pool), media->recovery_blocks);

	/* A new lane has no table yet to say which blocks are spares. */
	if (!media->log.chain.end)
		pnftl_pool_balance_spares(&media->pool);
	media->anchor.info.unclean_stops += !media->log.clean;
	return 0;
}

/**
 * pnftl_media_ram_bytes() - add up what pnftl_media_init() allocated
 * @media: the lane
 *
 * Return: the number of bytes.
 */
size_t pnftl_media_ram_bytes(const struct pnftl_media *media)
{
	const struct pnftl_chip *chip = media->flash.chip;

	return media->layout.blocks * sizeof(struct pnftl_block) +
	       BITS_TO_LONGS(media->layout.blocks) * sizeof(long) +
	       chip->block_pages * sizeof(*media->flash.safe) + chip->page_size +
	       pnftl_log_ram_bytes(&media->log);
}

/* How many more blocks the log may come to need. So many free blocks are set aside for it. */
static u32 log_credit(const struct pnftl_media *media)
{
	return max_t(int, media->layout.log_blocks - media->pool.count[PNFTL_BLOCK_LOG], 0);
}

/* How many free blocks are kept for recovery, besides those that wait as extra spares. */
static u32 free_for_recovery(const struct pnftl_media *media)
{
	const struct pnftl_pool *pool = &media->pool;
	int as_spares = pool->extra_spares + min(pnftl_pool_spare_excess(pool), 0);

	return media->recovery_blocks - clamp_t(int, as_spares, 0, media->recovery_blocks);
}

/**
 * pnftl_media_surplus() - count the blocks that the scheme may use
 * @media: the lane
 * @mode: recovery may also use the blocks that are kept for it
 *
 * Return: free and released blocks beyond those set aside; negative if they fall short.
 */
int pnftl_media_surplus(const struct pnftl_media *media, enum pnftl_mode mode)
{
	return media->pool.count[PNFTL_BLOCK_FREE] + media->pool.count[PNFTL_BLOCK_RELEASED] -
	       log_credit(media) - (mode == PNFTL_RECOVERING ? 0 : free_for_recovery(media));
}

/* The log needs a block, and none is free. The anchor must then lend it a former spare. */
static void lend_if_needed(struct pnftl_media *media)
{
	struct pnftl_anchor *anchor = &media->anchor;

	if (!media->log.blank && !media->pool.count[PNFTL_BLOCK_FREE] && !pnftl_anchor_lent(anchor) &&
	    !pnftl_log_room(&media->log))
		anchor->to_lend = pnftl_pool_former_spare(&media->pool);
}

/**
 * pnftl_media_prepare() - do what must precede a step of recovery
 * @media: the lane
 *
 * This touches the flash only once, when the lane is being formatted.
 *
 * Return: 0; -EDEADLK if a takeover needs the last resort, and may not use it; or the
 * chip's error.
 */
int pnftl_media_prepare(struct pnftl_media *media)
{
	struct pnftl_block *unused = media->log.unused_next;
	struct pnftl_anchor *anchor = &media->anchor;

	if (anchor->unsound) {
		if (anchor->next || pnftl_anchor_room(anchor) || pnftl_anchor_spares(anchor))
			return 0;
		/* Before the first takeover, a root that we did not see may point to a free block. */
		if (anchor->taken_over)
			pnftl_pool_balance_spares(&media->pool);
		return pnftl_anchor_needs_last_resort(anchor) ? -EDEADLK : 0;
	}

	if (unused && unused->state == PNFTL_BLOCK_LOG)
		pnftl_pool_free(&media->pool, unused);
	media->log.unused_next = NULL;

	if (media->area_unerased) {
		int err = pnftl_pool_erase_area(&media->pool);

		if (err)
			return err;
		media->area_unerased = false;
	}
	/* The takeover has made spares of all blocks that showed an anchor. */
	if (pnftl_pool_spare_excess(&media->pool) > 0)
		pnftl_pool_balance_spares(&media->pool);
	lend_if_needed(media);
	return 0;
}

static u32 blocks_for_log(const struct pnftl_media *media)
{
	if (media->pool.count[PNFTL_BLOCK_FREE])
		return media->pool.count[PNFTL_BLOCK_FREE];
	return pnftl_anchor_lent(&media->anchor) ? 1 : 0;
}

/**
 * pnftl_media_count() - count the tokens in the places of net.h
 * @media: the lane
 * @mode: recovery has more free blocks
 * @marking: the result
 */
void pnftl_media_count(struct pnftl_media *media, enum pnftl_mode mode,
		       struct petri_marking *marking)
{
	const struct pnftl_anchor *anchor = &media->anchor;
	const struct pnftl_log *log = &media->log;
	struct pnftl_pool *pool = &media->pool;
	int released = pool->count[PNFTL_BLOCK_RELEASED];
	int free = pnftl_media_surplus(media, mode) - released;
	/* Only a reservation stages more while the lane recovers. */
	u32 staged = mode == PNFTL_RECOVERING && !log->group.regions ? log->group.staged[0].count :
								       log->group.limit;
	u32 *tokens = marking->tokens;

	/* Replacing a head that was a spare frees nothing, yet adds to the log's credit. */
	if (log->broken && pool->blocks[pnftl_chain_block(&log->chain, 0)].class_changed)
		free--;

	/* A former spare is freed only by a commit that has room to say so. */
	if (pool->class_changed > media->layout.block_deltas)
		released -= min_t(u32, released, pool->class_changed);

	tokens[PNFTL_P_SPARE] = pnftl_anchor_spares(anchor);
	tokens[PNFTL_P_ANCHOR_BLANK] = anchor->next && !anchor->next_slot;
	tokens[PNFTL_P_ANCHOR_STARTED] = anchor->next && anchor->next_slot;
	tokens[PNFTL_P_ANCHOR_ROOM] = pnftl_anchor_room(anchor);
	tokens[PNFTL_P_LOG_CREDIT] = min(log_credit(media), blocks_for_log(media));
	tokens[PNFTL_P_LOG_BLANK] = log->blank && !log->copied;
	tokens[PNFTL_P_LOG_READY] = log->blank && log->copied;
	tokens[PNFTL_P_LOG_PAGES] = pnftl_log_room(log);
	tokens[PNFTL_P_DELTA_ROOM] =
		max_t(int, media->layout.scheme_deltas - log->pending - staged, 0);
	tokens[PNFTL_P_FREE] = max(free, 0);
	tokens[PNFTL_P_RELEASED] = max(free + released, 0) - max(free, 0);
	tokens[PNFTL_P_RETIRING] = pool->count[PNFTL_BLOCK_RETIRING];
	tokens[PNFTL_P_STALE] = !!pool->to_sanitize;
}

/**
 * pnftl_media_vars() - give the variables of net.h their values
 * @media: the lane
 * @marking: where a derivation starts, which may be part of the way into a plan
 * @vars: the result
 */
void pnftl_media_vars(const struct pnftl_media *media, const struct petri_marking *marking,
		      struct petri_vars *vars)
{
	const struct pnftl_log *log = &media->log;
	u32 block = media->flash.safe_pages, copied = log->broken ? log->chain.filled : 0;
	u32 changes = media->layout.scheme_deltas - log->group.limit;

	vars->value[PNFTL_V_ROOTS] = (block - PNFTL_ANCHOR_START) / 2;
	vars->value[PNFTL_V_COPY_READS] = copied - !!copied;
	vars->value[PNFTL_V_COPIED] = copied;
	vars->value[PNFTL_V_LOG_PAGES] = block - copied;
	vars->value[PNFTL_V_RELEASED] = marking->tokens[PNFTL_P_RELEASED];
	vars->value[PNFTL_V_CHANGES] = changes - min(changes, marking->tokens[PNFTL_P_DELTA_ROOM]);
}

/**
 * pnftl_media_next_goal() - name the work that comes before any of the scheme's
 * @media: the lane
 * @mode: what it is doing
 * @marking: real when recovering, and otherwise perhaps part of the way into a plan
 *
 * After attach, the takeover comes first: it voids any log page that this attach
 * did not see, and only then may a block that looks free be erased.
 *
 * Return: a goal place, or %PNFTL_NO_GOAL.
 */
int pnftl_media_next_goal(struct pnftl_media *media, enum pnftl_mode mode,
			  const struct petri_marking *marking)
{
	if (mode == PNFTL_RECOVERING) {
		if (media->anchor.unsound || media->anchor.to_lend)
			return PNFTL_P_CONFIRMED;
		if (!marking->tokens[PNFTL_P_LOG_PAGES])
			return PNFTL_P_LOG_PAGES;
		/* Only attach pads, so that recovery from a fault keeps its bound. */
		if (!media->log.committed && pnftl_anchor_is_short(&media->anchor))
			return PNFTL_P_CONFIRMED;
		if (!media->log.committed || pnftl_pool_wants_commit(&media->pool))
			return PNFTL_P_COMMITTED;
		if (marking->tokens[PNFTL_P_RETIRING])
			return PNFTL_P_RETIRED;
	}
	if (marking->tokens[PNFTL_P_LOG_PAGES] < media->log_lead)
		return PNFTL_P_LOG_PAGES;
	if (mode == PNFTL_IDLE && marking->tokens[PNFTL_P_LOG_PAGES] < media->log_lead + media->log_ahead)
		return pnftl_log_may_move_on(&media->log) ? PNFTL_P_LOG_PAGES : PNFTL_P_COMMITTED;
	return PNFTL_NO_GOAL;
}

/**
 * pnftl_media_refresh_goal() - name work that replaces failing metadata
 * @media: a lane with space and time to spare
 * @marking: perhaps part of the way into a plan
 *
 * Return: a goal place, or %PNFTL_NO_GOAL.
 */
int pnftl_media_refresh_goal(const struct pnftl_media *media,
			     const struct petri_marking *marking)
{
	if (media->anchor.weak && !marking->tokens[PNFTL_P_CONFIRMED])
		return PNFTL_P_CONFIRMED;
	if (media->log.refresh_commits && !marking->tokens[PNFTL_P_COMMITTED])
		return PNFTL_P_COMMITTED;
	return PNFTL_NO_GOAL;
}

/**
 * pnftl_media_check_readable() - check that the chip can read at all
 * @media: a lane that is about to give up a page as lost
 *
 * A chip that is losing power may fail every read, though nothing is wrong with its data.
 *
 * Return: 0, or -EREMOTEIO if not even a copy of the anchor reads well.
 */
int pnftl_media_check_readable(struct pnftl_media *media)
{
	struct pnftl_anchor *anchor = &media->anchor;
	u32 block = pnftl_block_nr(&media->pool, anchor->block);

	for (u32 slot = 0; slot < PNFTL_ANCHOR_START; slot++)
		if (pnftl_meta_valid(pnftl_meta_read(&media->flash, block, slot, anchor->buf,
						     PNFTL_ANCHOR_MAGIC)))
			return 0;
	return -EREMOTEIO;
}

static struct pnftl_media *to_media(void *ctx)
{
	return ctx;
}

/**
 * pnftl_fire_erase_anchor() - erase the next anchor block
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_anchor_erase().
 */
int pnftl_fire_erase_anchor(void *ctx)
{
	return pnftl_anchor_erase(&to_media(ctx)->anchor);
}

/**
 * pnftl_fire_copy_anchor() - write two more pages of the next anchor block
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_anchor_copy().
 */
int pnftl_fire_copy_anchor(void *ctx)
{
	return pnftl_anchor_copy(&to_media(ctx)->anchor);
}

/**
 * pnftl_fire_confirm_anchor() - write the root that is in force once more
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_anchor_announce().
 */
int pnftl_fire_confirm_anchor(void *ctx)
{
	struct pnftl_anchor *anchor = &to_media(ctx)->anchor;

	return pnftl_anchor_announce(anchor, &anchor->info.log);
}

/**
 * pnftl_fire_erase_log() - erase the log's next block
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_log_erase().
 */
int pnftl_fire_erase_log(void *ctx)
{
	return pnftl_log_erase(&to_media(ctx)->log);
}

/**
 * pnftl_fire_copy_log() - copy the log's head, if it is broken
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_log_copy_head().
 */
int pnftl_fire_copy_log(void *ctx)
{
	return pnftl_log_copy_head(&to_media(ctx)->log);
}

/**
 * pnftl_fire_announce_log() - have the anchor name the log's next block
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_log_announce().
 */
int pnftl_fire_announce_log(void *ctx)
{
	return pnftl_log_announce(&to_media(ctx)->log);
}

/**
 * pnftl_fire_commit() - write a log page
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: as pnftl_log_commit().
 */
int pnftl_fire_commit(void *ctx)
{
	int err = pnftl_log_commit(&to_media(ctx)->log);

	if (!err)
		to_media(ctx)->unflushed = false;
	return err;
}

/**
 * pnftl_fire_retire() - have the driver mark a block bad
 * @ctx: the lane's &struct pnftl_media
 *
 * Return: 0.
 */
int pnftl_fire_retire(void *ctx)
{
	pnftl_pool_retire(&to_media(ctx)->pool);
	return 0;
}

/**
 * pnftl_fire_sanitize() - erase a free or spare block, and leave it in that state
 * @ctx: the lane's &struct pnftl_media
 *
 * The block is erased again when it is taken, like any other.
 *
 * Return: as pnftl_pool_erase().
 */
int pnftl_fire_sanitize(void *ctx)
{
	struct pnftl_pool *pool = &to_media(ctx)->pool;
	struct pnftl_block *block = pool->to_sanitize;
	int err;

	pool->to_sanitize = NULL;
	err = pnftl_pool_erase(pool, block, block->state);
	if (!err)
		__set_bit(pnftl_block_nr(pool, block), pool->sanitized);
	return err;
}
