// SPDX-License-Identifier: GPL-2.0
/* Linked into the example logger: a disk that promises fixed times, and can be slow. */

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "fakedisk.h"

/* The logger opens nothing else by its path but the control device. */
int __wrap_open(const char *path, int flags)
{
	return openat(AT_FDCWD, "/dev/null", flags);
}

/* So long that a busy host keeps the promise. */
int __wrap_ioctl(int fd, unsigned long call, struct pnftl_admit_req *req)
{
	req->atomic = 16;
	req->guarantee_us = 100000000;
	req->periodic_us = 50000000;
	req->period_us = 200000000;
	return 0;
}

int __wrap_unlinkat(int dir, const char *name, int flags)
{
	if (getenv("SLOW_REMOVAL"))
		sleep(1);
	return __real_unlinkat(dir, name, flags);
}
