/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* Attaching and detaching pnftl disks at run time. Both calls need CAP_SYS_ADMIN. */
#ifndef _UAPI_PNFTL_CTRL_H
#define _UAPI_PNFTL_CTRL_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define PNFTL_CTRL_NAME		"pnftl_ctrl"
#define PNFTL_CTRL_SPEC_BYTES	504

/**
 * struct pnftl_attach_req - for %PNFTL_IOC_ATTACH
 * @flags: must be 0
 * @disk: the result: 0 for pnftla, 1 for pnftlb and so on
 * @spec: as for the module's mtd= parameter, and ending with a NUL
 *
 * The call fails with ENODEV if the MTD does not exist. For other refusals, the
 * kernel's log has a line with the cause.
 */
struct pnftl_attach_req {
	__u32 flags;
	__u32 disk;
	char spec[PNFTL_CTRL_SPEC_BYTES];
};

/**
 * struct pnftl_detach_req - for %PNFTL_IOC_DETACH
 * @flags: must be 0
 * @disk: as in &struct pnftl_attach_req
 *
 * The call fails with ENODEV if there is no such disk, and with EBUSY while the
 * disk or a partition of it is open.
 */
struct pnftl_detach_req {
	__u32 flags;
	__u32 disk;
};

/* UBI's control device has the same letter, from 0x40 on. */
#define PNFTL_IOC_ATTACH	_IOWR('o', 0x70, struct pnftl_attach_req)
#define PNFTL_IOC_DETACH	_IOW('o', 0x71, struct pnftl_detach_req)

#endif
