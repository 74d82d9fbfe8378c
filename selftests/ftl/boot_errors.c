// SPDX-License-Identifier: GPL-2.0
/* The boot loaders' reader names what is wrong, and never shows wrong or stale data. */

#include <linux/errno.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "ktap.h"
#include "loader.h"

#define RAM	PNFTL_READER_BUFFER_SIZE

static const struct geometry one_lane = { .blocks = 48, .pages = 16, .page_size = 1024 };
static const struct geometry two_lanes = { .luns = 2, .blocks = 40, .pages = 16, .page_size = 1024 };

static void start_full(struct rig *rig, const struct geometry *geometry)
{
	rig_init(rig, geometry, test_seed);
	rig_attach(rig);
	rig_fill(rig);
	rig_churn(rig, 50);
}

static int try_open(struct rig *rig)
{
	struct loader loader;
	int error = loader_open(&loader, &rig->chip, RAM);

	loader_close(&loader);
	return error;
}

static int try_read(struct rig *rig, u64 sector, u32 count)
{
	u8 data[2 * PNFTL_SECTOR_SIZE];
	struct loader loader;
	int error;

	CHECK_EQ(loader_open(&loader, &rig->chip, RAM), 0);
	error = pnftl_reader_read(loader.reader, sector, count, data);
	loader_close(&loader);
	return error;
}

static void edit_anchors(struct rig *rig, void (*edit)(struct pnftl_anchor_page *page))
{
	u8 buf[PNFTL_MAX_PAGE_SIZE];

	for (u32 page = 0; page < chip_pages(&rig->chip); page++) {
		const u8 *data = chip_peek(&rig->chip, page);

		if (!data || memcmp(data, PNFTL_ANCHOR_MAGIC, PNFTL_MAGIC_BYTES))
			continue;
		memcpy(buf, data, rig->chip.pnftl.page_size);
		edit((struct pnftl_anchor_page *)buf);
		rig_mend_crc(buf, rig->chip.pnftl.page_size);
		chip_forge(&rig->chip, page, buf);
	}
}

static void set_unknown_ro_compat(struct pnftl_anchor_page *page)
{
	page->super.ro_compat = cpu_to_le32(BIT(31));
}

static void set_unknown_incompat(struct pnftl_anchor_page *page)
{
	page->super.incompat = cpu_to_le32(BIT(31));
}

TEST(the_boot_reader_says_why_it_cannot_open_a_disk)
{
	struct rig rig;

	rig_init(&rig, &two_lanes, test_seed);
	CHECK_EQ(try_open(&rig), PNFTL_READER_NO_DISK);
	rig_attach(&rig);
	rig_detach(&rig);
	CHECK_EQ(try_open(&rig), 0);

	rig.chip.pnftl.blocks--;
	CHECK_EQ(try_open(&rig), PNFTL_READER_OTHER_GEOMETRY);
	rig.chip.pnftl.blocks++;

	rig.chip.pnftl.page_size = 1000;
	CHECK_EQ(try_open(&rig), PNFTL_READER_UNSUPPORTED_CHIP);
	rig.chip.pnftl.page_size = two_lanes.page_size;

	rig.chip.read_error = -ETIMEDOUT;
	CHECK_EQ(try_open(&rig), PNFTL_READER_CHIP_FAILED);
	rig.chip.read_error = 0;

	edit_anchors(&rig, set_unknown_ro_compat);
	CHECK_EQ(try_open(&rig), 0);

	for (u32 block = two_lanes.blocks; block < rig.chip.pnftl.blocks; block++)
		CHECK_EQ(rig.chip.pnftl.ops->erase(&rig.chip.pnftl, block), 0);
	CHECK_EQ(try_open(&rig), PNFTL_READER_DAMAGED);

	edit_anchors(&rig, set_unknown_incompat);
	CHECK_EQ(try_open(&rig), PNFTL_READER_NEWER_FORMAT);
	rig_exit(&rig);

	for (int error = 0; error < PNFTL_READER_ERRORS; error++)
		CHECK(pnftl_reader_strerror(error));
}

SCHEME_TEST(the_boot_reader_stays_within_a_buffer_of_any_size)
{
	u8 data[PNFTL_SECTOR_SIZE];
	u32 opened = 0;
	struct rig rig;

	start_full(&rig, &two_lanes);
	rig_detach(&rig);
	for (size_t bytes = 0; bytes < 16384; bytes += soak ? 1 : 61) {
		struct loader loader;
		int error = loader_open(&loader, &rig.chip, bytes);

		context("%zu bytes", bytes);
		CHECK(!error || error == PNFTL_READER_NO_MEMORY);
		/* A disk that has opened never runs out of RAM. */
		if (!error)
			CHECK_EQ(pnftl_reader_read(loader.reader, rig.sectors - 1, 1, data), 0);
		opened += !error;
		loader_close(&loader);
	}
	CHECK_GT(opened, 0);
	rig_exit(&rig);
}

TEST(the_boot_reader_reads_to_the_end_of_the_disk_and_no_further)
{
	struct rig rig;

	start_full(&rig, &one_lane);
	rig_detach(&rig);
	CHECK_EQ(try_read(&rig, rig.sectors - 2, 2), 0);
	CHECK_EQ(try_read(&rig, rig.sectors, 0), 0);
	CHECK_EQ(try_read(&rig, rig.sectors - 1, 2), PNFTL_READER_BEYOND_END);
	CHECK_EQ(try_read(&rig, U64_MAX, 2), PNFTL_READER_BEYOND_END);
	rig_exit(&rig);
}

SCHEME_TEST(the_boot_reader_gives_an_error_for_a_page_that_is_not_what_was_written)
{
	for (int damage = 0; damage < 3; damage++) {
		struct rig rig;
		u32 page;

		context("damage %d", damage);
		start_full(&rig, &one_lane);
		page = rig_find_sector(&rig, 100);
		rig_detach(&rig);
		if (damage == 0)
			sim_array_spoil(rig.chip.array, page);
		else if (damage == 1)
			rig.chip.miscorrect = page + 1;
		else
			CHECK_EQ(rig.chip.pnftl.ops->erase(&rig.chip.pnftl, page / one_lane.pages), 0);

		CHECK_EQ(try_read(&rig, 100, 1), PNFTL_READER_UNCORRECTABLE);
		CHECK(loader_check_same(&rig, RAM, test_seed));
		rig_exit(&rig);
	}
}

SCHEME_TEST(the_boot_reader_refuses_a_disk_whose_newest_anchor_is_lost)
{
	for (int marked = 0; marked <= 1; marked++) {
		struct pnftl_media *media;
		u32 anchor = 0;
		struct rig rig;

		/* The old anchor's log must outlive it, or there would be nothing stale to show. */
		rig_init(&rig, &one_lane, test_seed);
		rig_attach(&rig);
		rig_churn(&rig, 1);
		rig_reload(&rig);
		for (u32 commit = 0; commit < 4; commit++)
			rig_churn(&rig, 1);
		media = rig_media(&rig, 0);
		while (media->pool.blocks[anchor].state != PNFTL_BLOCK_ANCHOR)
			anchor++;
		rig_pull_plug(&rig);

		for (u32 page = 0; page < one_lane.pages; page++)
			if (chip_peek(&rig.chip, anchor * one_lane.pages + page))
				sim_array_spoil(rig.chip.array, anchor * one_lane.pages + page);
		rig.chip.marks[anchor] = marked ? PNFTL_MARK_BAD : PNFTL_MARK_GOOD;
		CHECK_EQ(try_open(&rig), PNFTL_READER_DAMAGED);
		CHECK(!loader_check_same(&rig, RAM, test_seed));
		rig_exit(&rig);
	}
}

/* No writer does that. The reader's short list treats the two kinds of anchor differently. */
TEST(the_boot_reader_refuses_anchors_whose_later_pages_claim_to_be_a_factory_images)
{
	const struct pnftl_media *media;
	struct pnftl_anchor_page *page;
	struct pnftl_chip *chip;
	struct rig rig;
	u32 anchor;

	start_full(&rig, &one_lane);
	chip = &rig.chip.pnftl;
	media = rig_media(&rig, 0);
	anchor = pnftl_block_nr(&media->pool, media->anchor.block);
	rig_pull_plug(&rig);

	page = kmemdup(chip_peek(&rig.chip, anchor * one_lane.pages), one_lane.page_size, 0);
	for (u32 block = 0; block < 10; block++) {
		CHECK_EQ(chip->ops->erase(chip, block), 0);
		for (u32 slot = 0; slot < 3; slot++) {
			page->gap_bytes = cpu_to_le32(slot ? PNFTL_GAPS_UNKNOWN : 0);
			rig_mend_crc(page, one_lane.page_size);
			CHECK_EQ(chip->ops->program(chip, block, slot, page), 0);
		}
	}
	CHECK(try_open(&rig) != PNFTL_READER_OK);
	kfree(page);
	rig_exit(&rig);
}

static enum sim_value torn_page;

static unsigned int as_torn_page(unsigned int values)
{
	return torn_page;
}

/* The lanes share a window, so the reader must find each one's log again when it returns to it. */
TEST(the_boot_reader_fails_rather_than_go_on_without_a_commit_that_it_has_seen)
{
	u8 data[PNFTL_SECTOR_SIZE];
	struct loader loader;
	struct rig rig;

	rig_init(&rig, &two_lanes, test_seed);
	rig_attach(&rig);
	CHECK_EQ(rig_write_page(&rig, 0), 0);
	CHECK_EQ(rig_write_page(&rig, 2), 0);
	rig_drain(&rig);
	rig.chip.cut_in = 1;
	CHECK_EQ(rig_flush(&rig), -EIO);
	pnftl_disk_free(rig.disk);
	rig.disk = NULL;

	rig.chip.choose = as_torn_page;
	torn_page = SIM_DATA_OK;
	CHECK_EQ(loader_open_in_at_least(&loader, &rig.chip, 0), 0);
	CHECK_EQ(pnftl_reader_read(loader.reader, 0, 1, data), 0);
	CHECK(memchr_inv(data, 0, sizeof(data)));
	CHECK_EQ(pnftl_reader_read(loader.reader, rig.page_sectors, 1, data), 0);

	torn_page = SIM_CORRUPTED;
	CHECK_EQ(pnftl_reader_read(loader.reader, 2 * rig.page_sectors, 1, data), PNFTL_READER_UNSTABLE);
	loader_close(&loader);
	rig_exit(&rig);
}

SCHEME_TEST(two_boot_readers_can_be_open_at_once)
{
	u32 expected[PNFTL_SECTOR_SIZE / sizeof(u32)], got[ARRAY_SIZE(expected)];
	struct loader loaders[2];
	struct rig rigs[2];

	for (int i = 0; i < 2; i++) {
		start_full(&rigs[i], i ? &two_lanes : &one_lane);
		rig_detach(&rigs[i]);
		CHECK_EQ(loader_open_in_at_least(&loaders[i], &rigs[i].chip, 0), 0);
	}
	for (u32 turn = 0; turn < 100; turn++) {
		struct rig *rig = &rigs[turn % 2];
		u32 sector = rnd(&rig->seed, rig->sectors);

		CHECK_EQ(pnftl_reader_read(loaders[turn % 2].reader, sector, 1, got), 0);
		rig_render(expected, sector, rig->model[sector].latest);
		CHECK(!memcmp(got, expected, sizeof(got)));
	}
	for (int i = 0; i < 2; i++) {
		loader_close(&loaders[i]);
		rig_exit(&rigs[i]);
	}
}
