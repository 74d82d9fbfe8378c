/* SPDX-License-Identifier: GPL-2.0 */
/* Disks that the kernel has attached. */
#ifndef TOOL_LIVE_H
#define TOOL_LIVE_H

#include <linux/types.h>

#define LIVE_SYSFS	"/sys/block/%s/pnftl"
#define LIVE_DEBUGFS	"/sys/kernel/debug/pnftl/%s"

/*
 * The name, for free(), of the disk that is given by that name, by a device file
 * of it or of a partition, or by its MTD; or NULL. With @files, any other file
 * stands for the disk that it is on.
 */
char *live_find(const char *text, bool files);
/* The same, but dies with the cause instead of giving NULL. */
char *live_need(const char *text, bool files);

/* An attribute of a disk's, from %LIVE_SYSFS, or of an MTD's; or 0. */
u64 live_number(const char *disk, const char *name);
u64 live_mtd_number(int mtd, const char *name);

/* Opens the control device, or dies with the cause. */
int live_control(int flags);

#endif
