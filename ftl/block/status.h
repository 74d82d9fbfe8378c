/* SPDX-License-Identifier: GPL-2.0 */
/* Looking at a running disk. Each call holds up one lane at a time, briefly. */
#ifndef PNFTL_STATUS_H
#define PNFTL_STATUS_H

#include "worker.h"

/**
 * struct pnftl_row - one type of request on one clock, over all lanes
 * @account: the counts
 * @guarantee_us: the largest bound that a request can get
 * @next_us: the largest that one could get now
 */
struct pnftl_row {
	struct pnftl_account account;
	u32 guarantee_us;
	u32 next_us;
};

void pnftl_status_lock(struct pnftl_worker *worker);
void pnftl_status_unlock(struct pnftl_worker *worker);

void pnftl_status_row(struct pnftl_dev *dev, enum pnftl_request_type type,
		      enum pnftl_clock clock, struct pnftl_row *row);
void pnftl_status_clear(struct pnftl_dev *dev);
void pnftl_status_health(struct pnftl_dev *dev, struct pnftl_health *health);

#endif
