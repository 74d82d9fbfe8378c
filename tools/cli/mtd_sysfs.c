// SPDX-License-Identifier: GPL-2.0
/* Finding an MTD, and who else has it. */

#include <glob.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "mtd_sysfs.h"

/* A copy of a file may have come by way of Windows. */
#define BYTE_ORDER_MARK	"\xef\xbb\xbf"

char *mtd_sysfs_text(const char *fmt, ...)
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

u64 mtd_sysfs_number(const char *directory, const char *name)
{
	char *text = mtd_sysfs_text("%s/%s", directory, name);
	u64 value = text ? strtoull(text, NULL, 0) : 0;

	free(text);
	return value;
}

static int plain_number(const char *text)
{
	size_t digits = strspn(text, "0123456789");

	return digits && digits < 8 && !text[digits] ? atoi(text) : -1;
}

/* The pattern leaves out the read-only twins. */
static void list_mtds(glob_t *all)
{
	*all = (glob_t) { 0 };
	glob(MTD_SYSFS_CLASS "*[0-9]", 0, NULL, all);
}

static int number_at(const glob_t *all, size_t i)
{
	return plain_number(all->gl_pathv[i] + strlen(MTD_SYSFS_CLASS));
}

int mtd_sysfs_lookup(const char *text, int *twin)
{
	int wanted = plain_number(text + (strncmp(text, "mtd", 3) ? 0 : 3)), found = -1;
	glob_t all;

	*twin = -1;
	list_mtds(&all);
	for (size_t i = 0; i < all.gl_pathc; i++) {
		char *name;

		if (number_at(&all, i) == wanted) {
			found = wanted;
			*twin = -1;
			break;
		}
		name = mtd_sysfs_text("%s/name", all.gl_pathv[i]);
		if (name && !strcmp(name, text))
			*(found < 0 ? &found : twin) = number_at(&all, i);
		free(name);
	}
	globfree(&all);
	return found;
}

/* What an MTD covers of the device that it belongs to. */
struct extent {
	char device[PATH_MAX];
	u64 start;
	u64 end;
};

/* In sysfs, a partition is in its parent's directory, or else in DEVICE/mtd. */
static void find_extent(int number, struct extent *extent)
{
	char link[48], *slash;

	snprintf(link, sizeof(link), MTD_SYSFS_CLASS "%d", number);
	if (!realpath(link, extent->device))
		extent->device[0] = '\0';

	extent->start = 0;
	while ((slash = strrchr(extent->device, '/')) && !strncmp(slash, "/mtd", 4)) {
		extent->start += mtd_sysfs_number(extent->device, "offset");
		/* MTDs without a device all land in one directory, and have nothing in common. */
		if (slash == extent->device + strlen("/sys/devices/virtual/mtd") &&
		    strstr(extent->device, "/virtual/"))
			break;
		*slash = '\0';
	}
	extent->end = extent->start + mtd_sysfs_number(link, "size");
}

static bool overlaps(const struct extent *extent, int number)
{
	struct extent other;

	find_extent(number, &other);
	return other.device[0] && !strcmp(extent->device, other.device) &&
	       extent->start < other.end && other.start < extent->end;
}

bool mtd_sysfs_user(int number, char user[MTD_SYSFS_USER_BYTES])
{
	struct extent extent;
	glob_t all = { 0 };
	bool found = false;

	find_extent(number, &extent);
	glob("/sys/block/pnftl*/pnftl/mtd_num", 0, NULL, &all);
	glob("/sys/class/ubi/ubi*/mtd_num", GLOB_APPEND, NULL, &all);
	for (size_t i = 0; i < all.gl_pathc && !found; i++) {
		const char *path = all.gl_pathv[i];
		const char *name = strstr(path, "/pnftl") ?: strstr(path, "/ubi/") + strlen("/ubi");
		char *text = mtd_sysfs_text("%s", path);

		found = text && overlaps(&extent, plain_number(text));
		snprintf(user, MTD_SYSFS_USER_BYTES, "%.*s", (int)strcspn(name + 1, "/"), name + 1);
		free(text);
	}
	globfree(&all);
	return found;
}

int mtd_sysfs_partition(int whole, u64 start, u64 size)
{
	struct extent extent;
	int found = -1;
	glob_t all;

	find_extent(whole, &extent);
	extent.start += start;
	extent.end = extent.start + size;
	list_mtds(&all);
	for (size_t i = 0; i < all.gl_pathc && found < 0; i++)
		if (number_at(&all, i) != whole && overlaps(&extent, number_at(&all, i)))
			found = number_at(&all, i);
	globfree(&all);
	return found;
}
