/* SPDX-License-Identifier: GPL-2.0 */
/* String and memory functions, for the host build. */
#ifndef SHIM_LINUX_STRING_H
#define SHIM_LINUX_STRING_H

#include <string.h>

/* The first byte that is not @c, or NULL. */
static inline void *memchr_inv(const void *start, int c, size_t bytes)
{
	const unsigned char *p = start;

	if (!bytes || (*p == (unsigned char)c && !memcmp(p, p + 1, bytes - 1)))
		return NULL;
	while (*p == (unsigned char)c)
		p++;
	return (void *)p;
}

#endif
