// SPDX-License-Identifier: GPL-2.0
/*
 * A lane's thread serves its requests, and in the gaps lets it work ahead one
 * step at a time. When there is nothing left to do, it sleeps until the next
 * request or the next patrol.
 */

#include <linux/kthread.h>
#include <linux/math64.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>
#include <uapi/linux/sched/types.h>

#include "worker.h"

/* After this long the lane takes the disk to be out of use. */
#define QUIET_MS	100

static void host_kick(void *ctx, unsigned int lane)
{
	struct pnftl_dev *dev = ctx;

	wake_up_process(dev->workers[lane].task);
}

static void host_wait(void *ctx, bool (*done)(void *arg), void *arg)
{
	struct pnftl_dev *dev = ctx;

	wait_event(dev->progress, done(arg));
}

static void host_served(void *ctx, unsigned int lane, const struct pnftl_request *rq)
{
	struct pnftl_dev *dev = ctx;
	struct pnftl_worker *worker = &dev->workers[lane];
	struct pnftl_report *report = &worker->recent[worker->served++ % PNFTL_RECENT];

	*report = (struct pnftl_report) {
		.start = worker->start,
		.type = rq->type,
		.lpn = rq->lpn,
		.error = rq->error,
		.faulted = rq->faulted,
		.bound_us = { rq->bound_us, pnftl_wall_bound(&dev->overheads, rq) },
		.actual_us = { rq->actual_us, pnftl_us_since(worker->start) },
		.plan = rq->plan,
	};
	pnftl_account_add(&worker->wall[rq->type], report->bound_us[PNFTL_WALL],
			  report->actual_us[PNFTL_WALL], rq->faulted);
	if (rq->faulted)
		atomic_inc(&dev->mtd.faults);
	pnftl_report_trace(report, pnftl_lane_net(worker->lane), dev->name, lane);
}

/**
 * pnftl_workers_host() - describe the workers to a disk that is yet to attach
 * @dev: its device
 * @host: filled in
 */
void pnftl_workers_host(struct pnftl_dev *dev, struct pnftl_host *host)
{
	host->kick = host_kick;
	host->wait = host_wait;
	host->served = host_served;
	host->ctx = dev;
}

/* A guarantee grows once the bad-block reserve is used up. */
static void update_guarantees(struct pnftl_worker *worker)
{
	struct pnftl_dev *dev = worker->dev;

	for (int type = 0; type < PNFTL_REQUEST_TYPES; type++) {
		u32 us = pnftl_lane_guarantee_us(worker->lane, type);

		spin_lock(&dev->response_lock);
		dev->guarantee_us[type] = max(dev->guarantee_us[type], us);
		spin_unlock(&dev->response_lock);
	}
}

static void serve(struct pnftl_worker *worker)
{
	mutex_lock(&worker->lock);
	worker->start = ktime_get();
	pnftl_disk_step(worker->dev->disk, worker->number);
	update_guarantees(worker);
	pnftl_events_check(worker->dev, worker->number);
	mutex_unlock(&worker->lock);
	wake_up(&worker->dev->progress);

	worker->last_request = get_jiffies_64();
	worker->rest = PNFTL_RESTLESS;
}

static u64 patrol_period(struct pnftl_worker *worker)
{
	return div_u64((u64)worker->dev->config->patrol_s * HZ,
		       pnftl_lane_blocks(worker->lane)) ?: 1;
}

/* A delay in jiffies can end up to one early. */
static u64 after(u64 since, unsigned int ms)
{
	return since + msecs_to_jiffies(ms) + 1;
}

static void work_ahead(struct pnftl_worker *worker)
{
	u64 now = get_jiffies_64();
	bool quiet = now >= after(worker->last_request, QUIET_MS);

	mutex_lock(&worker->lock);
	if (now >= worker->next_patrol) {
		pnftl_lane_patrol(worker->lane);
		worker->next_patrol = now + patrol_period(worker);
	}
	if (READ_ONCE(worker->dev->held) || pnftl_lane_idle(worker->lane, quiet))
		worker->rest = PNFTL_RESTLESS;
	else
		worker->rest = quiet ? PNFTL_SETTLED : PNFTL_CAUGHT_UP;
	update_guarantees(worker);
	pnftl_events_check(worker->dev, worker->number);
	mutex_unlock(&worker->lock);
	worker->last_idle = get_jiffies_64();
}

/* When a lane with no request has its next turn at idle work, or U64_MAX. */
static u64 next_turn(struct pnftl_worker *worker)
{
	if (READ_ONCE(worker->dev->held))
		return U64_MAX;
	if (worker->rest == PNFTL_RESTLESS)
		return after(worker->last_request, PNFTL_GAP_MS);
	if (worker->rest == PNFTL_CAUGHT_UP)
		return after(worker->last_request, QUIET_MS);
	return worker->next_patrol;
}

static bool starved(struct pnftl_worker *worker)
{
	return time_after_eq64(get_jiffies_64(), after(worker->last_idle, PNFTL_STARVED_MS));
}

static int worker_main(void *data)
{
	struct pnftl_worker *worker = data;
	struct pnftl_dev *dev = worker->dev;

	pnftl_thread_enter(dev);
	for (;;) {
		u64 now, turn;

		set_current_state(TASK_INTERRUPTIBLE);
		if (kthread_should_stop())
			break;
		now = get_jiffies_64();
		turn = next_turn(worker);

		if (pnftl_disk_pending(dev->disk, worker->number)) {
			__set_current_state(TASK_RUNNING);
			/* A lane that had nothing to do has not been kept from it. */
			if (worker->rest == PNFTL_SETTLED)
				worker->last_idle = now;
			serve(worker);
			if (starved(worker))
				work_ahead(worker);
		} else if (now >= turn) {
			__set_current_state(TASK_RUNNING);
			work_ahead(worker);
		} else {
			schedule_timeout(min_t(u64, turn - now, MAX_SCHEDULE_TIMEOUT));
		}
		cond_resched();
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

/**
 * pnftl_thread_enter() - make the caller one of a disk's threads
 * @dev: the disk
 */
void pnftl_thread_enter(struct pnftl_dev *dev)
{
	const struct sched_attr attr = {
		.sched_policy = SCHED_FIFO,
		.sched_priority = dev->config->priority,
	};

	/* Reclaim may be waiting for us, and some NAND drivers allocate. */
	memalloc_noio_save();
	if (attr.sched_priority && sched_setattr_nocheck(current, &attr))
		pnftl_warn(&dev->mtd.chip, "cannot give %s its priority", current->comm);
}

/**
 * pnftl_workers_init() - allocate the workers
 * @dev: attached; the caller frees its workers with kvfree()
 *
 * Return: 0 or -ENOMEM.
 */
int pnftl_workers_init(struct pnftl_dev *dev)
{
	dev->workers = kvcalloc(pnftl_disk_lanes(dev->disk), sizeof(*dev->workers), GFP_KERNEL);
	if (!dev->workers)
		return -ENOMEM;

	pnftl_for_each_worker(worker, dev) {
		worker->dev = dev;
		worker->number = worker - dev->workers;
		worker->lane = pnftl_disk_lane(dev->disk, worker->number);
		mutex_init(&worker->lock);
		update_guarantees(worker);
	}
	return 0;
}

/**
 * pnftl_workers_start() - start the threads
 * @dev: needs pnftl_workers_stop() whatever the outcome
 *
 * Return: 0 or an error.
 */
int pnftl_workers_start(struct pnftl_dev *dev)
{
	u64 now = get_jiffies_64();

	pnftl_for_each_worker(worker, dev) {
		struct task_struct *task;

		worker->last_request = now;
		worker->last_idle = now;
		worker->next_patrol = dev->config->patrol_s ? now + patrol_period(worker) : U64_MAX;
		task = kthread_run(worker_main, worker, "%s/%u", dev->name, worker->number);
		if (IS_ERR(task))
			return PTR_ERR(task);
		worker->task = task;
	}
	return 0;
}

/**
 * pnftl_workers_stop() - end whichever threads there are
 * @dev: has no submitter, and no request waiting
 */
void pnftl_workers_stop(struct pnftl_dev *dev)
{
	if (!dev->workers)
		return;
	pnftl_for_each_worker(worker, dev) {
		if (worker->task)
			kthread_stop(worker->task);
		worker->task = NULL;
	}
}

/**
 * pnftl_workers_hold() - stop or resume idle work; requests are still served
 * @dev: the disk
 * @held: if true, this returns once no idle step is running
 */
void pnftl_workers_hold(struct pnftl_dev *dev, bool held)
{
	WRITE_ONCE(dev->held, held);
	pnftl_for_each_worker(worker, dev) {
		mutex_lock(&worker->lock);
		wake_up_process(worker->task);
		mutex_unlock(&worker->lock);
	}
}
