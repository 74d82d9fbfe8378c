// SPDX-License-Identifier: GPL-2.0
/* The cause of each thread's last error. */

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "store.h"

static _Thread_local char message[FV_MESSAGE_BYTES];

const char *flashvol_error(void)
{
	return message;
}

int fv_fail(int err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	/* For %m. */
	errno = -err;
	vsnprintf(message, sizeof(message), fmt, args);
	va_end(args);
	return err;
}

int fv_fail_errno(const char *what)
{
	return fv_fail(-errno, "cannot %s: %m", what);
}

int fv_no_memory(void)
{
	return fv_fail(-ENOMEM, "out of memory");
}

int fv_no_modify(const char *medium)
{
	return fv_fail(-EOPNOTSUPP, "DirectModify is not supported on %s flash; erase and write instead, or use a pnftl disk",
		       medium);
}
