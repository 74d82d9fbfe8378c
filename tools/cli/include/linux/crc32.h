/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Comes before the shim's, which needs zlib. The commands need only the C
 * library, so that a bare cross compiler builds them and an initramfs runs them.
 */
#ifndef CLI_LINUX_CRC32_H
#define CLI_LINUX_CRC32_H

#include <linux/types.h>

u32 crc32_le(u32 crc, const void *data, size_t bytes);

#endif
