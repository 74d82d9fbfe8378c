// SPDX-License-Identifier: GPL-2.0
/* /dev/mtdN as a chip. libflashvol has this too, so it neither prints nor exits. */

#include <errno.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <mtd/mtd-user.h>

#include "mtd.h"

static struct cli_mtd *to_mtd(struct pnftl_chip *chip)
{
	return container_of(chip, struct cli_mtd, chip);
}

static u64 address(const struct pnftl_chip *chip, u32 block, u32 page)
{
	return ((u64)block * chip->block_pages + page) * chip->page_size;
}

static int whole_page(const struct pnftl_chip *chip, ssize_t done)
{
	return done == chip->page_size ? 0 : done < 0 ? -errno : -EREMOTEIO;
}

/* read(2) hides the ECC's verdict, which then shows only in the MTD's counts. */
static int read_and_count(struct cli_mtd *mtd, u64 at, void *buf)
{
	struct mtd_ecc_stats before, after;
	int err;

	if (ioctl(mtd->fd, ECCGETSTATS, &before))
		return -errno;
	err = whole_page(&mtd->chip, pread(mtd->fd, buf, mtd->chip.page_size, at));
	if (err)
		return err;
	if (ioctl(mtd->fd, ECCGETSTATS, &after))
		return -errno;
	return after.failed != before.failed ? -EBADMSG : 0;
}

static int mtd_read(struct pnftl_chip *chip, u32 block, u32 page, void *buf)
{
	struct cli_mtd *mtd = to_mtd(chip);
#ifdef MEMREAD
	struct mtd_read_req req = {
		.start = address(chip, block, page),
		.len = chip->page_size,
		.usr_data = (uintptr_t)buf,
	};

	if (mtd->has_memread) {
		if (!ioctl(mtd->fd, MEMREAD, &req))
			return 0;
		if (errno != ENOTTY && errno != EOPNOTSUPP)
			return -errno;
		mtd->has_memread = false;
	}
#endif
	return read_and_count(mtd, address(chip, block, page), buf);
}

static int mtd_program(struct pnftl_chip *chip, u32 block, u32 page, const void *buf)
{
	return whole_page(chip, pwrite(to_mtd(chip)->fd, buf, chip->page_size,
				       address(chip, block, page)));
}

static int mtd_erase(struct pnftl_chip *chip, u32 block)
{
	struct erase_info_user64 erase = { address(chip, block, 0), address(chip, 1, 0) };

	return ioctl(to_mtd(chip)->fd, MEMERASE64, &erase) ? -errno : 0;
}

/* The ioctl does not tell the driver's own blocks from bad ones. */
static int mtd_mark(struct pnftl_chip *chip, u32 block)
{
	u64 at = address(chip, block, 0);
	int bad = ioctl(to_mtd(chip)->fd, MEMGETBADBLOCK, &at);

	return bad < 0 ? -errno : bad ? PNFTL_MARK_BAD : PNFTL_MARK_GOOD;
}

static int mtd_mark_bad(struct pnftl_chip *chip, u32 block)
{
	u64 at = address(chip, block, 0);

	return ioctl(to_mtd(chip)->fd, MEMSETBADBLOCK, &at) ? -errno : 0;
}

static const struct pnftl_chip_ops mtd_ops = {
	.read		= mtd_read,
	.program	= mtd_program,
	.erase		= mtd_erase,
	.mark		= mtd_mark,
	.mark_bad	= mtd_mark_bad,
};

int cli_mtd_init(struct cli_mtd *mtd, int fd, const char *name)
{
	/* MEMGETINFO has only 32 bits for the size. */
	off_t size = lseek(fd, 0, SEEK_END);
	struct mtd_info_user info;

	if (size < 0 || ioctl(fd, MEMGETINFO, &info))
		return -errno;
	if (!mtd_type_is_nand_user(&info) || !info.erasesize)
		return -EMEDIUMTYPE;

	*mtd = (struct cli_mtd) {
		.chip = {
			.ops = &mtd_ops,
			.name = name,
			.page_size = info.writesize,
			.block_pages = info.erasesize / info.writesize,
			.blocks = size / info.erasesize,
		},
		.fd = fd,
		.spare_size = info.oobsize,
		.mlc = info.type == MTD_MLCNANDFLASH,
		.has_memread = true,
	};
#ifdef MTD_SLC_ON_MLC_EMULATION
	mtd->mlc &= !(info.flags & MTD_SLC_ON_MLC_EMULATION);
#endif
	return 0;
}
