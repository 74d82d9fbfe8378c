/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writing the log. format/replay.h says what the log looks like on flash.
 *
 * The table itself is in RAM, in the pool and in the scheme. When the scheme changes
 * an entry, it notes the index here. A commit then writes one log page with the
 * present values of all noted entries, which makes them durable together. Data is
 * always programmed before the commit that points to it, and a block is erased only
 * after a commit has stopped pointing to it.
 *
 * The log gets a new block in three steps, each of which is a transition of the net:
 *
 *	erase		a free block becomes the blank block
 *	copy		if the head is broken, its pages are copied to the blank block
 *	announce	the anchor names the blank block, as the new head if it is such a
 *			copy, and otherwise as the block that will follow the head
 *
 * The head is broken after a failed program, and after every attach: a cut may have
 * torn its newest page or the one after, and such a block is never programmed again.
 */
#ifndef PNFTL_LOG_H
#define PNFTL_LOG_H

#include "anchor.h"
#include "totals.h"

/**
 * struct pnftl_table_ops - the scheme's part of the table, indexed from 0
 * @entry: Return an entry's present value.
 * @load: Set an entry during attach. If @tentative, the next attach may not see this
 *	change, so the scheme must pin the block that the old value points to.
 * @before_commit: A commit is about to make all entries durable.
 */
struct pnftl_table_ops {
	u64 (*entry)(void *ctx, u32 index);
	void (*load)(void *ctx, u32 index, u64 entry, bool tentative);
	void (*before_commit)(void *ctx);
};

/* A change that awaits a commit: one entry, or a run of @cleared entries that are now zero. */
struct pnftl_change {
	u32 index;
	u32 cleared;
};

/* Each reserved partition is a region of the disk, and all the rest is region 0. */
#define PNFTL_MAX_RESERVATIONS	4
#define PNFTL_REGIONS		(1 + PNFTL_MAX_RESERVATIONS)

/**
 * struct pnftl_staged - a lane's share of one region's atomic group
 * @count: how many changes are staged
 * @index: the entries that they change. A scheme that has atomic groups provides room
 *	for &pnftl_layout.scheme_deltas of them; any other leaves this NULL.
 * @value: their new values, in room that the scheme provides likewise
 */
struct pnftl_staged {
	u32 count;
	u32 *index;
	u64 *value;
};

/**
 * struct pnftl_atomic_group - a lane's part in atomic groups
 * @id: the last group that the lane has voted for
 * @lanes: a bit for each lane in that group, while its outcome is unknown; else 0
 * @limit: the most changes that a region can stage; every log page keeps room for them
 * @regions: how many regions may stage changes, besides region 0
 * @staged: the changes of each region
 * @voting: the region of the next vote, or of the one whose outcome is unknown
 * @next_id: the group that the next commit votes for, if @next_lanes is set
 * @next_lanes: the lanes in that group, or 0 if the next commit is no vote
 *
 * Ordinary commits leave staged changes out. lane/vote.c has the protocol.
 */
struct pnftl_atomic_group {
	u64 id;
	u32 lanes;
	u32 limit;
	u32 regions;
	struct pnftl_staged staged[PNFTL_REGIONS];
	u32 voting;
	u64 next_id;
	u32 next_lanes;
};

/**
 * struct pnftl_log - the state of a lane's log
 * @chain: the blocks that hold it
 * @pool: the lane's blocks
 * @anchor: the lane's anchor
 * @table: the scheme's calls
 * @ctx: passed to those
 * @blank: a block that is erased but not yet announced; or NULL
 * @next: a block that is erased and announced, to follow the head; or NULL
 * @unused_next: a block that was announced before this attach and has no page. It is
 *	not erased until the anchor has stopped naming it.
 * @copied: @blank has all the pages that it needs
 * @broken: the head must be replaced by a copy before the next commit
 * @committed: there has been a commit since attach
 * @quiet: the newest page only fulfils the promise of a %PNFTL_LOG_QUIET page before it, so
 *	that any one page can be lost, even if the next commit is cut
 * @clean: attach found that the last stop was a shutdown
 * @repeats_unsanitized: the next page repeats deltas from before sanitizing began
 * @refresh_commits: commits that are needed to be rid of a weak or lost log page
 * @flags: the PNFTL_LOG_* flags for the next page
 * @changes: the scheme's changes since the last commit, in order
 * @pending: how many there are
 * @group: the changes that are staged
 * @totals: what each page that has room carries along
 */
struct pnftl_log {
	struct pnftl_log_chain chain;
	struct pnftl_pool *pool;
	struct pnftl_anchor *anchor;
	const struct pnftl_table_ops *table;
	void *ctx;
	struct pnftl_block *blank;
	struct pnftl_block *next;
	struct pnftl_block *unused_next;
	bool copied;
	bool broken;
	bool committed;
	bool quiet;
	bool clean;
	bool repeats_unsanitized;
	u32 refresh_commits;
	u32 flags;
	struct pnftl_change *changes;
	u32 pending;
	struct pnftl_atomic_group group;
	struct pnftl_totals totals;
};

/*
 * A root names only the head and the next block. So while the head has just one page, the
 * log must not be given its next block, or the loss of that page would hide all the others.
 */
static inline bool pnftl_log_may_move_on(const struct pnftl_log *log)
{
	return log->chain.filled != 1;
}

/* Whether the next log page can take so many of the scheme's changes, besides the pending ones. */
static inline bool pnftl_log_can_take(const struct pnftl_log *log, u32 changes)
{
	return log->pending + changes <= log->pool->layout->scheme_deltas;
}

/* log.c: an attached lane's log */
int pnftl_log_init(struct pnftl_log *log, struct pnftl_anchor *anchor,
		   const struct pnftl_table_ops *table, void *ctx);
void pnftl_log_exit(struct pnftl_log *log);
size_t pnftl_log_ram_bytes(const struct pnftl_log *log);
u32 pnftl_log_room(const struct pnftl_log *log);
void pnftl_log_change(struct pnftl_log *log, u32 index, u32 cleared);
void pnftl_log_refresh(struct pnftl_log *log);
int pnftl_log_erase(struct pnftl_log *log);
int pnftl_log_copy_head(struct pnftl_log *log);
int pnftl_log_announce(struct pnftl_log *log);
int pnftl_log_commit(struct pnftl_log *log);
int pnftl_log_patrol(struct pnftl_log *log, u32 block, u32 slot);

/* log_load.c: taking a log over at attach */
int pnftl_log_apply(struct pnftl_log *log, struct pnftl_log_page *page);
int pnftl_log_load(struct pnftl_log *log);
int pnftl_log_adopt(struct pnftl_log *log);
int pnftl_log_check_newest(struct pnftl_log *log);

#endif
