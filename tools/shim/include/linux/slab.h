/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's allocators over the C library's. */
#ifndef SHIM_LINUX_SLAB_H
#define SHIM_LINUX_SLAB_H

#include <stdlib.h>
#include <string.h>

#include <linux/types.h>

#define GFP_KERNEL	0
#define GFP_NOIO	0
#define GFP_NOFS	0
#define __GFP_NOWARN	0

static inline void *kmalloc(size_t size, gfp_t flags)
{
	return malloc(size);
}

static inline void *kcalloc(size_t n, size_t size, gfp_t flags)
{
	return calloc(n, size);
}

static inline void *kmalloc_array(size_t n, size_t size, gfp_t flags)
{
	return reallocarray(NULL, n, size);
}

static inline void *kmemdup(const void *src, size_t size, gfp_t flags)
{
	void *copy = malloc(size);

	return copy ? memcpy(copy, src, size) : NULL;
}

static inline void kfree(const void *p)
{
	free((void *)p);
}

#define kzalloc(size, flags)		kcalloc(1, size, flags)
#define kvmalloc(size, flags)		kmalloc(size, flags)
#define kvzalloc(size, flags)		kzalloc(size, flags)
#define kvcalloc(n, size, flags)	kcalloc(n, size, flags)
#define kvmalloc_array(n, size, flags)	kmalloc_array(n, size, flags)
#define kvfree(p)			kfree(p)

#endif
