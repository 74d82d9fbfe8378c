/* SPDX-License-Identifier: GPL-2.0 */
/* Error numbers: Linux's user space has the kernel's own. */
#ifndef SHIM_LINUX_ERRNO_H
#define SHIM_LINUX_ERRNO_H

#include_next <linux/errno.h>

#endif
