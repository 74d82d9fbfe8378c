/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What passes between the submitter and a lane's worker: a ring of writes,
 * discards and flushes, served in order, and one read, which overtakes them.
 *
 * Only the submitter queues and reuses requests, and the worker never changes
 * what a write brings. So the submitter can read any queued write without a lock.
 */
#ifndef PNFTL_QUEUE_H
#define PNFTL_QUEUE_H

#include <linux/spinlock.h>

#include "disk.h"

/**
 * struct pnftl_queue - a lane and its requests
 * @lane: the lane
 * @nr: its number
 * @host: what runs it
 * @lock: guards @queued to @read_only
 * @queued: requests ever put in the ring
 * @served: and ever finished
 * @reading: @read is queued
 * @decided: the group that the lane voted for has happened, and it has yet to hear
 * @error: of the first request in the ring that failed, since it was last taken
 * @read_only: the lane takes no writes
 * @overtaken: the worker's: reads served since the oldest request in the ring
 * @read_current: the submitter's: @read is for what its page holds now
 * @ring: indexed by @queued and @served
 * @read: also keeps the page that was read last
 */
struct pnftl_queue {
	struct pnftl_lane *lane;
	unsigned int nr;
	const struct pnftl_host *host;
	raw_spinlock_t lock;	/* see above */
	u32 queued;
	u32 served;
	bool reading;
	bool decided;
	int error;
	bool read_only;
	u32 overtaken;
	bool read_current;
	struct pnftl_request ring[PNFTL_QUEUE_DEPTH];
	struct pnftl_request read;
};

/* The request that pnftl_queue_push() will queue. */
static inline struct pnftl_request *pnftl_queue_tail(struct pnftl_queue *q)
{
	return &q->ring[q->queued % PNFTL_QUEUE_DEPTH];
}

/* The read that was started last is of this page, and no write has come since. */
static inline bool pnftl_queue_has_read(const struct pnftl_queue *q, u32 lpn)
{
	return q->read_current && q->read.lpn == lpn;
}

struct pnftl_queue *pnftl_queue_new(unsigned int nr, const struct pnftl_host *host,
				    u32 page_size);
void pnftl_queue_free(struct pnftl_queue *q);
void pnftl_queue_refresh(struct pnftl_queue *q);
bool pnftl_queue_read_only(struct pnftl_queue *q);
bool pnftl_queue_pending(struct pnftl_queue *q);
bool pnftl_queue_hear(struct pnftl_queue *q);
bool pnftl_queue_step(struct pnftl_queue *q);

/* For the submitter. */
struct pnftl_request *pnftl_queue_reserve(struct pnftl_queue *q, enum pnftl_request_type type,
					  u32 lpn, u32 pages);
void pnftl_queue_push(struct pnftl_queue *q);
void pnftl_queue_decide(struct pnftl_queue *q);
void pnftl_queue_drain(struct pnftl_queue *q);
int pnftl_queue_take_error(struct pnftl_queue *q);
struct pnftl_request *pnftl_queue_find_write(struct pnftl_queue *q, u32 lpn, u32 sectors);
void pnftl_queue_read_ahead(struct pnftl_queue *q, u32 lpn);
struct pnftl_request *pnftl_queue_read(struct pnftl_queue *q, u32 lpn);

#endif
