// SPDX-License-Identifier: GPL-2.0
/* The core's log lines advise on disks. The library prints nothing, and words its own errors. */

#include <linux/printk.h>

void shim_log(const char *fmt, ...)
{
}
