// SPDX-License-Identifier: GPL-2.0
/*
 * The timing model above the chip clock; Documentation/timing.rst gives its
 * assumptions. Every figure here follows from a plan, the geometry and the
 * configuration. None looks at what a request really did.
 */

#include <linux/math64.h>

#include "../disk/disk.h"
#include "clock.h"

const char *const pnftl_clock_names[PNFTL_CLOCKS] = {
	[PNFTL_CHIP]		= "chip",
	[PNFTL_WALL]		= "wall",
	[PNFTL_RESPONSE]	= "response",
};

const char *const pnftl_request_names[PNFTL_REQUEST_TYPES] = {
	[PNFTL_READ]	= "read",
	[PNFTL_WRITE]	= "write",
	[PNFTL_FLUSH]	= "flush",
	[PNFTL_DISCARD]	= "discard",
};

/**
 * pnftl_overheads_init() - work out a disk's overheads
 * @over: filled in
 * @mtd: for its times
 * @config: for its allowances
 * @lanes: the disk's
 */
void pnftl_overheads_init(struct pnftl_overheads *over, const struct pnftl_mtd *mtd,
			  const struct pnftl_config *config, unsigned int lanes)
{
	/* Another lane keeps the bus or the CPU for at most a whole page read. */
	u32 turn_us = mtd->chip.op_us[PNFTL_OP_READ] + mtd->xfer_us + config->cpu_us;
	/* An operation queues for them twice: to start, and to fetch its result. */
	u32 common_us = 2 * (lanes - 1) * turn_us + config->cpu_us + config->other_us;

	over->chip = &mtd->chip;
	over->op_us[PNFTL_OP_READ] = common_us + mtd->xfer_us;
	over->op_us[PNFTL_OP_PROGRAM] = common_us + mtd->xfer_us;
	over->op_us[PNFTL_OP_ERASE] = common_us;
	over->request_us = config->cpu_us;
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

/**
 * pnftl_response_bound() - the longest that a call from mtd_blkdevs can take
 * @over: the disk's
 * @guarantee_us: the lanes' largest on the chip clock, for each type of request
 * @type: of the call
 * @cache: what the call finds
 *
 * Lanes work side by side, so this is the longest series of requests that the
 * call can wait for on any one of them; see disk.h.
 *
 * Return: microseconds.
 */
u32 pnftl_response_bound(const struct pnftl_overheads *over, const u32 *guarantee_us,
			 enum pnftl_request_type type, enum pnftl_cache cache)
{
	u64 write_us = pnftl_wall_limit(over, guarantee_us[PNFTL_WRITE]);
	u32 writes = cache == PNFTL_CACHE_CLEAN ? 0 : PNFTL_QUEUE_DEPTH;
	/* A read ahead may be in the way of anything. */
	u64 us = over->request_us + pnftl_wall_limit(over, guarantee_us[PNFTL_READ]);

	if (type == PNFTL_WRITE)
		writes = min(writes, 1U);
	else
		us += pnftl_wall_limit(over, guarantee_us[type]);
	/* It writes zeros to the part of a page that it begins with. */
	if (type == PNFTL_DISCARD)
		writes++;
	us += writes * write_us;

	/* Idle steps, none longer than a write: one under way, and those that fall due. */
	us += (1 + div_u64(us, PNFTL_STARVED_MS * USEC_PER_MSEC)) * write_us;

	if (cache == PNFTL_CACHE_COMMITTING)
		us += pnftl_response_bound(over, guarantee_us, PNFTL_FLUSH, PNFTL_CACHE_DIRTY);
	return pnftl_clamp_us(us);
}
