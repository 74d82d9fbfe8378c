// SPDX-License-Identifier: GPL-2.0
/* The kernel's crc32_le(), eight bytes a step. */

#include <linux/crc32.h>

#define POLYNOMIAL	0xedb88320
#define STEP		8

/* What a byte adds to the CRC when that many more follow it. */
static u32 effect[STEP][256];

/* Before main(), since the users of a library may have threads. */
static void __attribute__((constructor)) fill_effects(void)
{
	for (u32 byte = 0; byte < 256; byte++) {
		u32 crc = byte;

		for (int later = 0; later < STEP; later++) {
			for (int bit = 0; bit < 8; bit++)
				crc = crc >> 1 ^ (crc & 1 ? POLYNOMIAL : 0);
			effect[later][byte] = crc;
		}
	}
}

u32 crc32_le(u32 crc, const void *data, size_t bytes)
{
	const u8 *p = data;

	for (; bytes >= STEP; bytes -= STEP, p += STEP)
		crc = effect[7][p[0] ^ (u8)crc] ^ effect[6][p[1] ^ (u8)(crc >> 8)] ^
		      effect[5][p[2] ^ (u8)(crc >> 16)] ^ effect[4][p[3] ^ crc >> 24] ^
		      effect[3][p[4]] ^ effect[2][p[5]] ^ effect[1][p[6]] ^ effect[0][p[7]];
	while (bytes--)
		crc = crc >> 8 ^ effect[0][*p++ ^ (u8)crc];
	return crc;
}
