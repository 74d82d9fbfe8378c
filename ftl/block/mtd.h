/* SPDX-License-Identifier: GPL-2.0 */
/* An MTD, as the chip that a disk runs on. */
#ifndef PNFTL_MTD_H
#define PNFTL_MTD_H

#include <linux/atomic.h>

#include "config.h"

struct mtd_info;

/**
 * struct pnftl_mtd - an MTD that we hold
 * @chip: what the disk sees of it
 * @info: the MTD
 * @name: "mtd" and its number
 * @xfer_us: bus time of one page
 * @assumed: some time is a guess
 * @faults: changes whenever a media fault is met
 */
struct pnftl_mtd {
	struct pnftl_chip chip;
	struct mtd_info *info;
	char name[16];
	u32 xfer_us;
	bool assumed;
	atomic_t faults;
};

/* All of these need mtd_table_mutex. */
bool pnftl_mtd_in_use(struct mtd_info *info);
bool pnftl_mtd_overlap(struct mtd_info *a, struct mtd_info *b);
int pnftl_mtd_open(struct pnftl_mtd *mtd, struct mtd_info *info,
		   const struct pnftl_config *config);
void pnftl_mtd_close(struct pnftl_mtd *mtd);

#endif
