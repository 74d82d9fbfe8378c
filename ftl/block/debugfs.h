/* SPDX-License-Identifier: GPL-2.0 */
/* pnftl/ in debugfs, with a directory for each disk. */
#ifndef PNFTL_DEBUGFS_H
#define PNFTL_DEBUGFS_H

struct pnftl_dev;

void pnftl_debugfs_init(void);
void pnftl_debugfs_exit(void);
void pnftl_debugfs_add(struct pnftl_dev *dev);
void pnftl_debugfs_remove(struct pnftl_dev *dev);

#endif
