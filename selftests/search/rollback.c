// SPDX-License-Identifier: GPL-2.0
/*
 * Firmware updates and rollbacks. This tree and the first release take turns on one chip,
 * and either may be cut at any point, also in attach. After every attach that finishes, the
 * disk must be writable and every sector must be right.
 *
 * The release has faults of its own, so it is spared what is known to defeat it: long
 * brown-outs, runs of failures, lost metadata pages and markers that flip.
 */

#include <stdlib.h>

#include "ktap.h"
#include "loader.h"
#include "rollback/boot.h"

#ifdef NO_RELEASE
bool boot_release(struct board *board, const struct boot *boot)
{
	skip("the first release is built from git, and this tree lacks that history");
}
#endif

#define BOOTS			100
#define RESERVE_PERCENT		10
#define MAX_CUT_ATTACHES	4	/* in a row */

static const struct geometry geometries[] = {
	{ .blocks = 48, .pages = 16, .page_size = 512 },
	{ .blocks = 40, .pages = 32, .page_size = 512 },
	{ .blocks = 60, .pages = 16, .page_size = 1024, .mlc = true },
	{ .luns = 2, .blocks = 40, .pages = 16, .page_size = 1024 },
	{ .luns = 3, .blocks = 60, .pages = 16, .page_size = 512, .mlc = true },
};

/* In some boots all unreliable pages read alike, so what takes several of them is likely. */
static enum sim_value mood;

static unsigned int by_mood(unsigned int values)
{
	return mood < values ? mood : SIM_ERASED;
}

static void make_board(struct board *board, struct chip *chip, u64 seed)
{
	*board = (struct board) {
		.chip = {
			.pnftl = &chip->pnftl,
			.ops = chip->pnftl.ops,
			.cut_in = &chip->cut_in,
			.blocks = chip->pnftl.blocks,
			.block_pages = chip->pnftl.block_pages,
			.page_size = chip->pnftl.page_size,
			.lun_blocks = chip->pnftl.lun_blocks,
			.op_us = chip->pnftl.op_us,
			.lower = chip->pnftl.lower,
		},
		.seed = seed,
		.scheme = test_scheme,
		.reserve = RESERVE_PERCENT,
		.atomic = rig_is_page_scheme() && seed % 3 ? 3 : 0,
	};
}

static void power_on(struct chip *chip, u64 *seed)
{
	bool pending = chip->fail_in[PNFTL_OP_PROGRAM] || chip->fail_in[PNFTL_OP_ERASE];

	chip->dead_luns = 0;
	chip->choose = rnd(seed, 2) ? by_mood : NULL;
	mood = rnd(seed, 2) ? SIM_DATA_OK : rnd(seed, 2);
	if (!pending && chip->failures < chip->pnftl.lun_blocks * RESERVE_PERCENT / 100 &&
	    !rnd(seed, 30))
		chip->fail_in[PNFTL_OP_PROGRAM + rnd(seed, 2)] = 1 + rnd(seed, 30);
}

static struct boot choose_boot(u64 *seed, bool may_cut_attach)
{
	struct boot boot = { 0 };

	if (may_cut_attach && rnd(seed, 3))
		boot.attach_cut = 1 + rnd(seed, 8 << rnd(seed, 4));
	if (rnd(seed, 8))
		boot.work_cut = 1 + rnd(seed, rnd(seed, 2) ? 5 << rnd(seed, 3) : 400);
	return boot;
}

/* A boot loader is seldom updated with the kernel, so it meets what either firmware has left. */
static void check_boot_reader(const struct chip *chip, u64 seed)
{
	const struct rig rig = { .chip = *chip };

	loader_check_same(&rig, seed % 2 ? PNFTL_READER_BUFFER_SIZE : 8192, seed);
}

/* Adds to @handovers, for the release and for this tree, its boots that followed the other's. */
static void take_turns(const struct geometry *geometry, u64 seed, u32 *handovers)
{
	u32 cut_attaches = 0;
	u64 life = seed;
	bool release = rnd(&seed, 2);
	struct board board;
	struct chip chip;

	chip_init(&chip, geometry, ~seed);
	make_board(&board, &chip, seed);
	for (u32 nr = 0; nr < BOOTS; nr++) {
		struct boot boot = choose_boot(&seed, board.model && cut_attaches < MAX_CUT_ATTACHES);

		context("life %llu, boot %u, of %s", life, nr, release ? "the release" : "this tree");
		if (life % 64 < ARRAY_SIZE(geometries))
			check_boot_reader(&chip, seed);
		power_on(&chip, &seed);
		if ((release ? boot_release : boot_firmware)(&board, &boot))
			cut_attaches = 0;
		else
			cut_attaches++;
		if (rnd(&seed, 4)) {
			release = !release;
			handovers[release]++;
		}
	}
	free(board.model);
	free(board.dirty);
	chip_exit(&chip);
}

SCHEME_TEST(updates_and_rollbacks_with_cuts_lose_nothing)
{
	u32 lives = soak ? 10000 : 60, handovers[2] = { 0 };

	for (u32 life = 0; life < lives; life++)
		take_turns(&geometries[life % ARRAY_SIZE(geometries)], test_seed << 20 | life,
			   handovers);
	note("%u updates and %u rollbacks", handovers[false], handovers[true]);
}

/*
 * In this life, the release's anchor loses its parent. One block further on lie an unfinished
 * header of the parent's era, and a copy of the log's head.
 */
TEST(leftovers_of_the_releases_cut_attaches_do_not_look_like_a_moved_partition)
{
	u32 handovers[2] = { 0 };

	take_turns(&geometries[0], 17336313577632, handovers);
}

SCHEME_TEST(rollback_restarts_the_totals_and_keeps_the_erase_counts)
{
	const struct boot orderly = { 0 };
	struct pnftl_health before, after;
	struct board board;
	struct rig rig;

	rig_init(&rig, &geometries[0], test_seed);
	make_board(&board, &rig.chip, test_seed);
	CHECK(boot_firmware(&board, &orderly));
	rig.options.read_only = true;
	rig_attach(&rig);
	before = rig_health(&rig);
	rig_pull_plug(&rig);

	for (u32 boots = 0; boots < 20; boots++)
		CHECK(boot_release(&board, &orderly));
	rig_attach(&rig);
	after = rig_health(&rig);
	CHECK_GT(before.total_host_pages_written, 0);
	CHECK_EQ(after.total_host_pages_written, 0);
	CHECK_GT(after.erase_max, before.erase_max);
	free(board.model);
	free(board.dirty);
	rig_exit(&rig);
}
