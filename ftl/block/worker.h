/* SPDX-License-Identifier: GPL-2.0 */
/* The thread that runs a lane. */
#ifndef PNFTL_WORKER_H
#define PNFTL_WORKER_H

#include "device.h"
#include "report.h"

#define PNFTL_RECENT	16

/**
 * struct pnftl_worker - a lane, its thread and its reports
 * @dev: the disk
 * @lane: the lane
 * @number: the lane's
 * @task: the thread
 * @lock: for every call on @lane, and for the four that follow
 * @start: when the request in hand was taken up
 * @wall: the wall clock's account of each type of request
 * @served: requests since attach
 * @recent: the last of them, at @served modulo its length
 * @last_request: when one last ended, in jiffies; this and the rest are the thread's own
 * @last_idle: when idle work last had a turn
 * @next_patrol: when the next block is to be read
 * @rest: how much idle work is known to be done
 */
struct pnftl_worker {
	struct pnftl_dev *dev;
	struct pnftl_lane *lane;
	unsigned int number;
	struct task_struct *task;

	struct mutex lock;
	ktime_t start;
	struct pnftl_account wall[PNFTL_REQUEST_TYPES];
	u64 served;
	struct pnftl_report recent[PNFTL_RECENT];

	u64 last_request;
	u64 last_idle;
	u64 next_patrol;
	enum { PNFTL_RESTLESS, PNFTL_CAUGHT_UP, PNFTL_SETTLED } rest;
};

#define pnftl_for_each_worker(worker, dev)				\
	for (struct pnftl_worker *worker = (dev)->workers;		\
	     worker < (dev)->workers + pnftl_disk_lanes((dev)->disk); worker++)

void pnftl_workers_host(struct pnftl_dev *dev, struct pnftl_host *host);
int pnftl_workers_init(struct pnftl_dev *dev);
int pnftl_workers_start(struct pnftl_dev *dev);
void pnftl_workers_stop(struct pnftl_dev *dev);
void pnftl_workers_hold(struct pnftl_dev *dev, bool held);
void pnftl_thread_enter(struct pnftl_dev *dev);

#endif
