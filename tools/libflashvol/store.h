/* SPDX-License-Identifier: GPL-2.0 */
/* What a volume needs from its device. Only one thread at a time makes these calls. */
#ifndef FLASHVOL_STORE_H
#define FLASHVOL_STORE_H

#include <linux/compiler.h>
#include <linux/types.h>

#include "flashvol.h"

/* The most that is read or written in one system call. */
#define FV_CHUNK	65536

struct fv_store;

/**
 * struct fv_store_ops - ranges are within the volume, and errors come from fv_fail()
 * @read: any bytes
 * @erased: gives -EEXIST unless a range may be written; NULL if it may whenever
 *	it reads as erased
 * @write: whole write units if the store is paged, and otherwise any bytes
 * @erase: whole erase units
 * @sync: makes all writes and erases durable; may be NULL
 * @health: may be NULL
 * @close: frees the store, but leaves its descriptor open
 */
struct fv_store_ops {
	int (*read)(struct fv_store *store, u64 addr, void *buf, size_t len);
	int (*erased)(struct fv_store *store, u64 addr, u64 len);
	int (*write)(struct fv_store *store, u64 addr, const void *buf, size_t len);
	int (*erase)(struct fv_store *store, u64 unit, u64 units);
	int (*sync)(struct fv_store *store);
	void (*health)(struct fv_store *store, struct flashvol_health *health);
	void (*close)(struct fv_store *store);
};

/**
 * struct fv_store - the start of every kind of store
 * @ops: its calls
 * @medium: for flashvol_medium()
 * @units: erase units
 * @erase_size: bytes in one
 * @write_size: bytes in a write unit
 * @fill: what an erased byte reads as
 * @paged: a write unit can be written just once, and only as a whole
 * @rewritable: a write needs no erase
 */
struct fv_store {
	const struct fv_store_ops *ops;
	const char *medium;
	u64 units;
	u32 erase_size;
	u32 write_size;
	u8 fill;
	bool paged;
	bool rewritable;
};

/* Each borrows @fd. */
int fv_disk_open(int fd, unsigned int flags, struct fv_store **store);
int fv_mtd_open(int fd, unsigned int flags, struct fv_store **store);

/* Takes over @store and @fd, which may be -1, even if it fails. */
int fv_volume_new(struct fv_store *store, int fd, unsigned int flags, struct flashvol **vol);

#define FV_MESSAGE_BYTES	256

/* These set what flashvol_error() says, and return @err or -errno. */
__printf(2, 3) int fv_fail(int err, const char *fmt, ...);
int fv_fail_errno(const char *what);
int fv_no_memory(void);
int fv_no_modify(const char *medium);

#endif
