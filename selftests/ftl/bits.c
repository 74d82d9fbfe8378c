// SPDX-License-Identifier: GPL-2.0
/* Bit errors: pages that are failing, and pages that have failed. */

#include <stdlib.h>

#include <linux/errno.h>

#include "ktap.h"
#include "rig.h"

static const struct geometry geometry = { .blocks = 64, .pages = 16, .page_size = 2048 };

#define SECTOR	400

static bool is_metadata(struct rig *rig, u32 page)
{
	const struct pnftl_media *media = pnftl_lane_media(pnftl_disk_lane(rig->disk, 0));
	const struct pnftl_block *block = &media->pool.blocks[page / rig->chip.pnftl.block_pages];

	return (block == media->anchor.block || block->state == PNFTL_BLOCK_LOG) &&
	       chip_peek(&rig->chip, page);
}

/* Exactly the sectors from SECTOR on that are in @lost give EIO. */
static void check_lost(struct rig *rig, u32 lost)
{
	for (u32 sector = 0; sector < rig->sectors; sector++) {
		context("sector %u, with %#x lost", sector, lost);
		CHECK_EQ(rig_read(rig, sector),
			 sector - SECTOR < 32 && lost & BIT(sector - SECTOR) ? -EIO : 0);
	}
}

/* Until all the rest has been moved, and the lane has been through a cut. */
static void churn_around(struct rig *rig)
{
	for (u32 i = 0; i < 3 * rig_pages(rig); i++) {
		u32 page = rnd(&rig->seed, rig_pages(rig));

		if (page != SECTOR / rig->page_sectors)
			CHECK_EQ(rig_write_page(rig, page), 0);
	}
	CHECK_EQ(rig_flush(rig), 0);
	rig_pull_plug(rig);
	rig_attach(rig);
}

SCHEME_TEST(a_page_is_scrubbed_at_the_bitflip_threshold_and_not_before)
{
	struct rig rig;
	u32 page;

	rig_start(&rig, &geometry, test_seed);
	rig_idle(&rig);
	page = rig_find_sector(&rig, SECTOR);
	sim_array_flip(rig.chip.array, page, CHIP_WEAK_FLIPS - 1);
	CHECK_EQ(rig_read(&rig, SECTOR), 0);
	CHECK_EQ(rig_idle(&rig), 0);

	sim_array_flip(rig.chip.array, page, 1);
	CHECK_EQ(rig_find_sector(&rig, SECTOR), page);
	CHECK_GT(rig_health(&rig).corrected_reads, 0);
	rig_idle(&rig);
	CHECK(rig_find_sector(&rig, SECTOR) != page);
	rig_reload(&rig);
	rig_exit(&rig);
}

TEST(a_page_is_scrubbed_under_a_load_that_never_pauses)
{
	struct rig rig;
	u32 page;

	rig_init(&rig, &geometry, test_seed);
	rig_attach(&rig);
	rig_fill(&rig);
	page = rig_find_sector(&rig, 0);
	for (u32 i = 0; i < 2 * rig_pages(&rig); i++) {
		if (i == rig_pages(&rig)) {
			CHECK_EQ(rig_find_sector(&rig, 0), page);
			sim_array_flip(rig.chip.array, page, CHIP_WEAK_FLIPS);
			CHECK_EQ(rig_read(&rig, 0), 0);
		}
		CHECK_EQ(rig_write_page(&rig, 32 + rnd(&rig.seed, rig_pages(&rig) - 32)), 0);
	}
	CHECK(rig_find_sector(&rig, 0) != page);
	rig_exit(&rig);
}

/* Take pages to the threshold, and after a patrol, ruin those that are still there. */
static void decay(bool data)
{
	struct rig rig;

	rig_start(&rig, &geometry, test_seed);
	rig_idle(&rig);
	for (u32 page = 0; page < chip_pages(&rig.chip); page++)
		if (data ? !!chip_peek(&rig.chip, page) : is_metadata(&rig, page))
			sim_array_flip(rig.chip.array, page, CHIP_WEAK_FLIPS);
	rig_patrol(&rig);

	for (u32 page = 0; page < chip_pages(&rig.chip); page++)
		if (sim_array_read(rig.chip.array, page).flips)
			sim_array_flip(rig.chip.array, page, CHIP_WEAK_FLIPS);
	rig_pull_plug(&rig);
	rig_attach(&rig);
	rig_verify(&rig);
	rig_exit(&rig);
}

SCHEME_TEST(the_patrol_rewrites_weak_data_that_nobody_reads)
{
	decay(true);
}

SCHEME_TEST(the_patrol_rewrites_weak_metadata)
{
	decay(false);
}

SCHEME_TEST(read_disturb_from_one_hot_page_loses_no_data)
{
	struct geometry disturbed = geometry;
	struct rig rig;

	disturbed.disturb_reads = 200;
	rig_start(&rig, &disturbed, test_seed);
	for (u32 i = 0; i < 10000; i++) {
		CHECK_EQ(rig_read(&rig, SECTOR + rig.page_sectors - 1), 0);
		pnftl_lane_idle(pnftl_disk_lane(rig.disk, 0), true);
	}
	CHECK_GT(rig_health(&rig).corrected_reads, 5);
	rig_reload(&rig);
	rig_exit(&rig);
}

SCHEME_TEST(a_bitflip_that_always_comes_back_causes_no_scrub_loop)
{
	const u32 reads = 10000;
	struct rig rig;
	u64 changes;

	rig_start(&rig, &geometry, test_seed);
	rig.chip.always_weak = true;
	rig_patrol(&rig);
	CHECK_EQ(rig_idle(&rig), 0);

	changes = chip_changes(&rig.chip);
	for (u32 i = 0; i < reads; i++) {
		CHECK_EQ(rig_read(&rig, SECTOR + rig.page_sectors - 1), 0);
		rig_idle(&rig);
	}
	CHECK_LE(chip_changes(&rig.chip) - changes, reads / 3);
	rig_reload(&rig);
	rig_exit(&rig);
}

static void lose_and_heal(struct rig *rig)
{
	check_lost(rig, 0xf);
	rig_idle(rig);
	CHECK_EQ(rig_health(rig).lost_pages, 1);
	churn_around(rig);
	check_lost(rig, 0xf);

	CHECK_EQ(rig_write(rig, SECTOR + 2, 1), 0);
	check_lost(rig, 0xb);
	churn_around(rig);
	check_lost(rig, 0xb);
	CHECK_EQ(rig_discard(rig, SECTOR, 1), 0);
	churn_around(rig);
	check_lost(rig, 0xa);
	CHECK_EQ(rig_health(rig).lost_pages, 1);

	CHECK_EQ(rig_write(rig, SECTOR + 1, 1), 0);
	CHECK_EQ(rig_write(rig, SECTOR + 3, 1), 0);
	rig_reload(rig);
	CHECK_EQ(rig_health(rig).lost_pages, 0);
}

SCHEME_TEST(each_sector_of_an_unreadable_page_gives_eio_until_it_is_rewritten)
{
	struct rig rig;

	rig_start(&rig, &geometry, test_seed);
	sim_array_spoil(rig.chip.array, rig_find_sector(&rig, SECTOR));
	lose_and_heal(&rig);
	rig_exit(&rig);
}

SCHEME_TEST(a_write_to_part_of_an_unreadable_page_repairs_only_that_part)
{
	struct rig rig;

	rig_start(&rig, &geometry, test_seed);
	sim_array_spoil(rig.chip.array, rig_find_sector(&rig, SECTOR));
	CHECK_EQ(rig_write(&rig, SECTOR, 2), 0);
	churn_around(&rig);
	check_lost(&rig, 0xc);
	rig_exit(&rig);
}

TEST(a_page_that_the_ecc_miscorrects_gives_eio)
{
	struct rig rig;

	rig_start(&rig, &geometry, test_seed);
	rig.chip.miscorrect = rig_find_sector(&rig, SECTOR) + 1;
	check_lost(&rig, 0xf);
	while (!rig_health(&rig).lost_pages)
		CHECK(pnftl_lane_idle(pnftl_disk_lane(rig.disk, 0), true));
	rig.chip.miscorrect = 0;
	lose_and_heal(&rig);
	rig_exit(&rig);
}

/* Stops a disk after @writes more, and returns a flag for each page of its metadata. */
static bool *stop(struct rig *rig, u32 writes, bool detach)
{
	bool *metadata = calloc(chip_pages(&rig->chip), sizeof(*metadata));

	rig_churn(rig, writes);
	if (detach)
		pnftl_disk_shutdown(rig->disk);
	else
		rig_idle(rig);
	for (u32 page = 0; page < chip_pages(&rig->chip); page++)
		metadata[page] = is_metadata(rig, page);
	rig_pull_plug(rig);
	return metadata;
}

/* Returns 1 if the log's head has just one page, after checking that attach can do without it. */
static u32 try_losing_the_heads_only_page(struct rig *running)
{
	const struct pnftl_log_chain *chain = &rig_media(running, 0)->log.chain;
	struct rig rig;

	if (chain->filled != 1 || chain->length < 2)
		return 0;
	rig_copy(&rig, running);
	rig.disk = NULL;
	sim_array_spoil(rig.chip.array, pnftl_chain_block(chain, 0) * rig.chip.pnftl.block_pages);
	rig.options.format = PNFTL_FORMAT_NEVER;
	/* The lost page may be the last flush's, so the model does not hold. */
	rig_forget(&rig);
	rig_attach(&rig);
	rig_exit(&rig);
	return 1;
}

/* In small blocks, the log's next block is due almost as soon as the last one is begun. */
TEST(the_only_page_of_the_logs_head_can_be_lost_during_background_work)
{
	for (u32 pages = 8; pages <= 16; pages++) {
		const struct geometry small = { .blocks = 100, .pages = pages, .page_size = 512 };
		struct pnftl_lane *lane;
		struct rig rig;
		u32 tries = 0;

		context("%u pages in a block", pages);
		rig_init(&rig, &small, test_seed);
		rig_attach(&rig);
		lane = pnftl_disk_lane(rig.disk, 0);
		for (u32 commit = 0; commit < 4 * pages; commit++) {
			CHECK_EQ(rig_write_page(&rig, 0), 0);
			CHECK_EQ(rig_flush(&rig), 0);
			do
				tries += try_losing_the_heads_only_page(&rig);
			while (pnftl_lane_idle(lane, false));
		}
		CHECK_GT(tries, 0);
		pnftl_lane_sanitize_begin(lane);
		while (pnftl_lane_sanitize_step(lane))
			try_losing_the_heads_only_page(&rig);
		rig_exit(&rig);
	}
}

SCHEME_TEST(any_one_metadata_page_can_be_lost_after_a_pause_or_a_detach)
{
	struct geometry small = { .blocks = 40, .pages = 8, .page_size = 512 };
	struct rig stopped, rig;

	rig_start(&stopped, &small, test_seed);
	for (u32 round = 0; round < (soak ? 1000 : 24); round++) {
		bool *metadata = stop(&stopped, rnd(&stopped.seed, 100), round % 2);

		for (u32 page = 0; page < chip_pages(&stopped.chip); page++) {
			if (!metadata[page])
				continue;
			context("round %u, page %u", round, page);
			rig_copy(&rig, &stopped);
			if (round % 4 < 2)
				sim_array_spoil(rig.chip.array, page);
			else
				rig.chip.miscorrect = page + 1;
			rig_attach(&rig);
			rig.chip.miscorrect = 0;
			rig_verify(&rig);
			rig_churn(&rig, 3);
			rig_reload(&rig);
			rig_exit(&rig);
		}
		free(metadata);
		rig_attach(&stopped);
	}
	rig_exit(&stopped);
}

SCHEME_TEST(losing_two_metadata_pages_never_gives_stale_data)
{
	struct geometry small = { .blocks = 40, .pages = 8, .page_size = 512 };
	struct rig stopped, rig;
	u32 refused = 0;

	rig_start(&stopped, &small, test_seed);
	for (u32 round = 0; round < (soak ? 200 : 4); round++) {
		bool *metadata = stop(&stopped, rnd(&stopped.seed, 100), round % 2);
		u32 pages = chip_pages(&stopped.chip);

		for (u32 pair = 0; pair < pages * pages; pair++) {
			u32 first = pair / pages, second = pair % pages;

			if (first >= second || !metadata[first] || !metadata[second])
				continue;
			context("round %u, pages %u and %u", round, first, second);
			rig_copy(&rig, &stopped);
			sim_array_spoil(rig.chip.array, first);
			sim_array_spoil(rig.chip.array, second);
			if (rig_try_attach(&rig))
				refused++;
			else
				rig_verify(&rig);
			rig_exit(&rig);
		}
		free(metadata);
		rig_attach(&stopped);
	}
	CHECK_GT(refused, 0);
	rig_exit(&stopped);
}

SCHEME_TEST(losing_a_whole_block_of_metadata_never_gives_stale_data)
{
	struct rig stopped, rig;

	rig_start(&stopped, &geometry, test_seed);
	for (u32 round = 0; round < (soak ? 300 : 10); round++) {
		bool *metadata = stop(&stopped, 1 + rnd(&stopped.seed, 30), round % 2);

		for (u32 first = 0; first < chip_pages(&stopped.chip); first += geometry.pages) {
			if (!metadata[first])
				continue;
			context("round %u, block %u", round, first / geometry.pages);
			rig_copy(&rig, &stopped);
			for (u32 page = first; page < first + geometry.pages; page++)
				if (metadata[page])
					sim_array_spoil(rig.chip.array, page);
			if (!rig_try_attach(&rig))
				rig_verify(&rig);
			rig_exit(&rig);
		}
		free(metadata);
		rig_attach(&stopped);
	}
	rig_exit(&stopped);
}
