// SPDX-License-Identifier: GPL-2.0
/*
 * mtd_blkdevs' callbacks. Each makes its caller the disk's submitter for one
 * call, and accounts for that call on the response clock.
 */

#include <linux/hdreg.h>
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "blkdev.h"
#include "compat.h"
#include "trace.h"

#define PARTITION_BITS		4
/* mtd_blkdevs serves a request to its end, so this bounds the wait of the next. */
#define MAX_REQUEST_BYTES	SZ_128K

#define SECTORS_PER_TRACK	32
#define MIN_HEADS		2
#define MAX_HEADS		128
#define BIOS_CYLINDERS		1024

static int perform(struct pnftl_dev *dev, enum pnftl_request_type type, u64 sector,
		   u32 sectors, void *buf)
{
	int err;

	if (dev->stopped)
		return -ESHUTDOWN;

	switch (type) {
	case PNFTL_READ:
		return pnftl_disk_read(dev->disk, sector, buf);
	case PNFTL_WRITE:
		err = pnftl_disk_write(dev->disk, sector, buf);
		break;
	case PNFTL_DISCARD:
		err = pnftl_disk_discard(dev->disk, sector, sectors);
		break;
	default:
		pnftl_mark_clean(&dev->committer);
		return pnftl_disk_flush(dev->disk);
	}
	pnftl_mark_dirty(&dev->committer);
	return err;
}

static int submit(struct mtd_blktrans_dev *blk, enum pnftl_request_type type, u64 sector,
		  u32 sectors, void *buf)
{
	struct pnftl_dev *dev = blk->priv;
	int faults = atomic_read(&dev->mtd.faults);
	ktime_t start = ktime_get();
	bool behind_commit = !mutex_trylock(&dev->submit);
	enum pnftl_cache cache = pnftl_cache_state(&dev->committer, behind_commit);
	u32 bound_us = READ_ONCE(dev->response_us[type][cache]), actual_us;
	int err;

	if (behind_commit)
		mutex_lock(&dev->submit);
	err = perform(dev, type, sector, sectors, buf);
	mutex_unlock(&dev->submit);
	actual_us = pnftl_us_since(start);

	raw_spin_lock(&dev->response_lock);
	pnftl_account_add(&dev->responses[type], bound_us, actual_us,
			  faults != atomic_read(&dev->mtd.faults));
	raw_spin_unlock(&dev->response_lock);
	trace_pnftl_response(dev->name, type, sector, bound_us, actual_us, err);

	if (err && pnftl_disk_read_only(dev->disk))
		set_disk_ro(blk->disk, true);
	return err;
}

static int pnftl_readsect(struct mtd_blktrans_dev *blk, unsigned long sector, char *buf)
{
	return submit(blk, PNFTL_READ, sector, 1, buf);
}

static int pnftl_writesect(struct mtd_blktrans_dev *blk, unsigned long sector, char *buf)
{
	return submit(blk, PNFTL_WRITE, sector, 1, buf);
}

static int pnftl_discard(struct mtd_blktrans_dev *blk, unsigned long sector,
			 unsigned int sectors)
{
	return submit(blk, PNFTL_DISCARD, sector, sectors, NULL);
}

static int pnftl_flush(struct mtd_blktrans_dev *blk)
{
	return submit(blk, PNFTL_FLUSH, 0, 0, NULL);
}

static int pnftl_open(struct mtd_blktrans_dev *blk)
{
	struct pnftl_dev *dev = blk->priv;

	return dev->leaving ? -ENXIO : 0;
}

/* The block layer sends no flush at the last close. */
static void pnftl_release(struct mtd_blktrans_dev *blk)
{
	pnftl_commit(blk->priv);
}

/* Powers of two, so that tools which align to tracks align to pages. */
static int pnftl_getgeo(struct mtd_blktrans_dev *blk, struct hd_geometry *geo)
{
	unsigned long tracks = blk->size / SECTORS_PER_TRACK;

	geo->sectors = SECTORS_PER_TRACK;
	geo->heads = MIN_HEADS;
	while (geo->heads < MAX_HEADS && tracks / geo->heads > BIOS_CYLINDERS)
		geo->heads *= 2;
	geo->cylinders = min_t(unsigned long, tracks / geo->heads, U16_MAX);
	return 0;
}

struct mtd_blktrans_ops pnftl_blktrans = {
	.name		= "pnftl",
	.part_bits	= PARTITION_BITS,
	.blksize	= PNFTL_SECTOR_SIZE,
	.readsect	= pnftl_readsect,
	.writesect	= pnftl_writesect,
	.discard	= pnftl_discard,
	.flush		= pnftl_flush,
	.open		= pnftl_open,
	.release	= pnftl_release,
	.getgeo		= pnftl_getgeo,
	.owner		= THIS_MODULE,
};

/**
 * pnftl_blkdev_add() - add the block device, and scan it for partitions
 * @dev: with running threads
 *
 * Return: 0 or an error.
 */
int pnftl_blkdev_add(struct pnftl_dev *dev)
{
	u32 page = dev->mtd.chip.page_size;
	const struct pnftl_limits limits = {
		.page = page,
		.stripe = page * pnftl_disk_lanes(dev->disk),
		.max_sectors = MAX_REQUEST_BYTES / PNFTL_SECTOR_SIZE,
		.max_discard_sectors = PNFTL_DISCARD_PAGES * page / PNFTL_SECTOR_SIZE,
	};
	struct mtd_blktrans_dev *blk;
	int err;

	blk = kzalloc(sizeof(*blk), GFP_KERNEL);
	if (!blk)
		return -ENOMEM;
	blk->tr = &pnftl_blktrans;
	blk->mtd = dev->mtd.info;
	blk->devnum = dev->devnum;
	blk->size = min_t(u64, pnftl_disk_sectors(dev->disk), ULONG_MAX);
	blk->readonly = pnftl_disk_read_only(dev->disk);
	blk->priv = dev;

	err = add_mtd_blktrans_dev(blk);
	if (err) {
		kfree(blk);
		return err;
	}
	dev->blk = blk;

	/* mtd_blkdevs has no way to set them before the disk is live. */
	err = pnftl_set_limits(blk->rq, &limits);
	if (err)
		pnftl_warn(&dev->mtd.chip, "cannot set the queue's limits: %pe", ERR_PTR(err));
	return 0;
}

/**
 * pnftl_blkdev_shut() - keep everyone from opening a disk, unless someone has
 * @dev: with its block device
 *
 * Return: false if it is open.
 */
bool pnftl_blkdev_shut(struct pnftl_dev *dev)
{
	mutex_lock(&dev->blk->lock);
	dev->leaving = !dev->blk->open;
	mutex_unlock(&dev->blk->lock);
	return dev->leaving;
}
