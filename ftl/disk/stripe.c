// SPDX-License-Identifier: GPL-2.0
/* Striping; stripe.h has the idea. */

#include <linux/bitops.h>
#include <linux/kernel.h>

#include "stripe.h"

/**
 * pnftl_stripes_init() - lay out the zones
 * @stripes: zeroed
 * @capacity: of each lane, in pages
 * @lanes: how many there are
 */
void pnftl_stripes_init(struct pnftl_stripes *stripes, const u32 *capacity, unsigned int lanes)
{
	u32 lpn = 0;

	for (struct pnftl_zone *zone = stripes->zone; zone < stripes->zone + lanes; zone++) {
		u32 next = U32_MAX;

		for (unsigned int lane = 0; lane < lanes; lane++) {
			if (capacity[lane] > lpn) {
				zone->lanes |= BIT(lane);
				next = min(next, capacity[lane]);
			}
		}
		stripes->pages += (next - lpn) * hweight32(zone->lanes);
		zone->end = stripes->pages;
		zone->lpn = lpn;
		lpn = next;
	}
}

/* The lane of a page of the disk, and in @lpn its page there. */
unsigned int pnftl_stripes_locate(const struct pnftl_stripes *stripes, u32 page, u32 *lpn)
{
	const struct pnftl_zone *zone = stripes->zone;
	u32 start = 0, lanes;

	while (page >= zone->end)
		start = zone++->end;

	lanes = zone->lanes;
	*lpn = zone->lpn + (page - start) / hweight32(lanes);
	for (u32 skip = (page - start) % hweight32(lanes); skip; skip--)
		lanes &= lanes - 1;
	return __ffs(lanes);
}

/* How many of the disk's pages before @page, which may be its end, are in @lane. */
u32 pnftl_stripes_before(const struct pnftl_stripes *stripes, u32 page, unsigned int lane)
{
	const struct pnftl_zone *zone = stripes->zone;
	u32 start = 0, count = 0;

	for (; start < page && (zone->lanes & BIT(lane)); start = zone++->end) {
		u32 width = hweight32(zone->lanes), turn = hweight32(zone->lanes & (BIT(lane) - 1));

		count += (min(page, zone->end) - start + width - 1 - turn) / width;
	}
	return count;
}
