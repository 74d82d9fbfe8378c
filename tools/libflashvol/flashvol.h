/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One storage interface for any flash, after TinyOS's TEP 128, "Platform
 * Independent Non-Volatile Storage Abstractions". See libflashvol(3).
 *
 * Calls return 0 or a negative error number, whose cause flashvol_error() puts
 * into words. A volume serves one call at a time, and gives -EBUSY to the others.
 * Structures that the library hands out may grow at their end.
 */
#ifndef FLASHVOL_H
#define FLASHVOL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct flashvol;

#define FLASHVOL_MODIFY		0x01	/* DirectModify, in place of DirectStorage */
#define FLASHVOL_READ_ONLY	0x02
#define FLASHVOL_EXISTING	0x04	/* blank NAND is a mistake, not an empty volume */
/* How the pages of blank MLC NAND are paired. A volume remembers it. */
#define FLASHVOL_PAIRING_NONE	0x10
#define FLASHVOL_PAIRING_DIST3	0x20
#define FLASHVOL_PAIRING_DIST6	0x30
#define FLASHVOL_PAIRING_MASK	0xf0

/**
 * flashvol_open() - open a volume, and write nothing to it
 * @device: an MTD's path, name or number; or the path of a pnftl disk or partition
 * @flags: FLASHVOL_*
 * @vol: the result, or NULL after an error
 *
 * Return: 0; -EBUSY if it is in use; -EOPNOTSUPP if it lacks DirectModify;
 * -ENOTEMPTY for NAND that holds something else; or another error.
 */
int flashvol_open(const char *device, unsigned int flags, struct flashvol **vol);

/* Waits for a call in progress, drops its callback, and flushes. Always frees @vol. */
int flashvol_close(struct flashvol *vol);

/* The cause of the last error that this thread was given. */
const char *flashvol_error(void);

/**
 * struct flashvol_settings - VolumeSettings
 * @volume_size: in bytes; a whole number of erase units
 * @total_erase_units: in the volume
 * @total_write_units: likewise
 * @erase_unit_size: in bytes; a whole number of write units
 * @write_unit_size: in bytes
 * @fill_byte: what an erased byte reads as
 * @erase_unit_size_log2: rounded down, if the size is not a power of two
 * @write_unit_size_log2: likewise
 */
struct flashvol_settings {
	uint64_t volume_size;
	uint64_t total_erase_units;
	uint64_t total_write_units;
	uint32_t erase_unit_size;
	uint32_t write_unit_size;
	uint8_t fill_byte;
	uint8_t erase_unit_size_log2;
	uint8_t write_unit_size_log2;
};

/* These three never fail, and their results last until the volume is closed. */
const struct flashvol_settings *flashvol_settings(const struct flashvol *vol);
/* "nand", "nor", "ram" or "disk". */
const char *flashvol_medium(const struct flashvol *vol);
/* Whether the device can be opened with %FLASHVOL_MODIFY. */
bool flashvol_can_modify(const struct flashvol *vol);

/**
 * struct flashvol_health - the state of a NAND volume
 * @bad_blocks: factory and grown, and those that the driver keeps for itself
 * @spare_blocks: so many more can go bad; the next makes the volume read-only
 * @erase_min: of the good blocks
 * @erase_max: likewise
 * @formatted: 0 while the MTD is still blank
 * @worn_out: 1 if it takes no writes, for lack of spare blocks
 * @reserved: zero
 */
struct flashvol_health {
	uint32_t bad_blocks;
	uint32_t spare_blocks;
	uint32_t erase_min;
	uint32_t erase_max;
	uint32_t formatted;
	uint32_t worn_out;
	uint32_t reserved[10];
};

/* Gives -EOPNOTSUPP on any other medium. */
int flashvol_health(struct flashvol *vol, struct flashvol_health *health);

/*
 * Blocking calls. One that reaches outside the volume gives -ERANGE, and a write
 * to where only an erase makes room gives -EEXIST. Neither changes anything.
 *
 * A program is portable if it writes each erase unit in ascending order, and
 * goes on after a flush at the start of a write unit.
 */
int flashvol_read(struct flashvol *vol, uint64_t addr, void *buf, size_t len);
int flashvol_write(struct flashvol *vol, uint64_t addr, const void *buf, size_t len);
int flashvol_modify(struct flashvol *vol, uint64_t addr, const void *buf, size_t len);
/* Needs no flush. */
int flashvol_erase(struct flashvol *vol, uint64_t unit, uint64_t units);
int flashvol_flush(struct flashvol *vol);
int flashvol_crc(struct flashvol *vol, uint64_t addr, uint64_t len, uint16_t seed, uint16_t *crc);

/* The same CRC, of memory: ITU-T's x^16 + x^12 + x^5 + 1, high bit first, as in TinyOS. */
uint16_t flashvol_crc16(uint16_t seed, const void *buf, size_t len);

enum flashvol_op {
	FLASHVOL_OP_READ,
	FLASHVOL_OP_WRITE,
	FLASHVOL_OP_MODIFY,
	FLASHVOL_OP_ERASE,
	FLASHVOL_OP_FLUSH,
	FLASHVOL_OP_CRC,
};

/**
 * struct flashvol_event - a call that has completed
 * @op: which
 * @error: as from the blocking call
 * @addr: as given; for an erase, the first unit
 * @len: as given; for an erase, how many units
 * @buf: as given
 * @crc: the result of %FLASHVOL_OP_CRC
 */
struct flashvol_event {
	enum flashvol_op op;
	int error;
	uint64_t addr;
	uint64_t len;
	void *buf;
	uint16_t crc;
};

/* The volume is idle again, so this may start the next call, or close it. */
typedef void (*flashvol_done_fn)(struct flashvol *vol, const struct flashvol_event *event,
				 void *ctx);

/*
 * Split-phase calls, which return at once. If one returns 0, @buf is the
 * library's, and the volume is busy, until @done is called. That may be NULL.
 */
int flashvol_start_read(struct flashvol *vol, uint64_t addr, void *buf, size_t len,
			flashvol_done_fn done, void *ctx);
int flashvol_start_write(struct flashvol *vol, uint64_t addr, const void *buf, size_t len,
			 flashvol_done_fn done, void *ctx);
int flashvol_start_modify(struct flashvol *vol, uint64_t addr, const void *buf, size_t len,
			  flashvol_done_fn done, void *ctx);
int flashvol_start_erase(struct flashvol *vol, uint64_t unit, uint64_t units,
			 flashvol_done_fn done, void *ctx);
int flashvol_start_flush(struct flashvol *vol, flashvol_done_fn done, void *ctx);
int flashvol_start_crc(struct flashvol *vol, uint64_t addr, uint64_t len, uint16_t seed,
		       flashvol_done_fn done, void *ctx);

/* Readable while a completion waits. Poll it, but neither read nor close it. */
int flashvol_fd(const struct flashvol *vol);
/* Runs the callback of a completion in this thread. Returns 1, or 0 if none waits. */
int flashvol_dispatch(struct flashvol *vol);
/* Likewise, but first waits for a split-phase call that is in progress. */
int flashvol_wait(struct flashvol *vol);

#ifdef __cplusplus
}
#endif

#endif
