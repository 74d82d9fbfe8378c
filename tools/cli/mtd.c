// SPDX-License-Identifier: GPL-2.0
/* Finding and opening an MTD, for commands. */

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/major.h>

#include "cli.h"
#include "mtd.h"

int cli_mtd_find(const char *text)
{
	int number, twin;
	struct stat st;

	if (!stat(text, &st) && S_ISCHR(st.st_mode))
		return major(st.st_rdev) == MTD_CHAR_MAJOR ? (int)minor(st.st_rdev) / 2 : -1;

	number = mtd_sysfs_lookup(text, &twin);
	if (twin >= 0)
		cli_die("mtd%d and mtd%d are both named '%s'; give a number", number, twin, text);
	return number;
}

void cli_mtd_open(struct cli_mtd *mtd, const char *text, bool writable)
{
	int number = cli_mtd_find(text);
	char *path;
	int fd, err;

	if (number < 0)
		cli_die("%s: no such MTD; give /dev/mtdN, or a number or a name from /proc/mtd",
			text);

	path = text[0] == '/' && !access(text, F_OK) ? cli_format("%s", text) :
						       cli_format("/dev/mtd%d", number);
	fd = open(path, (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC);
	if (fd < 0)
		cli_die("%s: cannot open it%s: %s", path, writable ? " for writing" : "",
			strerror(errno));

	/* As libflashvol does. */
	if (writable && flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		cli_die("%s: is in use by another program", path);

	err = cli_mtd_init(mtd, fd, path);
	if (err == -EMEDIUMTYPE)
		cli_die("%s: not NAND flash; choose another MTD from /proc/mtd", path);
	if (err)
		cli_die("%s: cannot learn its geometry: %s", path, strerror(-err));

	mtd->number = number;
	mtd->name = mtd_sysfs_text(MTD_SYSFS_CLASS "%d/name", number) ?:
		    cli_format("mtd%d", number);
}

void cli_mtd_close(struct cli_mtd *mtd)
{
	close(mtd->fd);
	free((char *)mtd->chip.name);
	free(mtd->name);
}
