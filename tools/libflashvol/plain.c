// SPDX-License-Identifier: GPL-2.0
/* Stores whose addresses are the device's own: pnftl disks, and MTDs other than NAND. */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/fs.h>
#include <linux/kernel.h>
#include <mtd/mtd-user.h>

#include "nand.h"

#define SECTOR	PNFTL_SECTOR_SIZE
/* Whole flash pages on any chip, so that a volume's settings do not depend on which. */
#define DISK_ERASE_SIZE	16384

/* @buf has %FV_CHUNK bytes, and suits O_DIRECT. */
struct plain {
	struct fv_store store;
	int fd;
	u8 *buf;
};

static struct plain *to_plain(struct fv_store *store)
{
	return container_of(store, struct plain, store);
}

static int transfer(int fd, bool write, u64 addr, u8 *buf, size_t len)
{
	while (len) {
		ssize_t done = write ? pwrite(fd, buf, len, addr) : pread(fd, buf, len, addr);

		if (done < 0 && errno == EINTR)
			continue;
		if (done <= 0)
			return fv_fail(done ? -errno : -EIO, "cannot %s at address %llu: %m",
				       write ? "write" : "read", addr);
		addr += done;
		buf += done;
		len -= done;
	}
	return 0;
}

static void plain_close(struct fv_store *store)
{
	free(to_plain(store)->buf);
	free(to_plain(store));
}

static int plain_new(const struct fv_store *model, int fd, struct fv_store **store)
{
	off_t size = lseek(fd, 0, SEEK_END);
	struct plain *plain;

	if (size < 0)
		return fv_fail_errno("learn its size");
	plain = malloc(sizeof(*plain));
	if (!plain)
		return fv_no_memory();

	*plain = (struct plain) { *model, fd, aligned_alloc(FV_CHUNK, FV_CHUNK) };
	if (!plain->buf) {
		free(plain);
		return fv_no_memory();
	}
	plain->store.units = size / model->erase_size;
	*store = &plain->store;
	return 0;
}

static int disk_read(struct fv_store *store, u64 addr, void *buf, size_t len)
{
	struct plain *disk = to_plain(store);

	for (size_t step; len; addr += step, buf += step, len -= step) {
		size_t head = addr % SECTOR;
		int err;

		step = min_t(size_t, len, FV_CHUNK - head);
		err = transfer(disk->fd, false, addr - head, disk->buf,
			       roundup(head + step, SECTOR));
		if (err)
			return err;
		memcpy(buf, disk->buf + head, step);
	}
	return 0;
}

/* Each sector is written once, and as a whole, which pnftl makes atomic. */
static int disk_write(struct fv_store *store, u64 addr, const void *buf, size_t len)
{
	struct plain *disk = to_plain(store);

	for (size_t step; len; addr += step, buf += step, len -= step) {
		size_t head = addr % SECTOR, last;
		u64 start = addr - head;
		int err = 0;

		step = min_t(size_t, len, FV_CHUNK - head);
		last = rounddown(head + step - 1, SECTOR);
		if (head)
			err = transfer(disk->fd, false, start, disk->buf, SECTOR);
		if (!err && (head + step) % SECTOR && (last || !head))
			err = transfer(disk->fd, false, start + last, disk->buf + last, SECTOR);
		memcpy(disk->buf + head, buf, step);
		err = err ?: transfer(disk->fd, true, start, disk->buf, last + SECTOR);
		if (err)
			return err;
	}
	return 0;
}

/* On pnftl, every sector that is discarded reads as zeros. */
static int disk_erase(struct fv_store *store, u64 unit, u64 units)
{
	u64 range[] = { unit * store->erase_size, units * store->erase_size };

	return ioctl(to_plain(store)->fd, BLKDISCARD, range) ? fv_fail_errno("erase") : 0;
}

static int disk_sync(struct fv_store *store)
{
	return fdatasync(to_plain(store)->fd) ? fv_fail_errno("flush") : 0;
}

/* @fd has O_DIRECT, so that only the sectors concerned are read and written. */
int fv_disk_open(int fd, unsigned int flags, struct fv_store **store)
{
	static const struct fv_store_ops ops = {
		.read = disk_read,
		.write = disk_write,
		.erase = disk_erase,
		.sync = disk_sync,
		.close = plain_close,
	};
	const struct fv_store disk = {
		.ops = &ops,
		.medium = "disk",
		.erase_size = flags & FLASHVOL_MODIFY ? SECTOR : DISK_ERASE_SIZE,
		.write_size = SECTOR,
		.fill = 0,
		.rewritable = true,
	};

	return plain_new(&disk, fd, store);
}

static int mtd_read(struct fv_store *store, u64 addr, void *buf, size_t len)
{
	return transfer(to_plain(store)->fd, false, addr, buf, len);
}

static int mtd_write(struct fv_store *store, u64 addr, const void *buf, size_t len)
{
	return transfer(to_plain(store)->fd, true, addr, (void *)buf, len);
}

/* An MTD that needs no erase may well have none. */
static int overwrite(struct plain *mtd, u64 addr, u64 len)
{
	int err = 0;

	memset(mtd->buf, mtd->store.fill, FV_CHUNK);
	for (u64 step; len && !err; addr += step, len -= step) {
		step = min_t(u64, len, FV_CHUNK);
		err = transfer(mtd->fd, true, addr, mtd->buf, step);
	}
	return err;
}

static int mtd_erase(struct fv_store *store, u64 unit, u64 units)
{
	struct erase_info_user64 range = { unit * store->erase_size, units * store->erase_size };
	struct plain *mtd = to_plain(store);

	if (store->rewritable)
		return overwrite(mtd, range.start, range.length);
	return ioctl(mtd->fd, MEMERASE64, &range) ? fv_fail_errno("erase") : 0;
}

int fv_mtd_open(int fd, unsigned int flags, struct fv_store **store)
{
	static const struct fv_store_ops ops = {
		.read = mtd_read,
		.write = mtd_write,
		.erase = mtd_erase,
		.close = plain_close,
	};
	struct fv_store mtd = { .ops = &ops, .fill = 0xff };
	struct mtd_info_user info;

	if (ioctl(fd, MEMGETINFO, &info))
		return fv_fail_errno("learn its geometry");
	if (mtd_type_is_nand_user(&info))
		return fv_nand_open_mtd(fd, flags, store);

	mtd.rewritable = info.flags & MTD_NO_ERASE;
	mtd.medium = mtd.rewritable ? "ram" : "nor";
	mtd.write_size = info.writesize ?: 1;
	mtd.erase_size = max(info.erasesize, mtd.write_size);
	mtd.paged = !mtd.rewritable && mtd.write_size > 1;
	return plain_new(&mtd, fd, store);
}
