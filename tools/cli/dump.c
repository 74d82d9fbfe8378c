// SPDX-License-Identifier: GPL-2.0
/* A dump as a chip. */

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "cli.h"
#include "dump.h"

bool cli_dump_read(const struct cli_dump *dump, u64 offset, void *buf, size_t bytes)
{
	ssize_t done = pread(dump->fd, buf, bytes, offset);

	if (done < 0)
		cli_die("%s: cannot read it: %s", dump->chip.name, strerror(errno));
	return (size_t)done == bytes;
}

static int dump_read(struct pnftl_chip *chip, u32 block, u32 page, void *buf)
{
	const struct cli_dump *dump = container_of(chip, struct cli_dump, chip);
	u64 at = ((u64)block * chip->block_pages + page) * (chip->page_size + dump->spare_size);

	if (cli_dump_read(dump, at, buf, chip->page_size))
		return 0;
	memset(buf, 0, chip->page_size);
	return -EBADMSG;
}

static int dump_program(struct pnftl_chip *chip, u32 block, u32 page, const void *buf)
{
	return -EROFS;
}

static int dump_change(struct pnftl_chip *chip, u32 block)
{
	return -EROFS;
}

static int dump_mark(struct pnftl_chip *chip, u32 block)
{
	return PNFTL_MARK_GOOD;
}

static const struct pnftl_chip_ops dump_ops = {
	.read		= dump_read,
	.program	= dump_program,
	.erase		= dump_change,
	.mark		= dump_mark,
	.mark_bad	= dump_change,
};

void cli_dump_open(struct cli_dump *dump, const char *path)
{
	struct stat st;

	*dump = (struct cli_dump) {
		.chip = { .ops = &dump_ops, .name = path },
		.fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK),
	};
	if (dump->fd < 0 || fstat(dump->fd, &st))
		cli_die("%s: %s", path, strerror(errno));
	if (!S_ISREG(st.st_mode))
		cli_die("%s: not an MTD, nor a plain file with a dump of one", path);
	if (!st.st_size)
		cli_die("%s: the file is empty", path);
	dump->bytes = st.st_size;
}

void cli_dump_shape(struct cli_dump *dump, u32 page_size, u32 spare_size, u32 block_pages)
{
	u64 block = (u64)(page_size + spare_size) * block_pages;

	dump->spare_size = spare_size;
	dump->chip.page_size = page_size;
	dump->chip.block_pages = block_pages;
	dump->chip.blocks = min_t(u64, DIV_ROUND_UP(dump->bytes, block), U32_MAX);
}

void cli_dump_close(struct cli_dump *dump)
{
	close(dump->fd);
}
