/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * Admission control: ask how long some I/O can take before issuing it, and have a
 * disk prepare for a burst. Both are calls on /dev/pnftl_ctrl, open to anyone who
 * can open that; preparing needs it open for writing.
 */
#ifndef _UAPI_PNFTL_ADMIT_H
#define _UAPI_PNFTL_ADMIT_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define PNFTL_ADMIT_MAX_PAGES	(1 << 24)

/* In &pnftl_admit_req.state: idle lanes are still working ahead. */
#define PNFTL_ADMIT_WORKING	0x1

/**
 * struct pnftl_admit_req - a question about some I/O, and the answer
 * @flags: must be 0
 * @major: of the disk or a partition of it, as in st_rdev; or st_dev of a file there
 * @minor: likewise
 * @reads: flash pages to be read, wherever they are
 * @writes: flash pages to be written, wholly or in part; a flush follows them
 * @page_size: bytes in a flash page; this and all that follows is the answer
 * @atomic: so many pages between two flushes take effect all together
 * @state: PNFTL_ADMIT_*; ignore unknown bits
 * @ready: so many of the coming writes will pay for no garbage collection
 * @bound_us: the longest that the I/O can take, if it is the next on the disk
 * @guarantee_us: the same for any moment at which all earlier writes are flushed
 * @periodic_us: the same for the writes and the flush alone, if they are all that
 *	the disk is given, and start at least @period_us apart; the first must find
 *	the disk no longer working
 * @period_us: see @periodic_us
 * @reserved: zero
 *
 * Times are as the caller sees them, for requests that follow each other without a
 * pause and meet no media fault. Documentation/timing.rst has the assumptions.
 *
 * The calls fail with ENODEV if the device is no pnftl disk, with EINVAL for more
 * than %PNFTL_ADMIT_MAX_PAGES or unknown @flags, and with EROFS for writes to a
 * read-only disk.
 */
struct pnftl_admit_req {
	__u32 flags;
	__u32 major;
	__u32 minor;
	__u32 reads;
	__u32 writes;

	__u32 page_size;
	__u32 atomic;
	__u32 state;
	__u32 ready;
	__u32 bound_us;
	__u32 guarantee_us;
	__u32 periodic_us;
	__u32 period_us;
	__u32 reserved[3];
};

/* Changes nothing. */
#define PNFTL_IOC_PREDICT	_IOWR('o', 0x78, struct pnftl_admit_req)

/*
 * The same, but idle lanes also start to make room for the writes. It returns at
 * once: predict until the disk is ready for them, or is no longer working. Each call
 * replaces the last, so preparing for no writes cancels it.
 */
#define PNFTL_IOC_PREPARE	_IOWR('o', 0x79, struct pnftl_admit_req)

#endif
