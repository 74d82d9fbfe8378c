// SPDX-License-Identifier: GPL-2.0
/* Factory images, written as a programmer writes them, and their first attach. */

#include <linux/err.h>
#include <linux/slab.h>

#include "ktap.h"
#include "loader.h"

static const struct geometry geometries[] = {
	{ .luns = 2, .blocks = 48, .pages = 16, .page_size = 1024 },
	{ .blocks = 600, .pages = 16, .page_size = 512 },
	{ .blocks = 100, .pages = 32, .page_size = 512, .mlc = true },
};

/* @scratch has the model of what the images hold. */
struct factory {
	const struct geometry *geometry;
	struct rig scratch;
	struct pnftl_image images[PNFTL_MAX_LANES];
};

/* Of every hundred runs of sectors, @percent hold data. */
static void make_images(struct factory *f, const struct geometry *geometry, u32 percent)
{
	struct rig *rig = &f->scratch;
	u32 words[PNFTL_SECTOR_SIZE / sizeof(u32)];
	bool data = false;

	f->geometry = geometry;
	rig_init(rig, geometry, test_seed);
	rig->options.reserve = 6;
	rig->disk = pnftl_factory_begin(&rig->chip.pnftl, &rig->options);
	CHECK(!IS_ERR(rig->disk));
	rig_make_model(rig);

	for (u32 sector = 0; sector < rig->sectors; sector++) {
		if (!(sector % 75))
			data = rnd(&rig->seed, 100) < percent;
		rig->model[sector].latest = data ? ++rig->version : 0;
		rig->model[sector].flushed = rig->model[sector].latest;
		rig_render(words, sector, rig->model[sector].latest);
		CHECK_EQ(pnftl_factory_write(rig->disk, sector, words, 1), 0);
	}
	CHECK_EQ(pnftl_factory_finish(rig->disk, f->images), 0);
}

static void program(struct factory *f, struct rig *rig)
{
	for (unsigned int lane = 0; lane < pnftl_disk_lanes(f->scratch.disk); lane++)
		rig_program_image(rig, f->scratch.disk, f->images, lane);

	rig_forget(rig);
	rig->sectors = f->scratch.sectors;
	rig->version = f->scratch.version;
	rig->model = kmemdup(f->scratch.model, rig->sectors * sizeof(*rig->model), 0);
	rig->dirty = calloc(rig->sectors, sizeof(*rig->dirty));
}

/* A chip with @less bad blocks in each lane than are allowed, among its first @within. */
static void new_chip(struct factory *f, struct rig *rig, int less, u32 within, u64 seed)
{
	rig_init(rig, f->geometry, seed);
	for (unsigned int lane = 0; lane < pnftl_disk_lanes(f->scratch.disk); lane++) {
		const struct pnftl_image *image = &f->images[lane];

		for (u32 bad = 0; bad < image->max_bad - less;) {
			u32 block = image->first_block + rnd(&rig->seed, within);

			bad += rig->chip.marks[block] == PNFTL_MARK_GOOD;
			chip_factory_bad(&rig->chip, block);
		}
	}
}

static void use(struct rig *rig)
{
	rig_attach(rig);
	rig_verify(rig);
	rig_churn(rig, chip_pages(&rig->chip) / 2);
	rig_reload(rig);
}

SCHEME_TEST(a_factory_image_opens_with_the_most_bad_blocks_allowed)
{
	for (size_t i = 0; i < ARRAY_SIZE(geometries); i++) {
		struct factory f;

		make_images(&f, &geometries[i], 100);
		/* All at the very start, all in the anchor area, and anywhere. */
		for (u32 within = f.images->max_bad; within; within = within < 40 ? 40 :
		     within < geometries[i].blocks ? geometries[i].blocks : 0) {
			struct rig rig;

			context("geometry %zu, bad blocks among the first %u", i, within);
			new_chip(&f, &rig, 0, within, test_seed + within);
			program(&f, &rig);
			use(&rig);
			CHECK_EQ(rig_health(&rig).spare_blocks, 0);
			CHECK_EQ(rig_health(&rig).unclean_stops, 0);
			CHECK_EQ(rig_health(&rig).guarantee_us[PNFTL_WRITE],
				 rig_health(&f.scratch).guarantee_us[PNFTL_WRITE]);
			rig_exit(&rig);
		}
		rig_exit(&f.scratch);
	}
}

SCHEME_TEST(a_nearly_empty_factory_image_is_short_and_also_opens_read_only)
{
	struct factory f;
	struct rig rig;

	make_images(&f, &geometries[1], 3);
	CHECK_LE(f.images->blocks, geometries[1].blocks / 4);
	new_chip(&f, &rig, 0, 200, test_seed);
	program(&f, &rig);
	rig.options.read_only = true;
	rig_attach(&rig);
	rig_verify(&rig);
	rig_detach(&rig);
	rig.options.read_only = false;
	use(&rig);
	rig_exit(&rig);
	rig_exit(&f.scratch);
}

static void spoil_a_spare(struct rig *rig)
{
	struct pnftl_media *media = pnftl_lane_media(pnftl_disk_lane(rig->disk, 0));
	u32 nr = pnftl_block_nr(&media->pool, pnftl_pool_first(&media->pool, PNFTL_BLOCK_SPARE));
	u32 pages = rig->chip.pnftl.block_pages;

	for (u32 page = 0; page < pages; page++)
		sim_array_spoil(rig->chip.array, pnftl_flash_block(&media->flash, nr) * pages + page);
}

SCHEME_TEST(a_factory_image_replaces_another_disk_or_a_used_copy_of_itself)
{
	for (size_t i = 0; i < ARRAY_SIZE(geometries); i++) {
		struct factory f;
		struct rig rig;

		context("geometry %zu", i);
		make_images(&f, &geometries[i], 20);
		new_chip(&f, &rig, 0, geometries[i].blocks, test_seed + 1);
		/* Its anchors wander in a larger area than the image's. */
		rig.options.reserve = 12;
		rig.options.capacity = 30;
		for (int life = 0; life < 3; life++) {
			use(&rig);
			for (int attaches = 0; attaches < 20; attaches++) {
				rig_pull_plug(&rig);
				rig_attach(&rig);
			}
			rig_detach(&rig);
			program(&f, &rig);
		}
		/* A spare that cannot be read sends attach looking for newer log pages. */
		rig_attach(&rig);
		spoil_a_spare(&rig);
		rig_detach(&rig);
		use(&rig);
		rig_exit(&rig);
		rig_exit(&f.scratch);
	}
}

/* The programmer leaves the bad block with the old anchor, and the old log beyond the image. */
SCHEME_TEST(a_factory_image_replaces_a_disk_whose_anchor_block_has_turned_bad)
{
	const struct pnftl_media *media;
	struct factory f;
	struct rig rig;

	make_images(&f, &geometries[1], 3);
	rig_init(&rig, f.geometry, test_seed + 1);
	rig_attach(&rig);
	rig_churn(&rig, 20);
	rig_reload(&rig);
	media = rig_media(&rig, 0);
	rig.chip.marks[pnftl_block_nr(&media->pool, media->anchor.block)] = PNFTL_MARK_BAD;
	rig_pull_plug(&rig);
	program(&f, &rig);
	use(&rig);
	rig_exit(&rig);
	rig_exit(&f.scratch);
}

/* The reader's list has no room for so many anchors, but none of them could win. */
SCHEME_TEST(the_boot_reader_opens_a_factory_image_among_old_anchors_in_bad_blocks)
{
	struct loader loader;
	struct factory f;
	struct rig rig;

	make_images(&f, &geometries[1], 3);
	rig_init(&rig, f.geometry, test_seed + 1);
	rig.options.reserve = 6;
	rig.options.check = false;
	for (int marked = 0; marked < 12; marked++) {
		const struct pnftl_media *media;
		u32 anchor;

		rig_attach(&rig);
		media = rig_media(&rig, 0);
		anchor = pnftl_block_nr(&media->pool, media->anchor.block);
		rig_pull_plug(&rig);
		rig.chip.marks[anchor] = PNFTL_MARK_BAD;
	}
	program(&f, &rig);
	CHECK_EQ(loader_open(&loader, &rig.chip, PNFTL_READER_BUFFER_SIZE), 0);
	loader_close(&loader);
	CHECK(loader_check_same(&rig, PNFTL_READER_BUFFER_SIZE, test_seed));
	rig_exit(&rig);
	rig_exit(&f.scratch);
}

/* Attach takes that block for one that was skipped. rig_read() fails the test on wrong data. */
SCHEME_TEST(a_marker_that_changes_in_a_new_factory_image_never_gives_wrong_data)
{
	const struct geometry geometry = { .blocks = 100, .pages = 16, .page_size = 512 };
	struct factory f;

	make_images(&f, &geometry, 100);
	for (u32 block = f.images->blocks - 24; block < f.images->blocks; block++) {
		struct rig rig;

		context("block %u", block);
		rig_init(&rig, &geometry, test_seed);
		program(&f, &rig);
		rig.chip.marks[block] = PNFTL_MARK_BAD;
		rig.options.read_only = true;
		rig_try_attach(&rig);
		for (u32 sector = 0; rig.disk && sector < rig.sectors; sector++)
			rig_read(&rig, sector);
		rig_exit(&rig);
	}
	rig_exit(&f.scratch);
}

SCHEME_TEST(the_first_attach_of_a_factory_image_survives_cuts_and_failures)
{
	struct factory f;

	make_images(&f, &geometries[0], 60);
	for (u32 round = 0; round < (soak ? 5000 : 150); round++) {
		struct rig rig;

		context("round %u", round);
		new_chip(&f, &rig, 1, 30, test_seed + round);
		program(&f, &rig);
		rig.chip.fail_in[PNFTL_OP_PROGRAM + round % 2] = 1 + rnd(&rig.seed, 8);
		do {
			rig.chip.cut_in = 1 + rnd(&rig.seed, rnd(&rig.seed, 8) ? 40 : 400);
		} while (rig_try_attach(&rig));
		rig.chip.cut_in = 0;
		rig_verify(&rig);
		rig_churn(&rig, 50);
		rig_reload(&rig);
		rig_exit(&rig);
	}
	rig_exit(&f.scratch);
}

SCHEME_TEST(a_factory_image_that_did_not_fit_the_chip_is_refused)
{
	struct factory f;
	struct rig rig;

	make_images(&f, &geometries[0], 100);
	/* With all of them at the start, even the anchor is pushed out of its area. */
	for (u32 within = 10; within < f.images->lane_blocks; within += 6) {
		new_chip(&f, &rig, f.images->max_bad + f.images->blocks - f.images->lane_blocks - 1,
			 within, test_seed + within);
		program(&f, &rig);
		rig_check_refused(&rig, -ENOSPC, "more bad blocks than its factory image allows");
		rig_exit(&rig);
	}
	rig_exit(&f.scratch);
}

SCHEME_TEST(a_fresh_factory_image_beside_a_used_lane_is_refused)
{
	struct factory f;

	make_images(&f, &geometries[0], 50);
	for (unsigned int lane = 0; lane < 2; lane++) {
		struct rig rig;

		new_chip(&f, &rig, 1, 30, test_seed);
		program(&f, &rig);
		use(&rig);
		rig_detach(&rig);
		rig_program_image(&rig, f.scratch.disk, f.images, lane);
		rig_check_refused(&rig, -EUCLEAN, "write the images of all lanes");
		rig_exit(&rig);
	}
	rig_exit(&f.scratch);
}

TEST(factory_gaps_number_every_block_once_and_skipped_blocks_last)
{
	u64 seed = test_seed;

	for (int round = 0; round < 100; round++) {
		struct pnftl_gaps gaps = { .blocks = 1 + rnd(&seed, 1500) };
		struct pnftl_gaps loaded = { .blocks = gaps.blocks };
		u32 one_in = 8 + rnd(&seed, 500), good = 0, bad = 0;
		bool skipped[1500];

		for (u32 position = 0; position < gaps.blocks; position++) {
			skipped[position] = !rnd(&seed, one_in);
			CHECK(!skipped[position] || pnftl_gaps_add(&gaps, position));
		}
		CHECK(pnftl_gaps_load(&loaded, gaps.runs, gaps.bytes));
		for (u32 position = 0; position < gaps.blocks; position++) {
			u32 number = skipped[position] ? gaps.blocks - gaps.count + bad++ : good++;

			CHECK_EQ(pnftl_gaps_number(&loaded, position), number);
			CHECK_EQ(pnftl_gaps_position(&loaded, number), position);
		}
	}
}
