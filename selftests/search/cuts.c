// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded power cuts, during work, during recovery and during format, with failed
 * programs and erases among them. The rig checks the promise at each attach.
 */

#include <linux/errno.h>

#include "ktap.h"
#include "rig.h"

static const struct geometry geometries[] = {
	{ .blocks = 32, .pages = 8, .page_size = 512 },
	{ .blocks = 64, .pages = 32, .page_size = 512, .persistent = true },
	{ .luns = 3, .blocks = 40, .pages = 16, .page_size = 1024 },
	{ .blocks = 48, .pages = 32, .page_size = 512, .mlc = true },
	{ .luns = 2, .blocks = 40, .pages = 32, .page_size = 1024, .mlc = true,
	  .persistent = true },
	{ .luns = 4, .blocks = 36, .pages = 8, .page_size = 2048 },
};

/* Attach, through cuts that come after up to @within operations. Returns how many. */
static u32 attach_through_cuts(struct rig *rig, u32 one_in, u32 within)
{
	u32 cuts = 0;

	for (;; cuts++) {
		int err;

		rig->chip.cut_in = rnd(&rig->seed, one_in) ? 1 + rnd(&rig->seed, within) : 0;
		err = rig_try_attach(rig);
		if (!err)
			break;
		CHECK_EQ(err, -ENODEV);
	}
	rig->chip.cut_in = 0;
	CHECK(!pnftl_disk_read_only(rig->disk));
	return cuts;
}

static void work_until_cut(struct rig *rig, u32 within)
{
	rig->chip.cut_in = 1 + rnd(&rig->seed, within);
	while (!rig->chip.dead_luns) {
		int err = rig_random_op(rig);

		if (err && !rig->chip.dead_luns)
			FAIL("error %d with the power on", err);
	}
	rig_pull_plug(rig);
}

static void wrap(struct rig *rig)
{
	u64 end = chip_stats(&rig->chip)->programs + chip_pages(&rig->chip);

	while (chip_stats(&rig->chip)->programs < end)
		CHECK_EQ(rig_random_op(rig), 0);
}

/* One disk's life, from a blank chip on. Returns its cuts. */
static u32 live(const struct geometry *geometry, u64 seed, u32 rounds)
{
	u32 cuts, reserve = geometry->blocks / 10;
	struct rig rig;

	rig_init(&rig, geometry, seed);
	rig.options.reserve = 10;
	rig.options.wear_threshold = 16;
	rig.options.check = !(seed % 8);
	if (seed % 3 && rig_is_page_scheme()) {
		rig.options.atomic = geometry->page_size == 512 ? 3 : 12;
		rig.options.atomic_given = true;
	}
	if (!rig_is_page_scheme() && seed % 2) {
		rig.options.group_blocks = 1 + rnd(&rig.seed, 3);
		rig.options.group_logs = 1 + rnd(&rig.seed, geometry->page_size / 256);
	}
	cuts = attach_through_cuts(&rig, 8, 20);
	if (seed % 4)
		rig_fill(&rig);

	for (u32 round = 0; round < rounds; round++) {
		if (rig.chip.failures < reserve && !rnd(&rig.seed, 30))
			rig.chip.fail_in[PNFTL_OP_PROGRAM + rnd(&rig.seed, 2)] = 1 + rnd(&rig.seed, 30);
		if (rig.chip.failures + 1 >= reserve)
			rig.chip.fail_in[PNFTL_OP_ERASE] = 0;

		work_until_cut(&rig, rnd(&rig.seed, 2) ? 20 : 400);
		cuts += 1 + attach_through_cuts(&rig, 2, 60);
		if (!rnd(&rig.seed, 4))
			rig_verify(&rig);
		if (!rnd(&rig.seed, 32))
			rig_check_compliant(&rig);
		if (!rnd(&rig.seed, 32))
			wrap(&rig);
	}
	wrap(&rig);
	rig_reload(&rig);
	rig_exit(&rig);
	return cuts;
}

SCHEME_TEST(seeded_cuts_lose_nothing)
{
	u32 cuts = 0, lives = 0;

	while (cuts < (soak ? 1000000 : 20000)) {
		u64 seed = test_seed + lives++, state = seed;
		u32 which = rnd(&state, ARRAY_SIZE(geometries));

		context("geometry %u, life with seed %llu", which, seed);
		cuts += live(&geometries[which], seed, 100);
	}
	note("%u cuts in the lives of %u disks", cuts, lives);
}

/* Every attach is cut, at about the same point each time, for a long while. */
static void brown_out(const struct geometry *geometry, u32 after)
{
	struct rig rig;

	rig_init(&rig, geometry, test_seed + after);
	/* The most data, or the lowest watermark. */
	rig.options.max_write_us = after % 2 ? S32_MAX : 0;
	rig.options.check = false;
	/* With the whole reserve gone, there is least room. */
	for (u32 bad = 0; bad < DIV_ROUND_UP(2 * geometry->blocks, 100); bad++)
		chip_factory_bad(&rig.chip, 3 + 5 * bad);
	rig_attach(&rig);
	rig_fill(&rig);
	rig_churn(&rig, 2 * rig_pages(&rig));
	work_until_cut(&rig, 100);

	for (u32 cuts = 0; cuts < (soak ? 1000 : 100); cuts++) {
		int err;

		rig.chip.cut_in = after + rnd(&rig.seed, 4);
		err = rig_try_attach(&rig);
		if (err) {
			CHECK_EQ(err, -ENODEV);
			continue;
		}
		CHECK(!pnftl_disk_read_only(rig.disk));
		while (!rig_write_page(&rig, rnd(&rig.seed, rig_pages(&rig))) && !rig_flush(&rig))
			;
		CHECK(rig.chip.dead_luns);
		rig_pull_plug(&rig);
	}

	rig.chip.cut_in = 0;
	rig_attach(&rig);
	wrap(&rig);
	rig_reload(&rig);
	rig_exit(&rig);
}

SCHEME_TEST(a_brown_out_uses_up_no_space)
{
	static const struct geometry disks[] = {
		{ .blocks = 64, .pages = 32, .page_size = 512 },
		{ .blocks = 64, .pages = 32, .page_size = 2048 },
		{ .blocks = 64, .pages = 32, .page_size = 1024, .mlc = true },
	};

	for (size_t i = 0; i < ARRAY_SIZE(disks); i++) {
		for (u32 after = 1; after < 150; after += soak ? 1 : 7) {
			context("disk %zu, cut after %u operations", i, after);
			brown_out(&disks[i], after);
		}
	}
}
