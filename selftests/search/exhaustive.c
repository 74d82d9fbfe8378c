// SPDX-License-Identifier: GPL-2.0
/*
 * An exhaustive search over the real code, on a small chip.
 *
 * A run is a script: attach, then write and flush. Any program or erase in it
 * may be cut or may fail, until the faults allowed are used up, and after a cut
 * the script starts again. Every read of an unreliable page may give any of its
 * values, but in a run of such reads within one block, all after the first few give
 * the same. Each such choice is a branch, and the search repeats the run until it
 * has taken every path. A path ends with an attach, writes and two more attaches.
 *
 * Most ways to read lead to the same programs and erases. Nothing but the chip and the
 * test's model outlives a cut, so paths on which those are the same by then are merged.
 */

#include <linux/errno.h>

#include "ktap.h"
#include "paths.h"
#include "rig.h"

static u32 faults_left;

static struct chip *searched;
static bool persistent;
static u32 previous_page, run, previous_value;

/* A half-erased block has more ways to read than the scan tells apart. */
static unsigned int choose_value(unsigned int values)
{
	u32 page = searched->last_read, pages = searched->pnftl.block_pages;

	run = page > previous_page && page / pages == previous_page / pages ? run + 1 : 0;
	previous_page = page;
	if (run < (soak ? 4 : 3) || previous_value >= values)
		previous_value = path_branch(values);
	if (persistent)
		searched->history = DIGEST(searched->history, page, previous_value);
	return previous_value;
}

static enum sim_outcome fate(void)
{
	enum sim_outcome outcome = faults_left ? path_branch(3) : SIM_OK;

	faults_left -= outcome != SIM_OK;
	return outcome;
}

/* Call this before each attach. @stage tells those apart that are followed by different steps. */
static bool seen_before(const struct rig *rig, u32 stage)
{
	u64 state = DIGEST(rig->chip.history, stage, faults_left, rig->seed, rig->version,
			   rig->flushed_version, rig->whole);

	for (u32 nr = 0; nr < rig->sectors; nr++) {
		const struct sector *s = &rig->model[nr];

		state = DIGEST(state, s->latest, s->flushed, s->discarded, s->dirty);
	}
	previous_page = U32_MAX;
	return path_merges(state);
}

/* Returns false if power was cut. */
static bool script(struct rig *rig, u32 writes)
{
	int err = rig_try_attach(rig);

	if (err) {
		CHECK_EQ(err, -ENODEV);
		return false;
	}
	CHECK(!pnftl_disk_read_only(rig->disk));

	for (u32 i = 1; i <= writes && !err; i++) {
		u32 page = rnd(&rig->seed, rig_pages(rig));

		err = i % 5 ? rig_write_page(rig, page) : rig_discard(rig, page, 1);
		if (!err && (i % 3 == 0 || i == writes))
			err = rig_flush(rig);
	}
	CHECK(!err || rig->chip.dead_luns);
	rig_pull_plug(rig);
	return !rig->chip.dead_luns;
}

/* Returns false if the path has merged with an earlier one. */
static bool follow_path(struct rig *rig, u32 writes)
{
	do {
		if (seen_before(rig, 0))
			return false;
	} while (!script(rig, writes) && faults_left);

	faults_left = 0;
	if (seen_before(rig, 1))
		return false;
	rig_attach(rig);
	rig_verify(rig);
	rig_churn(rig, 4);
	rig_pull_plug(rig);

	if (seen_before(rig, 2))
		return false;
	rig_attach(rig);
	rig_detach(rig);

	if (seen_before(rig, 3))
		return false;
	rig_attach(rig);
	rig_verify(rig);
	return true;
}

static void search(const struct rig *start, u32 faults, u32 writes)
{
	u64 paths = 0, leaves = 0;

	do {
		struct rig rig;

		rig_copy(&rig, start);
		searched = &rig.chip;
		rig.chip.choose = choose_value;
		rig.chip.fate = fate;
		faults_left = faults;
		leaves += follow_path(&rig, writes);
		rig_exit(&rig);
		paths++;
	} while (path_next());
	note("%llu paths, of which %llu merged", paths, paths - leaves);
}

static void search_disk(struct geometry geometry, bool blank, u32 faults, u32 writes)
{
	struct rig start;

	rig_init(&start, &geometry, test_seed);
	start.options.reserve = 5;
	start.options.check = false;
	start.options.atomic = geometry.luns ? 3 : 0;
	start.options.atomic_given = true;
	if (!blank) {
		rig_attach(&start);
		rig_fill(&start);
		rig_churn(&start, 300 + rnd(&start.seed, 100));
		rig_pull_plug(&start);
	}
	note("%s %s, %u lanes, %s binding, %u writes, %u deep", blank ? "blank" : "aged",
	     geometry.mlc ? "MLC" : "SLC", geometry.luns ?: 1,
	     geometry.persistent ? "persistent" : "non-persistent", writes, faults);
	persistent = geometry.persistent;
	search(&start, faults, writes);
	rig_exit(&start);
}

static struct geometry small(bool mlc, bool persistent)
{
	return (struct geometry) {
		.blocks = 28, .pages = mlc ? 16 : 8, .page_size = 512, .mlc = mlc,
		.persistent = persistent,
	};
}

SCHEME_TEST(any_one_fault_in_a_long_script_loses_nothing)
{
	search_disk(small(false, false), false, 1, 80);
	search_disk(small(true, false), false, 1, soak ? 80 : 30);
}

SCHEME_TEST(faults_during_format_leave_a_usable_disk)
{
	search_disk(small(false, false), true, soak ? 2 : 1, 1);
}

SCHEME_TEST(any_two_faults_lose_nothing)
{
	search_disk(small(false, false), false, 2, soak ? 6 : 1);
}

SCHEME_TEST(faults_lose_nothing_on_mlc)
{
	search_disk(small(true, false), false, soak ? 2 : 1, 6);
}

TEST(faults_never_split_an_atomic_group_on_two_lanes)
{
	struct geometry geometry = small(false, false);

	geometry.luns = 2;
	geometry.blocks = 32;
	search_disk(geometry, false, 1, 12);
	search_disk(geometry, true, 1, 3);
	geometry.persistent = true;
	if (soak)
		search_disk(geometry, false, 2, 3);
}
