// SPDX-License-Identifier: GPL-2.0
/* See subject.h. */

#include <linux/string.h>

#include "subject.h"

struct chip chip;
struct flashvol *vol;
u32 units, unit_size, page_size;
struct fv_store *other_store;

const struct geometry tiny = { .blocks = 16, .pages = 16, .page_size = 512 };
const struct geometry tiny_mlc = { .blocks = 16, .pages = 32, .page_size = 512, .mlc = true };

int flashvol_open(const char *device, unsigned int flags, struct flashvol **result)
{
	struct fv_store *store = other_store;
	int err = 0;

	*result = NULL;
	fv_self_check = true;
	if (!store && chip.pnftl.lower && !(flags & FLASHVOL_PAIRING_MASK))
		flags |= FLASHVOL_PAIRING_DIST3;
	if (!store)
		err = fv_nand_open(&chip.pnftl, chip.pnftl.lower, flags, &store);
	return err ?: fv_volume_new(store, -1, flags, result);
}

void pull_plug(void)
{
	chip.dead_luns = ~0ULL;
	flashvol_close(vol);
	vol = NULL;
	chip.dead_luns = 0;
	chip.cut_in = 0;
}

void new_chip(const struct geometry *geometry, u64 seed)
{
	pull_plug();
	if (chip.array)
		chip_exit(&chip);
	chip_init(&chip, geometry, seed);
}

void reopen(unsigned int flags)
{
	if (chip.dead_luns)
		pull_plug();
	OK(flashvol_close(vol));
	OK(flashvol_open("chip", flags, &vol));
	units = flashvol_settings(vol)->total_erase_units;
	unit_size = flashvol_settings(vol)->erase_unit_size;
	page_size = flashvol_settings(vol)->write_unit_size;
}

struct flashvol_health health(void)
{
	struct flashvol_health result;

	OK(flashvol_health(vol, &result));
	return result;
}

void pattern(u8 *buf, u64 addr, size_t len, u32 tag)
{
	for (size_t i = 0; i < len; i++, addr++)
		buf[i] = (u32)(addr / 4 * 0x9e3779b1 + tag * 0x85ebca6b) >> addr % 4 * 8;
}

static u8 *new_pattern(u64 addr, size_t len, u32 tag)
{
	u8 *buf = malloc(len);

	pattern(buf, addr, len, tag);
	return buf;
}

void put(u64 addr, size_t len, u32 tag)
{
	u8 *buf = new_pattern(addr, len, tag);

	OK(flashvol_write(vol, addr, buf, len));
	free(buf);
}

void expect(u64 addr, size_t len, u32 tag)
{
	u8 *wanted = new_pattern(addr, len, tag), *buf = malloc(len);

	OK(flashvol_read(vol, addr, buf, len));
	CHECK(!memcmp(buf, wanted, len));
	free(wanted);
	free(buf);
}

void expect_erased(u64 addr, size_t len)
{
	u8 *buf = malloc(len);

	OK(flashvol_read(vol, addr, buf, len));
	CHECK(!memchr_inv(buf, 0xff, len));
	free(buf);
}

u32 find_page(u64 addr, u32 tag)
{
	u8 *wanted = new_pattern(addr, page_size, tag);
	u32 found = 0, copies = 0;

	for (u32 page = 0; page < chip_pages(&chip); page++) {
		const u8 *data = chip_peek(&chip, page);

		if (data && !memcmp(data, wanted, page_size)) {
			found = page;
			copies++;
		}
	}
	CHECK_EQ(copies, 1);
	free(wanted);
	return found;
}
