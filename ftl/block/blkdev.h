/* SPDX-License-Identifier: GPL-2.0 */
/* The block device, through mtd_blkdevs. */
#ifndef PNFTL_BLKDEV_H
#define PNFTL_BLKDEV_H

#include <linux/mtd/blktrans.h>

#include "device.h"

/* pnftla to pnftlz. */
#define PNFTL_MAX_DISKS	26

/* Whoever registers it supplies add_mtd and remove_dev. */
extern struct mtd_blktrans_ops pnftl_blktrans;

int pnftl_blkdev_add(struct pnftl_dev *dev);
bool pnftl_blkdev_shut(struct pnftl_dev *dev);

#endif
