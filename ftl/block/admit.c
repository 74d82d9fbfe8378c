// SPDX-License-Identifier: GPL-2.0
/* Answers questions about I/O that has yet to be issued. */

#include <linux/blkdev.h>
#include <linux/mtd/blktrans.h>

#include "admit.h"
#include "status.h"

/* Whether a question is about this disk, or a partition of it. */
bool pnftl_admit_matches(const struct pnftl_dev *dev, const struct pnftl_admit_req *req)
{
	const struct gendisk *disk = dev->blk ? dev->blk->disk : NULL;

	return disk && req->major == disk->major && req->minor - disk->first_minor < disk->minors;
}

static void survey(struct pnftl_dev *dev, struct pnftl_admit_req *req, bool prepare,
		   struct pnftl_terms *worst)
{
	req->ready = U32_MAX;
	req->state = 0;
	pnftl_for_each_worker(worker, dev) {
		struct pnftl_terms terms;

		pnftl_status_lock(worker);
		if (prepare) {
			pnftl_lane_expect(worker->lane, req->writes);
			WRITE_ONCE(worker->rest, PNFTL_RESTLESS);
			wake_up_process(worker->task);
		}
		if (READ_ONCE(worker->rest) == PNFTL_RESTLESS)
			req->state |= PNFTL_ADMIT_WORKING;
		req->ready = min(req->ready, pnftl_lane_ready(worker->lane));
		pnftl_lane_terms(worker->lane, &terms);
		pnftl_status_unlock(worker);

		if (worker == dev->workers)
			*worst = terms;
		pnftl_terms_merge(worst, &terms);
	}
}

static int answer(struct pnftl_dev *dev, struct pnftl_admit_req *req, bool prepare)
{
	/* What is in the cache comes first, and may be committed on its own. */
	u32 writes = req->writes + (dev->committer.dirty ? PNFTL_QUEUE_DEPTH + 1 : 0);
	const struct pnftl_overheads *over = &dev->overheads;
	struct pnftl_record_bounds record;
	struct pnftl_terms terms;

	if (dev->stopped)
		return -ENODEV;
	if (req->writes && pnftl_disk_read_only(dev->disk))
		return -EROFS;

	survey(dev, req, prepare, &terms);
	pnftl_record_bounds(over, &terms, req->writes, &record);
	req->page_size = dev->mtd.chip.page_size;
	req->atomic = pnftl_disk_atomic(dev->disk);
	req->bound_us = pnftl_series_bound(over, &terms, req->reads, writes, writes <= req->ready);
	req->guarantee_us = pnftl_series_bound(over, &terms, req->reads, req->writes, false);
	req->periodic_us = record.periodic_us;
	req->period_us = record.period_us;
	memset(req->reserved, 0, sizeof(req->reserved));
	return 0;
}

/**
 * pnftl_admit() - answer a question
 * @dev: the disk that it is about
 * @req: the question, and then the answer
 * @prepare: also make room for its writes
 *
 * Return: 0, or an error of uapi/pnftl-admit.h.
 */
int pnftl_admit(struct pnftl_dev *dev, struct pnftl_admit_req *req, bool prepare)
{
	int err;

	if (req->flags || max(req->reads, req->writes) > PNFTL_ADMIT_MAX_PAGES)
		return -EINVAL;

	mutex_lock(&dev->submit);
	err = answer(dev, req, prepare);
	mutex_unlock(&dev->submit);
	return err;
}
