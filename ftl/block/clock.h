/* SPDX-License-Identifier: GPL-2.0 */
/* Bounds on the wall clock and on response times, from those on the chip clock. */
#ifndef PNFTL_CLOCK_H
#define PNFTL_CLOCK_H

#include <linux/ktime.h>

#include "../disk/timing.h"
#include "mtd.h"

enum pnftl_clock {
	PNFTL_CHIP,
	PNFTL_WALL,
	PNFTL_RESPONSE,
	PNFTL_CLOCKS
};

/* The state of the write cache, as a call finds it. */
enum pnftl_cache {
	PNFTL_CACHE_CLEAN,
	PNFTL_CACHE_DIRTY,
	PNFTL_CACHE_COMMITTING,
	PNFTL_CACHE_STATES
};

extern const char *const pnftl_clock_names[PNFTL_CLOCKS];
extern const char *const pnftl_request_names[PNFTL_REQUEST_TYPES];

u32 pnftl_response_bound(const struct pnftl_overheads *over, const u32 *guarantee_us,
			 enum pnftl_request_type type, enum pnftl_cache cache);

/* Rounded up, so that an overrun of under 1 us is not lost. */
static inline u32 pnftl_us_since(ktime_t start)
{
	return pnftl_clamp_us(DIV_ROUND_UP_ULL(ktime_sub(ktime_get(), start), NSEC_PER_USEC));
}

#endif
