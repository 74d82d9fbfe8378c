// SPDX-License-Identifier: GPL-2.0
/* Committing, and giving the log new blocks. */

#include <linux/bug.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "../format/bounds.h"
#include "log.h"

/**
 * pnftl_log_init() - set up an empty log
 * @log: zeroed; needs pnftl_log_exit() also after a failure
 * @anchor: the lane's anchor
 * @table: the scheme's calls
 * @ctx: passed to those
 *
 * Return: 0 or -ENOMEM.
 */
int pnftl_log_init(struct pnftl_log *log, struct pnftl_anchor *anchor,
		   const struct pnftl_table_ops *table, void *ctx)
{
	struct pnftl_pool *pool = anchor->pool;

	log->pool = pool;
	log->anchor = anchor;
	log->table = table;
	log->ctx = ctx;
	log->changes = kcalloc(pool->layout->scheme_deltas, sizeof(*log->changes), GFP_KERNEL);
	if (!log->changes)
		return -ENOMEM;
	return pnftl_chain_init(&log->chain, pool->flash, pool->layout);
}

/**
 * pnftl_log_exit() - free what pnftl_log_init() allocated
 * @log: the log
 */
void pnftl_log_exit(struct pnftl_log *log)
{
	pnftl_chain_exit(&log->chain);
	kfree(log->changes);
}

/**
 * pnftl_log_ram_bytes() - add up what pnftl_log_init() allocated
 * @log: the log
 *
 * Return: the number of bytes.
 */
size_t pnftl_log_ram_bytes(const struct pnftl_log *log)
{
	const struct pnftl_layout *layout = log->pool->layout;

	return layout->log_blocks * sizeof(*log->chain.blocks) +
	       layout->scheme_deltas * sizeof(*log->changes) +
	       2 * log->pool->flash->chip->page_size;
}

/**
 * pnftl_log_room() - count the commits that can be made without another block
 * @log: the log
 *
 * Return: the count.
 */
u32 pnftl_log_room(const struct pnftl_log *log)
{
	u32 slots = log->pool->flash->safe_pages;

	return log->broken ? 0 : slots - log->chain.filled + (log->next ? slots : 0);
}

/**
 * pnftl_log_refresh() - ask for enough commits to replace every block of the log
 * @log: has a weak or lost page
 *
 * A log page is never rewritten. The log moves on until it no longer needs the page.
 */
void pnftl_log_refresh(struct pnftl_log *log)
{
	log->refresh_commits = log->pool->layout->kept_log_pages + log->pool->flash->safe_pages;
}

/**
 * pnftl_log_change() - have the next commit carry a change
 * @log: has room for one; the place record_room of the net sees to that
 * @index: an entry of the scheme's; its value is fetched at the commit
 * @cleared: 0; or how many entries from @index on have become zero
 */
void pnftl_log_change(struct pnftl_log *log, u32 index, u32 cleared)
{
	if (!WARN_ON_ONCE(log->pending == log->pool->layout->scheme_deltas))
		log->changes[log->pending++] = (struct pnftl_change) { index, cleared };
}

/**
 * pnftl_log_erase() - erase a block, to be the log's blank block
 * @log: has no blank block
 *
 * Return: as pnftl_pool_erase().
 */
int pnftl_log_erase(struct pnftl_log *log)
{
	struct pnftl_block *block = pnftl_pool_pick(log->pool, PNFTL_BLOCK_FREE, false);
	int err;

	if (!block)
		block = pnftl_anchor_lent(log->anchor);
	err = pnftl_pool_erase(log->pool, block, PNFTL_BLOCK_LOG);
	if (err)
		return err;

	log->blank = block;
	log->copied = false;
	return 0;
}

/* Point @page at what is to be copied from a slot of the head. A lost page becomes zeros. */
static int read_head_page(struct pnftl_log *log, u32 slot, const void **page)
{
	struct pnftl_log_chain *chain = &log->chain;
	int found;

	/* The newest page may be torn, and need not read well a second time. */
	if (slot == chain->filled - 1) {
		*page = chain->last;
		return 0;
	}

	*page = chain->buf;
	found = pnftl_chain_read(chain, pnftl_chain_block(chain, 0), slot,
				 chain->end - chain->filled + slot);
	if (found < 0)
		return found;
	if (!pnftl_meta_valid(found)) {
		memset(chain->buf, 0, chain->flash->chip->page_size);
		pnftl_log_refresh(log);
	}
	return 0;
}

/**
 * pnftl_log_copy_head() - copy a broken head to the blank block
 * @log: has a blank block; nothing is copied unless its head is broken
 *
 * Return: as pnftl_pool_check_result().
 */
int pnftl_log_copy_head(struct pnftl_log *log)
{
	struct pnftl_block *block = log->blank;

	for (u32 slot = 0; log->broken && slot < log->chain.filled; slot++) {
		const void *page;
		int err = read_head_page(log, slot, &page);

		if (err)
			return err;
		err = pnftl_meta_program(log->pool->flash, pnftl_block_nr(log->pool, block),
					 slot, page);
		if (err) {
			log->blank = NULL;
			return pnftl_pool_check_result(log->pool, block, "program", err);
		}
	}
	if (log->broken && log->pool->blocks[pnftl_chain_block(&log->chain, 0)].unsanitized)
		pnftl_pool_set_unsanitized(log->pool, block, true);
	log->copied = true;
	return 0;
}

/* A block that has failed stays in that state. */
static void free_log_block(struct pnftl_log *log, u32 nr)
{
	if (log->pool->blocks[nr].state == PNFTL_BLOCK_LOG)
		pnftl_pool_free(log->pool, &log->pool->blocks[nr]);
}

/**
 * pnftl_log_announce() - have the anchor name the blank block
 * @log: the block replaces its head if that is broken, and otherwise follows it
 *
 * Return: as pnftl_pool_check_result().
 */
int pnftl_log_announce(struct pnftl_log *log)
{
	u32 blank = pnftl_block_nr(log->pool, log->blank);
	struct pnftl_log_chain *chain = &log->chain;
	struct pnftl_log_root root = {
		.head = pnftl_chain_block(chain, 0),
		.next = blank,
		.base = chain->end + chain->flash->safe_pages - chain->filled,
		.end = PNFTL_LOG_OPEN,
	};
	int err;

	if (log->broken && log->next) {
		root.head = blank;
		root.next = pnftl_block_nr(log->pool, log->next);
	} else if (log->broken) {
		/* Name the block before it too, in case the copy's only page is lost. */
		root.head = pnftl_chain_block(chain, 1);
		root.base = chain->end - chain->filled;
	}

	err = pnftl_anchor_announce(log->anchor, &root);
	if (err)
		return err;

	if (log->broken) {
		free_log_block(log, pnftl_chain_block(chain, 0));
		chain->blocks[chain->length - 1] = blank;
		log->broken = false;
	} else {
		log->next = log->blank;
	}
	log->blank = NULL;
	return 0;
}

static u64 table_entry(const struct pnftl_log *log, u32 index)
{
	u32 blocks = log->pool->layout->blocks;

	return index < blocks ? pnftl_pool_entry(log->pool, index) :
				log->table->entry(log->ctx, index - blocks);
}

static struct pnftl_delta make_delta(const struct pnftl_log *log, u32 index, u32 cleared)
{
	return (struct pnftl_delta) {
		.index = cpu_to_le32(cleared ? index | PNFTL_DELTA_CLEAR : index),
		.value = cpu_to_le64(cleared ? cleared : table_entry(log, index)),
	};
}

/* @used is the end of the page's deltas. */
static void add_extension(const struct pnftl_chip *chip, struct pnftl_log_page *page, const void *used)
{
	struct pnftl_log_extension *extension = pnftl_log_extension(page, chip->page_size);

	if (used > (void *)extension)
		return;
	extension->start_block = cpu_to_le32(chip->start_block);
	extension->mtd_blocks = cpu_to_le32(chip->blocks);
	page->extension_bytes = cpu_to_le16(sizeof(*extension));
}

/*
 * How many dirty blocks get a delta in a page that has @repeated deltas and @own others.
 * Changes of class go before the totals, and the totals before mere erase counts.
 */
static u32 blocks_to_log(const struct pnftl_log *log, u32 repeated, u32 own)
{
	const struct pnftl_layout *layout = log->pool->layout;
	u32 bytes = log->pool->flash->chip->page_size - sizeof(struct pnftl_log_page) -
		    layout->slice_entries * sizeof(__le64) - PNFTL_TOTALS_BYTES;
	int beside_totals = bytes / sizeof(struct pnftl_delta) - repeated - own;

	return min3(layout->block_deltas + layout->scheme_deltas - own, log->pool->dirty,
		    (u32)max_t(int, beside_totals, log->pool->class_changed));
}

/*
 * Build the next log page in the chain's buffer. The scheme's changes always fit,
 * and the pool's dirty blocks get the room that is left. Returns how many of those fit.
 */
static u32 build_log_page(struct pnftl_log *log, u32 prev_block)
{
	const struct pnftl_layout *layout = log->pool->layout;
	struct pnftl_log_page *page = log->chain.buf, *last = log->chain.last;
	struct pnftl_delta *delta = pnftl_log_page_deltas(layout, page);
	u32 first = pnftl_log_slice(layout, log->chain.end) * layout->slice_entries;
	const struct pnftl_atomic_group *group = &log->group;
	const struct pnftl_staged *vote = &group->staged[group->voting];
	u32 staged = group->next_lanes ? vote->count : 0;
	u32 repeated = le16_to_cpu(last->own);
	u32 logged = blocks_to_log(log, repeated, log->pending + staged);
	const struct pnftl_block *block = NULL;

	memset(page, 0, log->pool->flash->chip->page_size);
	for (u32 i = 0; i < min(layout->slice_entries, layout->table_entries - first); i++)
		page->slice[i] = cpu_to_le64(table_entry(log, first + i));

	memcpy(delta, pnftl_log_page_deltas(layout, last) + le16_to_cpu(last->repeated),
	       repeated * sizeof(*delta));
	delta += repeated;

	for (u32 i = 0; i < log->pending; i++)
		*delta++ = make_delta(log, layout->blocks + log->changes[i].index,
				      log->changes[i].cleared);
	for (u32 i = 0; i < logged; i++) {
		block = pnftl_pool_next_dirty(log->pool, block);
		*delta++ = make_delta(log, pnftl_block_nr(log->pool, block), 0);
	}
	for (u32 i = 0; i < staged; i++)
		*delta++ = (struct pnftl_delta) {
			.index = cpu_to_le32(layout->blocks + vote->index[i]),
			.value = cpu_to_le64(vote->value[i]),
		};

	page->number = cpu_to_le64(log->chain.end);
	page->prev_block = cpu_to_le32(prev_block);
	page->flags = cpu_to_le32(log->flags);
	page->lane = cpu_to_le16(layout->lane);
	page->repeated = cpu_to_le16(repeated);
	page->own = cpu_to_le16(log->pending + logged + staged);
	page->group = cpu_to_le64(staged ? group->next_id : group->id);
	page->voters = cpu_to_le32(staged ? group->next_lanes : 0);
	page->staged = cpu_to_le16(staged);
	add_extension(log->pool->flash->chip, page, delta);
	pnftl_totals_store(&log->totals, log->pool->flash, page, delta);
	pnftl_meta_set_header(log->pool->flash, page, PNFTL_LOG_MAGIC, layout->disk_id);
	return logged;
}

/* Free the oldest block, once the others hold all the pages that the log keeps. */
static void trim_chain(struct pnftl_log *log)
{
	struct pnftl_log_chain *chain = &log->chain;

	if (chain->length < 2 ||
	    (chain->length - 2) * chain->flash->safe_pages + chain->filled <
	    chain->layout->kept_log_pages)
		return;

	free_log_block(log, chain->blocks[0]);
	memmove(chain->blocks, chain->blocks + 1, --chain->length * sizeof(*chain->blocks));
}

/* The page in the chain's buffer has been programmed, with @logged blocks' entries. */
static void finish_commit(struct pnftl_log *log, u32 logged)
{
	struct pnftl_log_chain *chain = &log->chain;

	log->quiet = pnftl_chain_has_flag(chain, PNFTL_LOG_QUIET) && !log->pending &&
		     !chain->buf->staged;
	swap(chain->last, chain->buf);
	chain->filled++;
	chain->end++;
	if (log->refresh_commits)
		log->refresh_commits--;
	log->group.id = le64_to_cpu(chain->last->group);
	log->group.lanes = le32_to_cpu(chain->last->voters);
	log->committed = true;
	log->pending = 0;
	pnftl_pool_committed(log->pool, logged);
	trim_chain(log);
}

/**
 * pnftl_log_commit() - make every change durable, and free the released blocks
 * @log: has room for a page
 *
 * Return: as pnftl_pool_check_result().
 */
int pnftl_log_commit(struct pnftl_log *log)
{
	struct pnftl_log_chain *chain = &log->chain;
	struct pnftl_pool *pool = log->pool;
	bool new_block = chain->filled == pool->flash->safe_pages;
	u32 head = pnftl_chain_block(chain, 0), logged;
	u32 nr = new_block ? pnftl_block_nr(pool, log->next) : head;
	int err;

	log->table->before_commit(log->ctx);
	logged = build_log_page(log, new_block ? head : le32_to_cpu(chain->last->prev_block));
	err = pnftl_meta_program(pool->flash, nr, new_block ? 0 : chain->filled, chain->buf);
	if (new_block)
		log->next = NULL;
	if (err) {
		/* A new block that fails has no page yet, so there is nothing to copy. */
		log->broken = !new_block;
		log->copied = false;
		return pnftl_pool_check_result(pool, &pool->blocks[nr], "program", err);
	}

	if (new_block) {
		chain->blocks[chain->length++] = nr;
		chain->filled = 0;
	}
	if (log->repeats_unsanitized)
		pnftl_pool_set_unsanitized(pool, &pool->blocks[nr], true);
	log->repeats_unsanitized = false;
	finish_commit(log, logged);
	return 0;
}

/**
 * pnftl_log_patrol() - read a log page, and have the log refreshed if it is failing
 * @log: the log
 * @block: any block
 * @slot: any slot; nothing is read unless it holds one of the log's pages
 *
 * Return: 0, or an error that is not the page's fault.
 */
int pnftl_log_patrol(struct pnftl_log *log, u32 block, u32 slot)
{
	struct pnftl_log_chain *chain = &log->chain;
	u32 back = 0;
	u64 number;
	int found;

	while (back < chain->length && pnftl_chain_block(chain, back) != block)
		back++;
	number = chain->end - chain->filled - (u64)back * chain->flash->safe_pages + slot;
	if (back == chain->length || number >= chain->end)
		return 0;

	found = pnftl_chain_read(chain, block, slot, number);
	if (found < 0)
		return found;
	if (found != PNFTL_META_VALID)
		pnftl_log_refresh(log);
	return 0;
}
