/* SPDX-License-Identifier: GPL-2.0 */
/* The inside of a disk. */
#ifndef PNFTL_DISK_STATE_H
#define PNFTL_DISK_STATE_H

#include "../lane/state.h"
#include "disk.h"
#include "queue.h"
#include "stripe.h"

/**
 * struct pnftl_disk - see disk.h
 * @chip: what it is on
 * @host: what runs it
 * @lanes: how many it has
 * @queues: one for each
 * @stripes: where its pages are
 * @filling: the queue whose next write is being put together, or NULL
 * @last_read: the page that was read last
 */
struct pnftl_disk {
	struct pnftl_chip *chip;
	struct pnftl_host host;
	unsigned int lanes;
	struct pnftl_queue *queues[PNFTL_MAX_LANES];
	struct pnftl_stripes stripes;
	struct pnftl_queue *filling;
	u32 last_read;
};

#endif
