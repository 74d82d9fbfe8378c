/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's CRC-32 over zlib's, which inverts at both ends. */
#ifndef SHIM_LINUX_CRC32_H
#define SHIM_LINUX_CRC32_H

#include <zlib.h>

#include <linux/types.h>

static inline u32 crc32_le(u32 crc, const void *data, size_t bytes)
{
	return ~crc32_z(~crc, data, bytes);
}

#endif
