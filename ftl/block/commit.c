// SPDX-License-Identifier: GPL-2.0
/*
 * sync(2) on vfat sends no flush, and people pull the plug after it. So a thread
 * commits within 100 ms of the last write, and within 1 s of any. It also
 * commits on its way into the freezer, when user space can write no more.
 */

#include <linux/freezer.h>
#include <linux/kthread.h>

#include "device.h"
#include "worker.h"

/*
 * A commit ends an atomic group, which no pause under 50 ms may do, however the
 * ticks fall. What is left of each deadline is for the timer and the commit.
 */
#define IDLE_MS		60

/**
 * pnftl_mark_dirty() - note a write or a discard
 * @committer: the disk's
 *
 * Call this when it returns, so that a wait for the flash is not taken for a pause.
 */
void pnftl_mark_dirty(struct pnftl_committer *committer)
{
	WRITE_ONCE(committer->last_write, jiffies);
	if (committer->dirty)
		return;
	WRITE_ONCE(committer->first_write, jiffies);
	/* Pairs with time_to_commit(), which must not see the old times. */
	smp_store_release(&committer->dirty, true);
	wake_up_process(committer->task);
}

/**
 * pnftl_mark_clean() - note a flush or a commit
 * @committer: the disk's
 */
void pnftl_mark_clean(struct pnftl_committer *committer)
{
	WRITE_ONCE(committer->dirty, false);
}

static void commit_locked(struct pnftl_dev *dev)
{
	if (dev->committer.dirty && !dev->stopped)
		pnftl_disk_commit(dev->disk);
	pnftl_mark_clean(&dev->committer);
}

/**
 * pnftl_commit() - make all writes so far safe; errors wait for the next flush
 * @dev: the disk, whose submit lock the caller does not hold
 */
void pnftl_commit(struct pnftl_dev *dev)
{
	mutex_lock(&dev->submit);
	commit_locked(dev);
	mutex_unlock(&dev->submit);
}

static long time_to_commit(struct pnftl_committer *committer)
{
	long idle, loaded;

	/* Pairs with pnftl_mark_dirty(). */
	if (!smp_load_acquire(&committer->dirty))
		return MAX_SCHEDULE_TIMEOUT;
	idle = READ_ONCE(committer->last_write) + msecs_to_jiffies(IDLE_MS) - jiffies;
	loaded = READ_ONCE(committer->first_write) + msecs_to_jiffies(PNFTL_LOADED_MS) - jiffies;
	return min(idle, loaded);
}

/* A flush may have come meanwhile, and the first writes of the next group. */
static void commit_if_due(struct pnftl_dev *dev)
{
	mutex_lock(&dev->submit);
	if (time_to_commit(&dev->committer) <= 0)
		commit_locked(dev);
	mutex_unlock(&dev->submit);
}

/* The workers stay awake, since hibernation and writeback may still need them. */
static void sleep_with_the_system(struct pnftl_dev *dev)
{
	pnftl_commit(dev);
	pnftl_workers_hold(dev, true);
	try_to_freeze();
	pnftl_workers_hold(dev, false);
}

static int committer_main(void *data)
{
	struct pnftl_dev *dev = data;

	pnftl_thread_enter(dev);
	set_freezable();
	for (;;) {
		long left;

		set_current_state(TASK_INTERRUPTIBLE);
		if (kthread_should_stop())
			break;
		left = time_to_commit(&dev->committer);
		if (left > 0 && !freezing(current)) {
			schedule_timeout(left);
			continue;
		}

		__set_current_state(TASK_RUNNING);
		if (freezing(current))
			sleep_with_the_system(dev);
		else
			commit_if_due(dev);
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

/**
 * pnftl_committer_start() - start the thread
 * @dev: with running workers
 *
 * Return: 0 or an error.
 */
int pnftl_committer_start(struct pnftl_dev *dev)
{
	struct task_struct *task = kthread_run(committer_main, dev, "%s/commit", dev->name);

	if (IS_ERR(task))
		return PTR_ERR(task);
	dev->committer.task = task;
	return 0;
}

/**
 * pnftl_committer_stop() - end the thread, if there is one
 * @dev: takes no more writes
 */
void pnftl_committer_stop(struct pnftl_dev *dev)
{
	if (dev->committer.task)
		kthread_stop(dev->committer.task);
	dev->committer.task = NULL;
}
