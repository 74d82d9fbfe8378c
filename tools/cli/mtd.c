// SPDX-License-Identifier: GPL-2.0
/* Finding and opening an MTD, and who else has it. */

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/major.h>

#include "cli.h"
#include "mtd.h"

#define CLASS		"/sys/class/mtd/mtd"
/* A copy of a file may have come by way of Windows. */
#define BYTE_ORDER_MARK	"\xef\xbb\xbf"

char *cli_read_text(const char *fmt, ...)
{
	char path[PATH_MAX], *text = NULL;
	ssize_t length;
	size_t size = 0;
	va_list args;
	FILE *file;

	va_start(args, fmt);
	vsnprintf(path, sizeof(path), fmt, args);
	va_end(args);

	file = fopen(path, "re");
	if (!file)
		return NULL;
	length = getdelim(&text, &size, '\0', file);
	fclose(file);
	if (length <= 0) {
		free(text);
		return NULL;
	}
	length -= text[length - 1] == '\n';
	length -= length && text[length - 1] == '\r';
	text[length] = '\0';
	if (!strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		memmove(text, text + strlen(BYTE_ORDER_MARK), length + 1 - strlen(BYTE_ORDER_MARK));
	return text;
}

u64 cli_read_number(const char *fmt, ...)
{
	char path[PATH_MAX], *text;
	va_list args;
	u64 value;

	va_start(args, fmt);
	vsnprintf(path, sizeof(path), fmt, args);
	va_end(args);

	text = cli_read_text("%s", path);
	value = text ? strtoull(text, NULL, 0) : 0;
	free(text);
	return value;
}

static int plain_number(const char *text)
{
	size_t digits = strspn(text, "0123456789");

	return digits && digits < 8 && !text[digits] ? atoi(text) : -1;
}

static int find_by_name(const char *wanted)
{
	int found = -1;
	glob_t all;

	if (glob(CLASS "*", 0, NULL, &all))
		return -1;
	for (size_t i = 0; i < all.gl_pathc; i++) {
		int number = plain_number(all.gl_pathv[i] + strlen(CLASS));
		char *name = cli_read_text(CLASS "%d/name", number);

		if (name && !strcmp(name, wanted)) {
			if (found >= 0)
				cli_die("mtd%d and mtd%d are both named '%s'; give a number", found,
					number, wanted);
			found = number;
		}
		free(name);
	}
	globfree(&all);
	return found;
}

int cli_mtd_find(const char *text)
{
	int number = plain_number(text + (strncmp(text, "mtd", 3) ? 0 : 3));
	struct stat st;
	char *name;

	if (!stat(text, &st) && S_ISCHR(st.st_mode))
		return major(st.st_rdev) == MTD_CHAR_MAJOR ? (int)minor(st.st_rdev) / 2 : -1;

	name = cli_read_text(CLASS "%d/name", number);
	if (!name)
		return find_by_name(text);
	free(name);
	return number;
}

/* What an MTD covers of the device that it belongs to. */
struct extent {
	char *device;
	u64 start;
	u64 end;
};

/* In sysfs, a partition is in its parent's directory, or else in DEVICE/mtd. */
static struct extent extent_of(int number)
{
	char *link = cli_format(CLASS "%d", number), *slash;
	struct extent extent = { realpath(link, NULL), 0, cli_read_number("%s/size", link) };

	while (extent.device && (slash = strrchr(extent.device, '/')) &&
	       !strncmp(slash, "/mtd", 4)) {
		extent.start += cli_read_number("%s/offset", extent.device);
		*slash = '\0';
	}
	extent.end += extent.start;
	free(link);
	return extent;
}

static bool overlap(int first, int second)
{
	struct extent a = extent_of(first), b = extent_of(second);
	/* MTDs without a device all land in one directory, and have nothing in common. */
	bool shared = a.device && b.device && !strcmp(a.device, b.device) &&
		      !strstr(a.device, "/virtual") && a.start < b.end && b.start < a.end;

	free(a.device);
	free(b.device);
	return first == second || shared;
}

char *cli_mtd_user(int number)
{
	char *user = NULL;
	glob_t all;

	glob("/sys/block/pnftl*/pnftl/mtd_num", 0, NULL, &all);
	glob("/sys/class/ubi/ubi*/mtd_num", GLOB_APPEND, NULL, &all);
	for (size_t i = 0; i < all.gl_pathc && !user; i++) {
		const char *path = all.gl_pathv[i];
		const char *name = strstr(path, "/pnftl") ?: strstr(path, "/ubi/") + strlen("/ubi");
		char *text = cli_read_text("%s", path);

		if (text && overlap(number, plain_number(text)))
			user = cli_format("%.*s", (int)strcspn(name + 1, "/"), name + 1);
		free(text);
	}
	globfree(&all);
	return user;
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

	err = cli_mtd_init(mtd, fd, path);
	if (err == -EMEDIUMTYPE)
		cli_die("%s: not NAND flash; choose another MTD from /proc/mtd", path);
	if (err)
		cli_die("%s: cannot learn its geometry: %s", path, strerror(-err));

	mtd->number = number;
	mtd->name = cli_read_text(CLASS "%d/name", number) ?: cli_format("mtd%d", number);
}

void cli_mtd_close(struct cli_mtd *mtd)
{
	close(mtd->fd);
	free((char *)mtd->chip.name);
	free(mtd->name);
}
