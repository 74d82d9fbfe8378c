/* SPDX-License-Identifier: GPL-2.0 */
/* What sysfs says of MTDs. libflashvol has this too, so it neither prints nor exits. */
#ifndef CLI_MTD_SYSFS_H
#define CLI_MTD_SYSFS_H

#include <linux/compiler.h>
#include <linux/types.h>

#define MTD_SYSFS_CLASS		"/sys/class/mtd/mtd"
#define MTD_SYSFS_USER_BYTES	32

/* The contents of a small file without its last line's end, for free(); or NULL. */
__printf(1, 2) char *mtd_sysfs_text(const char *fmt, ...);
/* The number that such a file starts with; or 0. */
u64 mtd_sysfs_number(const char *directory, const char *name);

/* The MTD given as mtd3, 3 or its name, or -1. @twin gets another of that name, or -1. */
int mtd_sysfs_lookup(const char *text, int *twin);

/* Whether a pnftl disk or a UBI device is on it, or on an MTD that overlaps it; and which. */
bool mtd_sysfs_user(int number, char user[MTD_SYSFS_USER_BYTES]);

/* A partition of the MTD @whole that has some of those bytes, or -1. */
int mtd_sysfs_partition(int whole, u64 start, u64 size);

#endif
