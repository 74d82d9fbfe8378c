/* SPDX-License-Identifier: GPL-2.0 */
/* /sys/block/pnftlX/pnftl/. The disk works without it. */
#ifndef PNFTL_SYSFS_H
#define PNFTL_SYSFS_H

struct pnftl_dev;

void pnftl_sysfs_add(struct pnftl_dev *dev);
void pnftl_sysfs_remove(struct pnftl_dev *dev);

#endif
