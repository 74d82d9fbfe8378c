/* SPDX-License-Identifier: GPL-2.0 */
/* Bounds on the wall clock and on response times, from those on the chip clock. */
#ifndef PNFTL_CLOCK_H
#define PNFTL_CLOCK_H

#include <linux/ktime.h>

#include "../lane/request.h"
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
};

/* Under unbroken load, idle work still gets one step so often. */
#define PNFTL_STARVED_MS	100

extern const char *const pnftl_clock_names[PNFTL_CLOCKS];
extern const char *const pnftl_request_names[PNFTL_REQUEST_TYPES];

/**
 * struct pnftl_overheads - what the wall clock adds to the chip clock
 * @chip: for its times
 * @op_us: for each flash operation, by &enum pnftl_op
 * @request_us: once for a request
 */
struct pnftl_overheads {
	const struct pnftl_chip *chip;
	u32 op_us[PNFTL_OPS];
	u32 request_us;
};

void pnftl_overheads_init(struct pnftl_overheads *over, const struct pnftl_mtd *mtd,
			  const struct pnftl_config *config, unsigned int lanes);
u32 pnftl_wall_bound(const struct pnftl_overheads *over, const struct pnftl_request *rq);
u32 pnftl_wall_limit(const struct pnftl_overheads *over, u32 chip_us);
u32 pnftl_response_bound(const struct pnftl_overheads *over, const u32 *guarantee_us,
			 enum pnftl_request_type type, enum pnftl_cache cache);

static inline u32 pnftl_clamp_us(u64 us)
{
	return min_t(u64, us, U32_MAX);
}

/* Rounded up, so that an overrun of under 1 us is not lost. */
static inline u32 pnftl_us_since(ktime_t start)
{
	return pnftl_clamp_us(DIV_ROUND_UP_ULL(ktime_sub(ktime_get(), start), NSEC_PER_USEC));
}

#endif
