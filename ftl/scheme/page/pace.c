// SPDX-License-Identifier: GPL-2.0
/*
 * The page scheme's write guarantee, from geometry, capacity and datasheet times.
 *
 * Time is counted in moves; a move is one read and one program. A write costs at most
 * one move itself, and may spend L more on maintenance. L is the laxity, so the
 * guarantee is 1 + L moves. This file finds the least L with which garbage collection
 * keeps up with any workload:
 *
 * 1. There is a good victim. Below the watermark nearly all blocks are full, and
 * together they hold at most the capacity. So one of them has no more than the average
 * of v valid pages.
 *
 * 2. Emptying it pays. It gives back a block of B pages and uses v, which leaves room
 * for n writes. Their laxity, L * n, must cover the v moves, an erase, the commits, and
 * a share of the log's and the anchor's new blocks. keeps_up() tests this. A step of k
 * moves that does not fit in one write's laxity waits for the next write, and so is
 * charged 2k - 1.
 *
 * 3. Dips are bounded. Free space falls while a victim is being emptied, and all new
 * blocks may fall due at once. try_laxity() sets the watermark above both.
 *
 * On the reference chip at 80%, B = 64, v = 53 and n = 11. The work comes to 61.7
 * moves, so L = 6. Documentation/guarantee.rst has the full proof.
 *
 * A lane can also keep slack: pages for some writes that put off their maintenance. That
 * delays the argument's work by at most so many writes. So the watermark is raised by that
 * many, and new blocks are asked for that much sooner.
 *
 * The datasheet's times enter this only as the length of an erase in moves. A disk may be
 * opened with other times than it was formatted with, and there may be no L for that
 * length. But the argument holds for any length, as long as plans are budgeted with the
 * same one. So such a lane takes a length that works, and its guarantee is the true time
 * of the longest plan within that budget. Whether a lane can be written thus never depends
 * on the times.
 */

#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/sched.h>

#include "../cost.h"
#include "page.h"

/* Keeps a plan within its buffer. */
#define MAX_LAXITY	250
/* The most writes that background work gets headroom ready for. */
#define MAX_HEADROOM_PAGES	16

/**
 * struct pace_constants - the constants of the argument
 * @block: pages in a block
 * @log_block: safe pages in a block
 * @roots: roots in an anchor block
 * @changes: map changes that one log page can take
 * @per_write: pages that a write and a flush can use up
 * @per_commit: pages of the moved stream that a commit can waste
 * @erase: the charge for an erase
 * @log: the charge for a new block of the log
 * @anchor: the charge for a new anchor block
 * @slack: what the lane keeps in hand
 */
struct pace_constants {
	u32 block;
	u32 log_block;
	u32 roots;
	u32 changes;
	u32 per_write;
	u32 per_commit;
	u32 erase;
	u32 log;
	u32 anchor;
	struct pnftl_slack slack;
};

/**
 * pnftl_page_pace_recovery_blocks() - how many free blocks to keep for recovery
 * @layout: the lane's
 * @flash: any window on the chip
 *
 * A cut abandons both open blocks. And if a victim's pages need several commits,
 * a brown-out can abandon one block after another with only some of them moved.
 * Taking the emptiest block first then merges those as a binary counter does.
 *
 * Return: the number of blocks.
 */
u32 pnftl_page_pace_recovery_blocks(const struct pnftl_layout *layout,
				    const struct pnftl_flash *flash)
{
	return 2 + fls((flash->chip->block_pages - 1) / layout->scheme_deltas);
}

/*
 * What the transition that fills @place is charged: its length in moves, and the laxity
 * that it may leave unused.
 */
static u32 step_charge(u32 erase_moves, unsigned int place)
{
	u32 ops[PNFTL_OPS] = { 0 }, moves;

	pnftl_add_fixed_cost(&pnftl_page_net, place, ops);
	moves = max(ops[PNFTL_OP_READ], ops[PNFTL_OP_PROGRAM]) + ops[PNFTL_OP_ERASE] * erase_moves;
	return 2 * moves - 1;
}

/* The time of @count firings of the transition that fills @place. */
static u64 steps_us(const struct pnftl_chip *chip, unsigned int place, u64 count)
{
	return count * pnftl_fixed_cost_us(&pnftl_page_net, place, chip);
}

/* Whether a victim is emptied before the writes have used up what it gives back. */
static bool keeps_up(const struct pace_constants *t, u32 laxity, u32 valid)
{
	for (u32 writes = (t->block - valid) / t->per_write; writes; writes--) {
		u32 commits = (valid + writes) / t->changes + 1;
		u64 scale = t->log_block * t->roots;

		if (valid + writes * t->per_write + commits * t->per_commit > t->block)
			continue;
		return (valid + commits + t->erase) * scale +
		       (u64)(writes + commits) * (t->log * t->roots + t->anchor) <=
		       laxity * writes * scale;
	}
	return false;
}

/* A stream, and the log, can have only one block in waiting. */
static void choose_headroom(const struct pace_constants *t, struct page_pace *pace)
{
	/* Keep two log pages back: one for the flush, and one for the last background commit. */
	u32 commits = max_t(int, t->log_block - pace->log_lead - 2, 0);
	u32 pages =
		min3(t->log_block - pace->host_lead, commits * t->changes, (u32)MAX_HEADROOM_PAGES);

	pace->headroom_pages = pages;
	pace->traits = pages ? PNFTL_SHORT_IDLE_STEPS | PNFTL_ONE_PAGE_FLUSH |
			       PNFTL_APPENDING_WRITES : 0;
	pace->log_ahead = pages ? DIV_ROUND_UP(pages, t->changes) + 2 : 0;
	pace->idle_margin = pages ? t->block + 2 * pages * t->per_write : 0;
}

static bool try_laxity(const struct pace_constants *t, u32 laxity, int blocks, u32 capacity,
		       struct page_pace *pace)
{
	/* Writes that it takes to make new blocks for the anchor, the log and the host. */
	u32 writes = DIV_ROUND_UP(t->anchor + t->log + t->erase, laxity - 1);

	pace->laxity = laxity;
	pace->host_lead = writes + 1 + t->slack.writes;
	pace->log_lead = 2 * writes + 2 + t->slack.flushes + DIV_ROUND_UP(t->slack.writes, t->changes);
	if (pace->log_lead >= t->log_block || pace->host_lead > t->log_block)
		return false;

	choose_headroom(t, pace);
	pace->per_write = t->per_write;
	pace->watermark = 2 * t->block + DIV_ROUND_UP(t->block, t->log_block) *
					 (pace->host_lead + pace->headroom_pages) +
			  2 * t->per_commit + 2 * (laxity + t->per_write) +
			  (writes + 2 + t->slack.writes) * t->per_write;

	/* Not the free ones, the two that are open, nor the victim at hand. */
	blocks -= (pace->watermark + pace->idle_margin) / t->block + 3;
	if (blocks <= 0)
		return false;

	pace->victim_pages = capacity / blocks;
	return pace->victim_pages < t->block && keeps_up(t, laxity, pace->victim_pages) &&
	       /* One plan can give the log only one new block. */
	       min(laxity, 2 * pace->victim_pages) / t->changes <= t->log_block - pace->log_lead;
}

/*
 * A spare replaces a block that fails, so no free space is lost: only the laxity
 * of the request that met it, and on MLC what recovery's commits waste.
 */
static void allow_for_a_fault(const struct pace_constants *t, const struct pnftl_chip *chip,
			      struct page_pace *pace)
{
	u32 valid = pace->victim_pages;
	u32 gain = t->block - valid - (valid / t->changes + 1) * t->per_commit;
	u32 waste = (t->block / t->changes + 6) * t->per_commit;
	u64 moves, commits, logs, anchors, data_blocks, us;

	pace->fault_moves = pace->laxity + valid * DIV_ROUND_UP(waste, gain);
	/* Add the failed block's pages, and a lower page that the failure has damaged. */
	moves = pace->fault_moves + t->block + 1;
	/*
	 * Each move may empty a victim. Three more commits record the block as bad and
	 * retire it, and one may free the extra spares.
	 */
	commits = pace->fault_moves + (u32)moves / t->changes + 4;
	logs = DIV_ROUND_UP_ULL(commits, t->log_block) + 2;
	anchors = DIV_ROUND_UP_ULL(logs, t->roots) + 1;
	data_blocks = DIV_ROUND_UP_ULL(moves, t->log_block) + 3;

	/* The request is planned twice. A read that fails is tried again, and checked. */
	us = 2ULL * pace->write_us + (1ULL + PNFTL_ANCHOR_START) * chip->op_us[PNFTL_OP_READ];
	us += steps_us(chip, PAGE_P_COLLECTED, moves);
	us += steps_us(chip, PAGE_P_MOVE_PAGES, data_blocks);
	us += steps_us(chip, PNFTL_P_COMMITTED, commits);
	us += steps_us(chip, PNFTL_P_LOG_BLANK, logs) + steps_us(chip, PNFTL_P_LOG_PAGES, logs);
	us += steps_us(chip, PNFTL_P_ANCHOR_BLANK, anchors) +
	      steps_us(chip, PNFTL_P_ANCHOR_STARTED, anchors) +
	      steps_us(chip, PNFTL_P_ANCHOR_ROOM, anchors);
	/* One more pair ends the header of a failed anchor's successor, or lends a spare. */
	us += steps_us(chip, PNFTL_P_CONFIRMED, 1);
	pace->fault_us = min_t(u64, us, U32_MAX);
}

/**
 * pnftl_page_erase_moves() - give the true length of an erase
 * @chip: gives the datasheet times
 *
 * Return: the length in page moves, rounded up.
 */
u32 pnftl_page_erase_moves(const struct pnftl_chip *chip)
{
	return DIV_ROUND_UP((u32)steps_us(chip, PAGE_P_MOVE_PAGES, 1),
			    (u32)steps_us(chip, PAGE_P_COLLECTED, 1));
}

/* If an erase takes longer than it is budgeted at, the longest plan has as many as fit. */
static void set_guarantees(const struct pnftl_chip *chip, u32 erase_moves, struct page_pace *pace)
{
	u32 true_us = steps_us(chip, PAGE_P_MOVE_PAGES, 1), moves = 1 + pace->laxity;
	struct pnftl_budget *budget = &pace->budget;

	pace->erase_moves = erase_moves;
	budget->us = steps_us(chip, PAGE_P_COLLECTED, moves);
	budget->erase_us = true_us;
	if (erase_moves != pnftl_page_erase_moves(chip))
		budget->erase_us = steps_us(chip, PAGE_P_COLLECTED, erase_moves);

	pace->write_us = budget->us;
	if (true_us > budget->erase_us)
		pace->write_us += moves / erase_moves * (true_us - budget->erase_us);
	pace->flush_us = steps_us(chip, PNFTL_P_COMMITTED, 1);
}

/**
 * pnftl_page_pace() - find the least laxity with which collection keeps up
 * @layout: the lane's
 * @flash: any window on the chip
 * @design: what is given; at least the whole reserve is taken to be bad
 * @erase_moves: the length in moves that plans are to assume for an erase
 * @pace: the result
 *
 * Return: false if there is none.
 */
bool pnftl_page_pace(const struct pnftl_layout *layout, const struct pnftl_flash *flash,
		     const struct pnftl_lane_design *design, u32 erase_moves,
		     struct page_pace *pace)
{
	const struct pnftl_chip *chip = flash->chip;
	const struct pace_constants t = {
		.block = flash->chip->block_pages,
		.log_block = flash->safe_pages,
		.roots = (flash->safe_pages - PNFTL_ANCHOR_START) / 2,
		.changes = layout->scheme_deltas - design->atomic,
		.per_write = flash->open_pairs ? 2 + flash->open_pairs : 1,
		.per_commit = flash->open_pairs,
		.erase = step_charge(erase_moves, PAGE_P_MOVE_PAGES),
		.log = step_charge(erase_moves, PNFTL_P_LOG_BLANK) + step_charge(erase_moves, PNFTL_P_LOG_PAGES),
		.anchor = step_charge(erase_moves, PNFTL_P_ANCHOR_BLANK) +
			  step_charge(erase_moves, PNFTL_P_ANCHOR_STARTED) +
			  step_charge(erase_moves, PNFTL_P_ANCHOR_ROOM),
		.slack = design->slack,
	};
	u32 valid = layout->capacity + (1 + design->slack.regions) * design->atomic;
	int blocks = design->usable - max(layout->reserve, design->bad) - PNFTL_ANCHOR_BLOCKS -
		     layout->log_blocks - pnftl_page_pace_recovery_blocks(layout, flash);

	/* A commit must make room for a write and a move. */
	if (design->atomic > layout->scheme_deltas - 2)
		return false;

	for (u32 laxity = max(erase_moves, 2U); laxity <= MAX_LAXITY; laxity++) {
		if (try_laxity(&t, laxity, blocks, valid, pace)) {
			set_guarantees(chip, erase_moves, pace);
			allow_for_a_fault(&t, chip, pace);
			return true;
		}
	}
	return false;
}

/**
 * pnftl_page_pace_any_times() - find a pace for a lane that exists, whatever the times
 * @layout: the lane's
 * @flash: any window on the chip
 * @design: as for pnftl_page_pace()
 * @pace: the result
 *
 * It is that for the true length of an erase if there is one. Otherwise it is the one
 * with the best guarantee, of those for all other lengths.
 *
 * Return: false if the lane has too few good blocks for any times.
 */
bool pnftl_page_pace_any_times(const struct pnftl_layout *layout, const struct pnftl_flash *flash,
			       const struct pnftl_lane_design *design, struct page_pace *pace)
{
	struct page_pace other;
	bool found = false;

	if (pnftl_page_pace(layout, flash, design, pnftl_page_erase_moves(flash->chip), pace))
		return true;

	for (u32 erase_moves = 1; erase_moves <= MAX_LAXITY; erase_moves++) {
		if (pnftl_page_pace(layout, flash, design, erase_moves, &other) &&
		    (!found || other.write_us < pace->write_us)) {
			*pace = other;
			found = true;
		}
		cond_resched();
	}
	return found;
}
