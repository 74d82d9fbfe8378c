// SPDX-License-Identifier: GPL-2.0
/* Bounds on the response to one call from mtd_blkdevs; see Documentation/timing.rst. */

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
