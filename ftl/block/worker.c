// SPDX-License-Identifier: GPL-2.0
/*
 * The threads of a disk.
 *
 * The portable disk makes every choice, but has no threads and no clock. This file gives it
 * both. Each lane has a worker, which takes the lane's steps under the lane's lock. The
 * dispatcher takes I/O further, and runs the timers. Each sleeps until the disk wakes it, or
 * until the time that the disk has named.
 *
 * With the option priority=, the threads run under SCHED_FIFO, at a priority that follows
 * the work at hand; see &enum pnftl_priority. The lanes share the bus, so they all change
 * together.
 */

#include <linux/freezer.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/sched/mm.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <uapi/linux/sched/types.h>

#include "worker.h"

/*
 * Background work can fill a CPU, so it must not be real-time. It would keep out the
 * program with the next request, and the block layer's worker, which has nice -20.
 */
#define BACKGROUND_NICE	(-10)

/* Below every real-time program, and yet above those that are not real-time. */
#define YIELDING_PRIORITY	1

static int set_thread_priority(struct pnftl_workers *workers, struct pnftl_thread *thread,
			       enum pnftl_priority priority)
{
	struct sched_attr attr = { .sched_policy = SCHED_FIFO };

	if (priority == PNFTL_FOREGROUND)
		attr.sched_priority = workers->config->priority;
	else if (priority == PNFTL_YIELDING)
		attr.sched_priority = YIELDING_PRIORITY;
	else
		attr = (struct sched_attr) { .sched_policy = SCHED_NORMAL, .sched_nice = BACKGROUND_NICE };
	return sched_setattr_nocheck(thread->task, &attr);
}

/*
 * A thread that lowers its own priority does so last. Otherwise the others would preempt it,
 * and go on to ordinary work at the priority of a record.
 */
static int set_or_put_off(struct pnftl_workers *workers, struct pnftl_thread *thread,
			  enum pnftl_priority priority, struct pnftl_thread **last)
{
	if (thread->task != current || priority <= workers->priority)
		return set_thread_priority(workers, thread, priority);
	*last = thread;
	return 0;
}

/* The dispatcher does no background work, and its timers must not be late. */
static int set_priorities(struct pnftl_workers *workers, enum pnftl_priority priority)
{
	struct pnftl_thread *last = NULL;
	int err = 0;

	if (priority != PNFTL_BACKGROUND)
		err = set_or_put_off(workers, &workers->dispatcher, priority, &last);
	pnftl_for_each_worker(worker, workers)
		if (!err)
			err = set_or_put_off(workers, &worker->thread, priority, &last);
	if (last && !err)
		err = set_thread_priority(workers, last, priority);
	return err;
}

/* Whoever changes the disk's priority calls this afterwards, so the last call leaves it right. */
static void follow_disk_priority(struct pnftl_workers *workers)
{
	enum pnftl_priority priority;

	if (!workers->config->priority)
		return;
	mutex_lock(&workers->priority_lock);
	priority = pnftl_disk_priority(workers->disk);
	if (priority != workers->priority)
		set_priorities(workers, priority);
	workers->priority = priority;
	mutex_unlock(&workers->priority_lock);
}

static void thread_wake(struct pnftl_thread *thread)
{
	/* Pairs with thread_should_run(), after which the thread must see why it was woken. */
	smp_store_release(&thread->woken, true);
	wake_up_process(thread->task);
}

static bool thread_should_run(struct pnftl_thread *thread)
{
	cond_resched();
	/* Pairs with thread_wake(): clear the flag before looking for work. */
	smp_store_mb(thread->woken, false);
	return !kthread_should_stop();
}

/* thread_wake() sets the flag before it wakes the thread, so no wake-up is lost. */
static void thread_sleep_until(struct pnftl_thread *thread, u64 until_ns)
{
	ktime_t until = ns_to_ktime(until_ns);

	set_current_state(TASK_INTERRUPTIBLE);
	if (!READ_ONCE(thread->woken) && !kthread_should_stop())
		schedule_hrtimeout(until_ns == PNFTL_NEVER ? NULL : &until, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
}

static void host_kick(void *ctx, unsigned int lane)
{
	struct pnftl_workers *workers = ctx;

	thread_wake(&workers->worker[lane].thread);
}

static void host_wait(void *ctx, bool (*done)(void *arg), void *arg)
{
	struct pnftl_workers *workers = ctx;

	wait_event(workers->progress, done(arg));
}

static u64 host_now_ns(void *ctx)
{
	return ktime_get_ns();
}

static void host_notify(void *ctx, u32 events)
{
	struct pnftl_workers *workers = ctx;

	if (events & PNFTL_PRIORITY)
		follow_disk_priority(workers);
	if (events & PNFTL_DISPATCH)
		thread_wake(&workers->dispatcher);
	if ((events & PNFTL_PROGRESS) && wq_has_sleeper(&workers->progress))
		wake_up(&workers->progress);
}

static void host_missed(void *ctx, const struct pnftl_reservation_info *info)
{
	struct pnftl_workers *workers = ctx;

	workers->missed(workers, info);
}

static void host_served(void *ctx, unsigned int lane, const struct pnftl_request *rq)
{
	struct pnftl_workers *workers = ctx;
	struct pnftl_worker *worker = &workers->worker[lane];
	struct pnftl_report *report = &worker->recent[worker->served++ % PNFTL_RECENT];

	lockdep_assert_held(&worker->lane_lock);

	*report = (struct pnftl_report) {
		.start = ns_to_ktime(rq->start_ns),
		.type = rq->type,
		.lpn = rq->lpn,
		.error = rq->error,
		.faulted = rq->faults,
		.bound_us = { rq->bound_us, pnftl_wall_bound(workers->overheads, rq) },
		.actual_us = { rq->actual_us, pnftl_ns_to_us(rq->wall_ns) },
		.plan = rq->plan,
	};
	pnftl_account_add(&worker->wall[rq->type], report->bound_us[PNFTL_WALL],
			  report->actual_us[PNFTL_WALL], rq->faults);
	if (rq->scrubbing)
		atomic_long_inc(&workers->scrubbing_reads);
	/* The bounds of the calls that wait meanwhile allow for neither. */
	if (rq->faults || rq->scrubbing)
		atomic_inc(&workers->mtd->faults);
	pnftl_report_trace(report, pnftl_lane_net(worker->lane), workers->name, worker->number);
}

/**
 * pnftl_workers_host() - get the callbacks through which a disk reaches its threads
 * @workers: the workers, which need not be initialised yet
 *
 * Return: the callbacks, for pnftl_disk_attach().
 */
struct pnftl_host pnftl_workers_host(struct pnftl_workers *workers)
{
	return (struct pnftl_host) {
		.kick = host_kick,
		.wait = host_wait,
		.served = host_served,
		.now_ns = host_now_ns,
		.notify = host_notify,
		.missed = host_missed,
		.ctx = workers,
	};
}

static void worker_check_lane(struct pnftl_worker *worker)
{
	struct pnftl_workers *workers = worker->workers;
	u64 stamp = pnftl_lane_health_stamp(worker->lane);

	lockdep_assert_held(&worker->lane_lock);

	if (stamp == worker->health_stamp)
		return;
	worker->health_stamp = stamp;
	pnftl_responses_update_bounds(workers->responses, worker->lane);
	workers->health_changed(workers);
}

static int pnftl_worker_thread(void *data)
{
	struct pnftl_worker *worker = data;
	struct pnftl_disk *disk = worker->workers->disk;

	/* Memory reclaim may be waiting for this thread, and some NAND drivers allocate. */
	memalloc_noio_save();
	while (thread_should_run(&worker->thread)) {
		bool sanitizing = pnftl_disk_sanitizing(disk), stepped;

		mutex_lock(&worker->lane_lock);
		stepped = pnftl_disk_step(disk, worker->number);
		/* The bounds of the calls that wait meanwhile do not allow for sanitizing. */
		if (sanitizing || pnftl_disk_sanitizing(disk))
			atomic_inc(&worker->workers->mtd->faults);
		worker_check_lane(worker);
		mutex_unlock(&worker->lane_lock);
		if (!stepped)
			thread_sleep_until(&worker->thread, pnftl_disk_next_step_ns(disk, worker->number));
	}
	return 0;
}

static int pnftl_dispatcher_thread(void *data)
{
	struct pnftl_workers *workers = data;

	memalloc_noio_save();
	while (thread_should_run(&workers->dispatcher))
		thread_sleep_until(&workers->dispatcher, pnftl_disk_dispatch(workers->disk));
	return 0;
}

static void commit_and_freeze(struct pnftl_workers *workers)
{
	pnftl_disk_commit(workers->disk);
	pnftl_disk_pause_background(workers->disk, true);
	/* Taking a lane's lock waits for the step that is running. */
	pnftl_for_each_worker(worker, workers) {
		mutex_lock(&worker->lane_lock);
		mutex_unlock(&worker->lane_lock);
	}
	try_to_freeze();
	pnftl_disk_pause_background(workers->disk, false);
}

/*
 * Kernel threads are frozen when user space can write no more, and that is the time to commit.
 * The other threads are not frozen, since hibernation and writeback may still need them.
 */
static int pnftl_freezer_thread(void *data)
{
	struct pnftl_workers *workers = data;

	memalloc_noio_save();
	set_freezable();
	while (!kthread_should_stop()) {
		set_current_state(TASK_INTERRUPTIBLE);
		if (!freezing(current) && !kthread_should_stop())
			schedule();
		__set_current_state(TASK_RUNNING);
		if (freezing(current))
			commit_and_freeze(workers);
	}
	return 0;
}

/**
 * pnftl_worker_lock_lane() - get a running lane to oneself, to read its state
 * @worker: the lane's worker
 *
 * This waits for the lane's step to end, and delays its next one until
 * pnftl_worker_unlock_lane(). Only one lane can be locked at a time. On PREEMPT_RT, a
 * caller below the worker's priority waits until the lane has no request.
 */
void pnftl_worker_lock_lane(struct pnftl_worker *worker)
{
	mutex_lock(&worker->workers->shutdown_lock);
	mutex_lock(&worker->lane_lock);
}

/**
 * pnftl_worker_unlock_lane() - undo pnftl_worker_lock_lane()
 * @worker: the lane's worker
 */
void pnftl_worker_unlock_lane(struct pnftl_worker *worker)
{
	mutex_unlock(&worker->lane_lock);
	mutex_unlock(&worker->workers->shutdown_lock);
}

/**
 * pnftl_workers_init() - allocate a worker for each lane, but start no thread
 * @workers: zeroed, but for the members that the owner sets
 * @disk: the attached disk
 *
 * The caller must call pnftl_workers_shutdown() and pnftl_workers_free() later,
 * even if this fails.
 *
 * Return: 0 or -ENOMEM.
 */
int pnftl_workers_init(struct pnftl_workers *workers, struct pnftl_disk *disk)
{
	workers->disk = disk;
	init_waitqueue_head(&workers->progress);
	mutex_init(&workers->priority_lock);
	mutex_init(&workers->shutdown_lock);

	workers->worker = kvcalloc(pnftl_disk_lanes(disk), sizeof(*workers->worker), GFP_KERNEL);
	if (!workers->worker)
		return -ENOMEM;
	workers->count = pnftl_disk_lanes(disk);

	pnftl_for_each_worker(worker, workers) {
		worker->workers = workers;
		worker->number = worker - workers->worker;
		worker->lane = pnftl_disk_lane(disk, worker->number);
		mutex_init(&worker->lane_lock);
		pnftl_responses_update_bounds(workers->responses, worker->lane);
	}
	return 0;
}

/* Keep a reference, since a thread that is still running may wake one that has stopped. */
static int thread_adopt(struct pnftl_thread *thread, struct task_struct *task)
{
	if (IS_ERR(task))
		return PTR_ERR(task);
	thread->task = get_task_struct(task);
	return 0;
}

static int create_threads(struct pnftl_workers *workers)
{
	int err;

	pnftl_for_each_worker(worker, workers) {
		err = thread_adopt(&worker->thread, kthread_create(pnftl_worker_thread, worker, "%s/%u",
								   workers->name, worker->number));
		if (err)
			return err;
	}
	err = thread_adopt(&workers->dispatcher, kthread_create(pnftl_dispatcher_thread, workers,
								"%s/io", workers->name));
	if (err)
		return err;
	return thread_adopt(&workers->freezer, kthread_create(pnftl_freezer_thread, workers,
							      "%s/commit", workers->name));
}

/**
 * pnftl_workers_start() - start the disk and its threads
 * @workers: the disk's workers
 *
 * If this fails, the threads that were created exist until pnftl_workers_shutdown().
 *
 * Return: 0, -ENOMEM, or the error of kthread_create().
 */
int pnftl_workers_start(struct pnftl_workers *workers)
{
	const struct pnftl_config *config = workers->config;
	int err;

	err = create_threads(workers);
	if (err)
		return err;
	err = pnftl_disk_start(workers->disk, workers->overheads, config->patrol_s,
			       config->frontend == PNFTL_NATIVE);
	if (err)
		return err;

	if (config->priority && set_priorities(workers, workers->priority))
		pnftl_warn(&workers->mtd->chip, "cannot give %s its priority", workers->name);
	thread_wake(&workers->freezer);
	thread_wake(&workers->dispatcher);
	pnftl_for_each_worker(worker, workers)
		thread_wake(&worker->thread);
	return 0;
}

static void thread_stop(struct pnftl_thread *thread)
{
	if (thread->task)
		kthread_stop(thread->task);
}

/**
 * pnftl_workers_shutdown() - end the threads, and note a clean shutdown on flash
 * @workers: the workers of a disk that has been closed, or has never had any I/O
 *
 * Call this only once.
 */
void pnftl_workers_shutdown(struct pnftl_workers *workers)
{
	thread_stop(&workers->freezer);
	thread_stop(&workers->dispatcher);
	pnftl_for_each_worker(worker, workers)
		thread_stop(&worker->thread);

	mutex_lock(&workers->shutdown_lock);
	pnftl_disk_shutdown(workers->disk);
	mutex_unlock(&workers->shutdown_lock);
}

static void thread_put(struct pnftl_thread *thread)
{
	if (thread->task)
		put_task_struct(thread->task);
}

/**
 * pnftl_workers_free() - free what the other calls have allocated, if anything
 * @workers: workers whose threads have ended
 */
void pnftl_workers_free(struct pnftl_workers *workers)
{
	thread_put(&workers->freezer);
	thread_put(&workers->dispatcher);
	pnftl_for_each_worker(worker, workers)
		thread_put(&worker->thread);
	kvfree(workers->worker);
}
