// SPDX-License-Identifier: GPL-2.0
/*
 * Dispatching: which I/O goes on next.
 *
 * The lanes' queues are short, so most I/O waits here, where more urgent I/O can still go
 * ahead of it. Dispatching works a page at a time, and chooses again after each:
 *
 *  1. The end of a record that has paused for too long, and then the I/O that has come through
 *     a reserved partition, in its order. Whatever is beyond the budget joins the ordinary I/O.
 *  2. Commits.
 *  3. Ordinary I/O, by class. A class that has been overtaken PNFTL_OVERTAKES times goes
 *     first once, so none starves. Within a class, an I/O may pass one that waits for
 *     another lane.
 *  4. Timed commits.
 *
 * Whoever submits an I/O starts to dispatch it, so a short write that finds room in the cache
 * involves no other thread. But nobody except the dispatcher touches I/O that is more urgent
 * than their own, since they might be preempted before they have passed it on.
 */

#include <linux/bitops.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/sched.h>

#include "internal.h"

/* How many I/Os of each class are looked at. This bounds the time of one choice. */
#define WINDOW		16
/* How many choices the submitter of an I/O makes, before it leaves the rest to the dispatcher. */
#define INLINE_STEPS	4

static struct pnftl_reservation *reservation_of_sender(struct pnftl_disk *disk,
						       const struct pnftl_io *io)
{
	for_each_reservation(res, disk)
		if (!res->ending && pnftl_same_extent(&io->sender, &res->info.extent))
			return res;
	return NULL;
}

/* The reservation of a partition that is resized lasts until the next close. */
static bool sender_was_resized(const struct pnftl_disk *disk, const struct pnftl_io *io,
			       const struct pnftl_reservation *res)
{
	return io->sender.start == res->info.extent.start &&
	       io->sender.sectors != pnftl_disk_sectors(disk);
}

/* A flush covers all that may have been written through its sender, and nothing else. */
static u32 regions_to_flush(const struct pnftl_disk *disk, const struct pnftl_io *io)
{
	u32 regions = BIT(0);

	for_each_reservation(res, disk) {
		if (pnftl_same_extent(&io->sender, &res->info.extent))
			return BIT(res->region.nr);
		if (res->region.foreign || sender_was_resized(disk, io, res))
			regions |= BIT(res->region.nr);
	}
	return regions;
}

static void enqueue_ordinary(struct pnftl_disk *disk, struct pnftl_io *io)
{
	if (io->type != PNFTL_FLUSH) {
		list_move_tail(&io->list, &disk->waiting[io->class]);
		return;
	}
	if (!io->regions)
		io->regions = regions_to_flush(disk, io);
	pnftl_flush_next_region(disk, io);
}

static bool is_beyond_end(const struct pnftl_disk *disk, const struct pnftl_io *io)
{
	return io->sector > pnftl_disk_sectors(disk) ||
	       io->sectors > pnftl_disk_sectors(disk) - io->sector;
}

/*
 * A flush that names its regions commits just those. Returns the reservation whose partition
 * the I/O has come through, or NULL.
 */
static struct pnftl_reservation *enqueue_io(struct pnftl_disk *disk, struct pnftl_io *io)
{
	struct pnftl_reservation *res;

	lockdep_assert_held(&disk->lock);

	INIT_LIST_HEAD(&io->list);
	io->submitted_ns = disk->now_ns;
	if (!io->sender.sectors)
		io->sender.sectors = pnftl_disk_sectors(disk);
	disk->ios++;
	disk->unattended += io->unattended;
	disk->resting = false;

	res = io->regions ? NULL : reservation_of_sender(disk, io);
	if (disk->closed && !io->keeps_error)
		pnftl_io_complete(disk, io, -ESHUTDOWN);
	else if (is_beyond_end(disk, io))
		pnftl_io_complete(disk, io, -EINVAL);
	else if (io->type != PNFTL_FLUSH && !io->sectors)
		pnftl_io_complete(disk, io, 0);
	else if (res)
		list_add_tail(&io->list, &res->ios);
	else
		enqueue_ordinary(disk, io);
	return res;
}

static bool dispatch_reserved(struct pnftl_disk *disk, struct pnftl_reservation *res)
{
	struct pnftl_io *io = list_first_entry_or_null(&res->ios, struct pnftl_io, list);

	if (!io || res->state == PNFTL_RECORD_FLUSHING)
		return false;

	if (!io->reserved) {
		/* A flush with nothing to commit is no record. */
		bool needless = io->type == PNFTL_FLUSH && res->state == PNFTL_NO_RECORD &&
				!res->region.changed_lanes;

		if (needless || !pnftl_record_admit(disk, res, io) || io->type == PNFTL_FLUSH)
			enqueue_ordinary(disk, io);
	} else if (!pnftl_io_advance(disk, io, res)) {
		return false;
	} else if (io->complete) {
		pnftl_record_pause(disk, res);
	}
	if (res->ending)
		pnftl_disk_note_progress(disk);
	return true;
}

/* Reads and changes do not wait for the same entries, so neither overtakes the other. */
static void note_overtaking(struct pnftl_disk *disk, enum pnftl_io_class class, bool read)
{
	disk->passed_over[class] = 0;
	while (++class < PNFTL_IO_CLASSES) {
		const struct pnftl_io *first =
			list_first_entry_or_null(&disk->waiting[class], struct pnftl_io, list);

		if (first && (first->type == PNFTL_READ) == read)
			disk->passed_over[class]++;
	}
}

static bool dispatch_class(struct pnftl_disk *disk, enum pnftl_io_class class)
{
	struct pnftl_io *io;
	u32 seen = 0;

	list_for_each_entry(io, &disk->waiting[class], list) {
		if (seen++ == WINDOW)
			break;
		if (!pnftl_io_advance(disk, io, NULL))
			continue;

		/* Reads take turns, so that a short one never waits for all of a long one. */
		if (io->type == PNFTL_READ && !io->complete)
			list_move_tail(&io->list, &disk->waiting[class]);
		note_overtaking(disk, class, io->type == PNFTL_READ);
		return true;
	}
	return false;
}

static bool dispatch_ordinary(struct pnftl_disk *disk)
{
	for (int class = 0; class < PNFTL_IO_CLASSES; class++)
		if (disk->passed_over[class] >= PNFTL_OVERTAKES && dispatch_class(disk, class))
			return true;
	for (int class = 0; class < PNFTL_IO_CLASSES; class++)
		if (dispatch_class(disk, class))
			return true;
	return false;
}

/* A reserved region's timed commit is charged to the reservation, like a flush. */
static bool start_timed_commit(struct pnftl_disk *disk, struct pnftl_region *region)
{
	struct pnftl_io *io = &region->timed_commit;

	if (disk->now_ns < pnftl_commit_due_ns(disk, region))
		return false;

	*io = (struct pnftl_io) {
		.type = PNFTL_FLUSH,
		.class = PNFTL_IO_SYNC,
		.unattended = true,
		.keeps_error = true,
	};
	if (region->reservation)
		io->sender = region->reservation->info.extent;
	else
		io->regions = BIT(0);
	enqueue_io(disk, io);
	return true;
}

static bool start_timed_commits(struct pnftl_disk *disk)
{
	for_each_reservation(res, disk)
		if (start_timed_commit(disk, &res->region))
			return true;
	return start_timed_commit(disk, &disk->common);
}

static bool advance_reserved(struct pnftl_disk *disk, struct pnftl_reservation *res)
{
	/* This comes first, or a steady stream of I/O could keep a hold from ending. */
	if (disk->now_ns >= pnftl_hold_ends_ns(res)) {
		pnftl_record_end(disk, res, res->pause_ns);
		return true;
	}
	return pnftl_commit_advance(disk, &res->region) || dispatch_reserved(disk, res);
}

static bool advance_ordinary(struct pnftl_disk *disk)
{
	return pnftl_commit_advance(disk, &disk->common) || pnftl_start_deferred_scrub(disk) ||
	       dispatch_ordinary(disk);
}

/* Returns false if all must wait. */
static bool dispatch_once(struct pnftl_disk *disk)
{
	for_each_reservation(res, disk)
		if (advance_reserved(disk, res))
			return true;
	return advance_ordinary(disk) || (disk->over && start_timed_commits(disk));
}

/* Let others have the lock between two pages. */
static void disk_relock(struct pnftl_disk *disk)
{
	pnftl_disk_unlock(disk);
	cond_resched();
	pnftl_disk_lock(disk);
}

/**
 * pnftl_disk_dispatch() - take all I/O as far as it can go
 * @disk: a started disk
 *
 * Return: the time at which to call again, unless %PNFTL_DISPATCH comes first; or
 * %PNFTL_NEVER.
 */
u64 pnftl_disk_dispatch(struct pnftl_disk *disk)
{
	u64 due_ns;

	pnftl_disk_lock(disk);
	while (dispatch_once(disk))
		disk_relock(disk);
	due_ns = pnftl_next_timer_ns(disk);
	disk->dispatch_ns = due_ns;
	pnftl_disk_unlock(disk);
	return due_ns;
}

/**
 * pnftl_disk_submit() - start an I/O that nobody waits for
 * @disk: a started disk
 * @io: has a function to call when it is done, which may happen before this returns
 */
void pnftl_disk_submit(struct pnftl_disk *disk, struct pnftl_io *io)
{
	struct pnftl_reservation *res;
	bool first_in_line;

	io->unattended = true;
	pnftl_disk_lock(disk);
	res = enqueue_io(disk, io);
	/*
	 * The caller may be the done() of another I/O. If it went on to complete the I/Os that
	 * are ahead in its partition, their done() would get here too, ever deeper in the stack.
	 */
	if (res)
		first_in_line = list_is_singular(&res->ios);
	else
		first_in_line = disk->ios == 1 || io->class == PNFTL_IO_URGENT;
	/* The I/O may be gone once the lock is dropped, so do only a little, and in one go. */
	for (int steps = 0; steps < INLINE_STEPS && first_in_line && !io->complete; steps++)
		if (!(res ? advance_reserved(disk, res) : advance_ordinary(disk)))
			break;
	if (disk->unattended)
		disk->events |= PNFTL_DISPATCH;
	pnftl_disk_unlock(disk);
}

struct progress_seen {
	struct pnftl_disk *disk;
	u32 progress;
};

static bool has_progressed(void *arg)
{
	const struct progress_seen *seen = arg;

	return READ_ONCE(seen->disk->progress) != seen->progress;
}

/**
 * pnftl_disk_wait() - dispatch and sleep until something has happened
 * @disk: the disk, whose lock is held, but is dropped meanwhile
 * @done: tells whether it has; whatever makes it true must note progress
 * @arg: its argument
 */
void pnftl_disk_wait(struct pnftl_disk *disk, bool (*done)(struct pnftl_disk *disk, void *arg),
		     void *arg)
{
	lockdep_assert_held(&disk->lock);

	while (!done(disk, arg)) {
		bool dispatched = !disk->nr_reservations && dispatch_once(disk);
		struct progress_seen seen = { disk, disk->progress };

		if (done(disk, arg))
			break;
		if (disk->nr_reservations)
			disk->events |= PNFTL_DISPATCH;
		pnftl_disk_unlock(disk);
		if (!dispatched && !has_progressed(&seen))
			disk->host.wait(disk->host.ctx, has_progressed, &seen);
		pnftl_disk_lock(disk);
	}
	/* We may have made it possible for other I/O to go on. */
	if (disk->unattended)
		disk->events |= PNFTL_DISPATCH;
}

static bool io_is_complete(struct pnftl_disk *disk, void *io)
{
	return ((struct pnftl_io *)io)->complete;
}

/**
 * pnftl_commit_regions() - commit some regions, and leave any error for the next flush
 * @disk: the disk, whose lock is held, but is dropped meanwhile
 * @regions: a bit for each; it need not exist
 */
void pnftl_commit_regions(struct pnftl_disk *disk, u32 regions)
{
	struct pnftl_io io = {
		.type = PNFTL_FLUSH,
		.class = PNFTL_IO_SYNC,
		.keeps_error = true,
		.regions = regions,
	};

	enqueue_io(disk, &io);
	pnftl_disk_wait(disk, io_is_complete, &io);
}

/**
 * pnftl_disk_run() - submit an I/O, and wait until it is complete
 * @disk: the disk
 * @io: has no function to call when it is done
 *
 * Return: its error.
 */
int pnftl_disk_run(struct pnftl_disk *disk, struct pnftl_io *io)
{
	pnftl_disk_lock(disk);
	/* Under a stream of such calls, the dispatcher seldom finds a moment between two. */
	if (disk->over)
		start_timed_commit(disk, &disk->common);
	io->found = pnftl_disk_cache_state(disk);
	enqueue_io(disk, io);
	pnftl_disk_wait(disk, io_is_complete, io);
	pnftl_disk_unlock(disk);
	return io->error;
}
