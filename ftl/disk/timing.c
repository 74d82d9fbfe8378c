// SPDX-License-Identifier: GPL-2.0
/*
 * The timing model above the chip clock; Documentation/timing.rst gives its
 * assumptions. Every figure here follows from a plan, the geometry and the
 * configuration. None looks at what a request really did.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "timing.h"

/* A timer can fire two ticks late, and a tick is at most 10 ms. */
#define MAX_GAP_US	((PNFTL_GAP_MS + 16) * 1000)

/**
 * pnftl_overheads_set() - work out a disk's overheads
 * @over: filled in
 * @chip: for its times
 * @lanes: the disk's
 * @xfer_us: a page's time on the bus
 * @cpu_us: the allowance for the CPU, for each operation and each request
 * @other_us: the allowance for other users of the chip, for each operation
 */
void pnftl_overheads_set(struct pnftl_overheads *over, const struct pnftl_chip *chip,
			 unsigned int lanes, u32 xfer_us, u32 cpu_us, u32 other_us)
{
	/* Another lane keeps the bus or the CPU for at most a whole page read. */
	u32 turn_us = chip->op_us[PNFTL_OP_READ] + xfer_us + cpu_us;
	/* An operation queues for them twice: to start, and to fetch its result. */
	u32 common_us = 2 * (lanes - 1) * turn_us + cpu_us + other_us;

	over->chip = chip;
	over->lanes = lanes;
	over->op_us[PNFTL_OP_READ] = common_us + xfer_us;
	over->op_us[PNFTL_OP_PROGRAM] = common_us + xfer_us;
	over->op_us[PNFTL_OP_ERASE] = common_us;
	over->request_us = cpu_us;
}

/**
 * pnftl_wall_bound() - a request's bound on the wall clock
 * @over: the disk's
 * @rq: planned
 *
 * Return: microseconds.
 */
u32 pnftl_wall_bound(const struct pnftl_overheads *over, const struct pnftl_request *rq)
{
	u64 us = (u64)rq->bound_us + over->request_us;

	for (int op = 0; op < PNFTL_OPS; op++)
		us += (u64)rq->plan.ops[op] * over->op_us[op];
	return pnftl_clamp_us(us);
}

/**
 * pnftl_wall_limit() - the largest wall bound of any plan with a given chip bound
 * @over: the disk's
 * @chip_us: that bound
 *
 * A plan reads at most one page that it does not go on to program.
 *
 * Return: microseconds.
 */
u32 pnftl_wall_limit(const struct pnftl_overheads *over, u32 chip_us)
{
	const u32 *op_us = over->chip->op_us;
	u64 changes = chip_us / min(op_us[PNFTL_OP_PROGRAM], op_us[PNFTL_OP_ERASE]);
	u64 reads = min_t(u64, changes + 1, chip_us / op_us[PNFTL_OP_READ]);

	return pnftl_clamp_us((u64)chip_us + over->request_us +
			      changes * over->op_us[PNFTL_OP_PROGRAM] +
			      reads * over->op_us[PNFTL_OP_READ]);
}

/* Make @worst, which starts as one lane's, hold for another too. */
void pnftl_terms_merge(struct pnftl_terms *worst, const struct pnftl_terms *terms)
{
	worst->write_us = max(worst->write_us, terms->write_us);
	worst->flush_us = max(worst->flush_us, terms->flush_us);
	worst->fault_us = max(worst->fault_us, terms->fault_us);
	worst->rested_pages = min(worst->rested_pages, terms->rested_pages);
	worst->changes = min(worst->changes, terms->changes);
	worst->block_pages = min(worst->block_pages, terms->block_pages);
}

static u64 wall(const struct pnftl_overheads *over, u64 reads, u64 programs, u64 erases)
{
	const u32 *op_us = over->chip->op_us;

	return reads * (op_us[PNFTL_OP_READ] + over->op_us[PNFTL_OP_READ]) +
	       programs * (op_us[PNFTL_OP_PROGRAM] + over->op_us[PNFTL_OP_PROGRAM]) +
	       erases * (op_us[PNFTL_OP_ERASE] + over->op_us[PNFTL_OP_ERASE]);
}

/* The longest idle step: an erase, an anchor's root or a move, if the scheme can rest. */
static u64 step_us(const struct pnftl_overheads *over, const struct pnftl_terms *terms)
{
	if (!terms->rested_pages)
		return pnftl_wall_limit(over, terms->write_us);
	return over->request_us + max3(wall(over, 0, 0, 1), wall(over, 0, 2, 0), wall(over, 1, 1, 0));
}

/*
 * Add to a series' own work what its caller sees besides: the CPU's time for each
 * request, in the lane and on the way there, and the idle steps that it waits for.
 * One may be under way; while it waits for one lane, another may start one; and
 * more fall due under load, as does a commit, though less often and for less.
 */
static u32 as_caller_sees_it(const struct pnftl_overheads *over, const struct pnftl_terms *terms,
			     u64 us, u32 reads, u32 writes)
{
	u64 step = step_us(over, terms), steps = 1;

	if (over->lanes > 1)
		steps += (u64)reads + writes / PNFTL_QUEUE_DEPTH;
	us += steps * step + 2 * ((u64)reads + writes + 1) * over->request_us;
	return pnftl_clamp_us(us + div_u64(us, PNFTL_STARVED_MS * 1000) * 2 * step);
}

/* Writes that move nothing, and a flush. Unless @rested, they make new blocks. */
static u64 bare_writes_us(const struct pnftl_overheads *over, const struct pnftl_terms *terms,
			  u32 writes, bool rested)
{
	u32 hosts = rested ? 0 : DIV_ROUND_UP_ULL(writes, terms->block_pages);
	u64 commits = DIV_ROUND_UP_ULL(writes, terms->changes) + hosts + 1;
	u32 logs = rested ? 0 : DIV_ROUND_UP_ULL(commits, terms->block_pages);
	u32 anchors = DIV_ROUND_UP(logs, (terms->block_pages - 4) / 2);

	return wall(over, writes, writes + commits + 2 * logs + 4 * anchors,
		    (u64)hosts + logs + anchors);
}

/**
 * pnftl_series_bound() - the longest that some requests can take, one after another
 * @over: the disk's
 * @terms: the worst of its lanes'
 * @reads: pages that are read
 * @writes: pages that are written, wherever they are; a flush follows them
 * @prepared: every lane is ready for that many writes
 *
 * Return: microseconds, as the program that issues them times them.
 */
u32 pnftl_series_bound(const struct pnftl_overheads *over, const struct pnftl_terms *terms,
		       u32 reads, u32 writes, bool prepared)
{
	/* A read ahead may be in the way. */
	u64 us = wall(over, (u64)reads + 1, 0, 0);

	if (writes && prepared)
		us += bare_writes_us(over, terms, writes, false);
	else if (writes)
		us += (u64)writes * pnftl_wall_limit(over, terms->write_us) +
		      pnftl_wall_limit(over, terms->flush_us);
	return as_caller_sees_it(over, terms, us, reads, writes);
}

/**
 * pnftl_record_bounds() - the guarantee for a record
 * @over: the disk's
 * @terms: the worst of its lanes'
 * @pages: that a record writes before its flush, all on one lane at worst
 * @bounds: filled in
 *
 * Between periodic records, idle steps must have time for all that the writes
 * would otherwise do, and in any case to renew the anchor, the log and a stream.
 */
void pnftl_record_bounds(const struct pnftl_overheads *over, const struct pnftl_terms *terms,
			 u32 pages, struct pnftl_record_bounds *bounds)
{
	u64 upkeep_us = (u64)pages * pnftl_wall_limit(over, terms->write_us);
	u64 renewal_us = wall(over, 0, 7, 3) + 7 * over->request_us;

	bounds->back_to_back_us = pnftl_series_bound(over, terms, 0, pages, false);
	bounds->periodic_us = bounds->back_to_back_us;
	bounds->period_us = bounds->back_to_back_us;
	if (pages > terms->rested_pages)
		return;

	bounds->periodic_us = as_caller_sees_it(over, terms,
						bare_writes_us(over, terms, pages, true), 0, pages);
	bounds->period_us = pnftl_clamp_us((u64)bounds->periodic_us + MAX_GAP_US +
					   max(upkeep_us, renewal_us));
}
