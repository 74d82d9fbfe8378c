// SPDX-License-Identifier: GPL-2.0
/*
 * Sanitizing. The rig gives every write of a sector bytes of its own, so a dump of the cells
 * shows which version each copy is. After sanitizing, no good block may hold a version that was
 * out of date when it began, nor the CRC of a page that was.
 */

#include <stdlib.h>
#include <string.h>

#include <linux/errno.h>

#include "ftl/scheme/page/page.h"
#include "ktap.h"
#include "rig.h"

#define WORDS		(PNFTL_SECTOR_SIZE / sizeof(u32))
#define RESERVE_PERCENT	8
#define SECRET_SECTORS	64

static const struct geometry geometries[] = {
	{ .blocks = 64, .pages = 16, .page_size = 512 },
	{ .blocks = 80, .pages = 32, .page_size = 2048, .persistent = true },
	{ .luns = 3, .blocks = 48, .pages = 16, .page_size = 1024 },
	{ .blocks = 64, .pages = 32, .page_size = 1024, .mlc = true },
	{ .luns = 2, .blocks = 56, .pages = 32, .page_size = 1024, .mlc = true },
};

/**
 * struct run - a request to sanitize
 * @io: the request
 * @done: it has been completed
 * @version: the last version that had been written when it began
 * @live: each sector's version then
 */
struct run {
	struct pnftl_io io;
	bool done;
	u32 version;
	u32 *live;
};

static void note_done(struct pnftl_io *io)
{
	struct run *run = container_of(io, struct run, io);

	CHECK(!run->done);
	run->done = true;
}

static void take_snapshot(struct rig *rig, struct run *run)
{
	*run = (struct run) {
		.io.done = note_done,
		.version = rig->version,
		.live = calloc(rig->sectors, sizeof(*run->live)),
	};
	for (u32 sector = 0; sector < rig->sectors; sector++)
		run->live[sector] = rig->model[sector].latest;
}

static void begin_run(struct rig *rig, struct run *run)
{
	take_snapshot(rig, run);
	pnftl_disk_sanitize(rig->disk, &run->io);
}

static unsigned int most_revealing(unsigned int values)
{
	return values - 1;
}

/* What the cells of a page in a good block hold, even if a cut has made them unreliable. */
static const u8 *dump_page(struct rig *rig, u32 page)
{
	const u8 *data;

	if (rig->chip.marks[page / rig->chip.pnftl.block_pages] != PNFTL_MARK_GOOD)
		return NULL;
	rig->chip.choose = most_revealing;
	data = sim_array_read(rig->chip.array, page).data;
	rig->chip.choose = NULL;
	return data;
}

static bool is_old_copy(const struct rig *rig, const struct run *run, const u32 *words)
{
	u32 version = words[0], sector = words[1] - 3 * version, expected[WORDS];

	if (!version || version > run->version || sector >= rig->sectors)
		return false;
	rig_render(expected, sector, version);
	return !memcmp(words, expected, sizeof(expected)) && version != run->live[sector];
}

static u32 count_old_copies(struct rig *rig, const struct run *run)
{
	u32 copies = 0;

	for (u32 page = 0; page < chip_pages(&rig->chip); page++) {
		const u32 *words = (const u32 *)dump_page(rig, page);

		for (u32 i = 0; words && i < rig->page_sectors; i++)
			copies += is_old_copy(rig, run, words + i * WORDS);
	}
	return copies;
}

static bool step_some_lane(struct rig *rig)
{
	unsigned int lanes = pnftl_disk_lanes(rig->disk), first = rnd(&rig->seed, lanes);

	for (unsigned int i = 0; i < lanes; i++)
		if (pnftl_disk_step(rig->disk, (first + i) % lanes))
			return true;
	return false;
}

static void step_until_done(struct rig *rig, struct run *run)
{
	for (u32 steps = 0; !run->done; steps++) {
		CHECK_LE(steps, 8 * chip_pages(&rig->chip));
		CHECK(step_some_lane(rig));
	}
}

static void check_sanitized(struct rig *rig, struct run *run)
{
	CHECK(run->done);
	CHECK_EQ(run->io.error, 0);
	CHECK_EQ(count_old_copies(rig, run), 0);
	free(run->live);
}

static void sanitize_alone(struct rig *rig)
{
	struct run run;

	begin_run(rig, &run);
	CHECK_EQ(rig_flush(rig), 0);
	step_until_done(rig, &run);
	check_sanitized(rig, &run);
}

/* The last changes are not flushed, so some are in an atomic group, or still in the cache. */
static void discard_and_overwrite(struct rig *rig)
{
	u32 first = rnd(&rig->seed, rig->sectors - SECRET_SECTORS);

	CHECK_EQ(rig_discard(rig, first, SECRET_SECTORS), 0);
	for (u32 ops = rnd(&rig->seed, 100); ops; ops--)
		CHECK_EQ(rig_random_op(rig), 0);
}

static void start_used_disk(struct rig *rig, u32 nr)
{
	u64 seed = test_seed << 20 | nr;

	context("disk %u", nr);
	rig_init(rig, &geometries[nr % ARRAY_SIZE(geometries)], seed);
	rig->options.reserve = RESERVE_PERCENT;
	/* The most data; and spares that are often exchanged for blocks that have held data. */
	rig->options.max_write_us = rnd(&seed, 3) ? 0 : S32_MAX;
	rig->options.wear_threshold = rnd(&seed, 2) ? 0 : 2;
	rig->chip.gentle_erases = true;
	rig_attach(rig);
	rig_fill(rig);
	rig_churn(rig, rnd(&seed, chip_pages(&rig->chip)));
	discard_and_overwrite(rig);
	if (rnd(&seed, 2)) {
		rig_pull_plug(rig);
		rig_attach(rig);
		discard_and_overwrite(rig);
	}
}

static u32 disks(u32 quick)
{
	return soak ? 50 * quick : quick;
}

SCHEME_TEST(sanitize_leaves_no_old_copy_and_keeps_live_data)
{
	u32 erased = 0;

	for (u32 nr = 0; nr < disks(20); nr++) {
		struct rig rig;
		struct run run;

		start_used_disk(&rig, nr);
		take_snapshot(&rig, &run);
		CHECK_GT(count_old_copies(&rig, &run), 0);
		erased += count_old_copies(&rig, &run);
		free(run.live);

		sanitize_alone(&rig);
		rig_verify(&rig);
		rig_churn(&rig, 100);
		rig_reload(&rig);
		rig_exit(&rig);
	}
	note("%u old copies of sectors were erased", erased);
}

SCHEME_TEST(sanitize_costs_about_one_pass_over_the_disk)
{
	const struct geometry geometry = { .blocks = 256, .pages = 64, .page_size = 2048 };
	struct sim_array_stats before, *after;
	struct rig rig;

	rig_init(&rig, &geometry, test_seed);
	rig.options.check = false;
	rig_attach(&rig);
	rig_fill(&rig);
	rig_churn(&rig, rig_is_page_scheme() ? chip_pages(&rig.chip) : geometry.blocks);
	before = *chip_stats(&rig.chip);
	sanitize_alone(&rig);
	after = chip_stats(&rig.chip);
	note("%u blocks and %u logical pages: %llu erases and %llu programs", geometry.blocks,
	     rig_pages(&rig), after->erases - before.erases, after->programs - before.programs);
	CHECK_LE(after->erases - before.erases, geometry.blocks * 5 / 4);
	CHECK_LE(after->programs - before.programs, rig_pages(&rig) * 11 / 10);
	rig_exit(&rig);
}

/* Most writes go to a few pages, so that garbage collection leaves the other blocks alone. */
static int do_other_io(struct rig *rig, bool only_writes)
{
	if (!only_writes)
		return rig_random_op(rig);
	return rig_write_page(rig, rnd(&rig->seed, rig_pages(rig) / 16));
}

SCHEME_TEST(sanitize_finishes_under_endless_io_and_failures)
{
	u32 failures = 0;

	for (u32 nr = 0; nr < disks(20); nr++) {
		struct rig rig;
		struct run run;

		start_used_disk(&rig, nr);
		rig.chip.fail_in[PNFTL_OP_PROGRAM] = rnd(&rig.seed, 1000);
		rig.chip.fail_in[PNFTL_OP_ERASE] = rnd(&rig.seed, 100);
		begin_run(&rig, &run);
		CHECK_EQ(rig_flush(&rig), 0);
		for (u32 ops = 0; !run.done; ops++) {
			CHECK_LE(ops, 8 * chip_pages(&rig.chip));
			CHECK_EQ(do_other_io(&rig, nr & 1), 0);
		}
		check_sanitized(&rig, &run);
		failures += rig.chip.failures;
		rig_reload(&rig);
		rig_exit(&rig);
	}
	CHECK_GT(failures, 0);
	note("%u programs and erases failed", failures);
}

/* Returns false if sanitizing was done before the cut came. */
static bool cut_while_sanitizing(struct rig *rig, u32 within)
{
	bool with_io = rnd(&rig->seed, 2), cut;
	struct run run;

	CHECK_EQ(rig_flush(rig), 0);
	rig->chip.cut_in = 1 + rnd(&rig->seed, within);
	begin_run(rig, &run);
	while (!run.done && !rig->chip.dead_luns)
		if (with_io)
			rig_random_op(rig);
		else
			CHECK(step_some_lane(rig));

	cut = rig->chip.dead_luns;
	rig->chip.cut_in = 0;
	rig_pull_plug(rig);
	/* What a finished run has promised must hold whatever comes next. */
	if (run.done && !run.io.error)
		CHECK_EQ(count_old_copies(rig, &run), 0);
	free(run.live);
	rig_attach(rig);
	rig_verify(rig);
	return cut;
}

SCHEME_TEST(cuts_while_sanitizing_lose_nothing)
{
	u32 cuts = 0;

	for (u32 nr = 0; nr < disks(15); nr++) {
		struct rig rig;

		start_used_disk(&rig, nr);
		for (u32 round = 0; round < 20; round++) {
			/* With no new changes, a run comes to the log and the spares sooner. */
			if (!rnd(&rig.seed, 4))
				discard_and_overwrite(&rig);
			cuts += cut_while_sanitizing(&rig,
						     chip_pages(&rig.chip) >> rnd(&rig.seed, 5));
		}
		sanitize_alone(&rig);
		rig_check_compliant(&rig);
		rig_exit(&rig);
	}
	CHECK_GT(cuts, disks(100));
	note("%u cuts", cuts);
}

static u32 count_pages_with(struct rig *rig, const void *bytes, size_t length)
{
	u32 pages = 0;

	for (u32 page = 0; page < chip_pages(&rig->chip); page++) {
		const u8 *data = dump_page(rig, page);

		pages += data && memmem(data, rig->chip.pnftl.page_size, bytes, length);
	}
	return pages;
}

/* A CRC gives away a secret of up to four bytes, if the rest of its page can be guessed. */
TEST(sanitize_erases_the_crc_of_a_discarded_page)
{
	/* The first try meets no fault. In the others, the log's head may have to be copied. */
	for (u32 fail_in = 0; fail_in < 40; fail_in++) {
		u32 words[WORDS];
		struct rig rig;
		__le32 crc;

		context("program %u fails", fail_in);
		rig_init(&rig, &geometries[0], test_seed + fail_in);
		rig_attach(&rig);
		CHECK_EQ(rig_write_page(&rig, 7), 0);
		CHECK_EQ(rig_flush(&rig), 0);
		rig_render(words, 7, rig.version);
		crc = cpu_to_le32(pnftl_crc(words, sizeof(words)));
		CHECK_EQ(rig_discard(&rig, 7, 1), 0);
		CHECK_EQ(rig_flush(&rig), 0);
		CHECK_GT(count_pages_with(&rig, &crc, sizeof(crc)), 0);

		rig.chip.fail_in[PNFTL_OP_PROGRAM] = fail_in;
		sanitize_alone(&rig);
		CHECK_EQ(count_pages_with(&rig, &crc, sizeof(crc)), 0);
		rig_exit(&rig);
	}
}

/* Whether the log's last page has a page's entry from before its vote too, and with what CRC. */
static bool vote_has_old_entry(const struct pnftl_media *media, __le32 *crc)
{
	struct pnftl_log_page *last = media->log.chain.last;
	u32 own = le16_to_cpu(last->own), first_staged = own - le16_to_cpu(last->staged);
	const struct pnftl_delta *delta = pnftl_log_page_deltas(&media->layout, last) +
					  le16_to_cpu(last->repeated);

	for (u32 old = 0; old < first_staged; old++) {
		*crc = cpu_to_le32(le64_to_cpu(delta[old].value) >> PNFTL_MAP_CRC_SHIFT);
		for (u32 staged = first_staged; staged < own; staged++)
			if (delta[staged].index == delta[old].index)
				return true;
	}
	return false;
}

/* The vote fills the log's head, so the page that repeats it goes to the next block. */
TEST(sanitize_erases_a_crc_that_is_repeated_in_the_replacement_of_a_log_block)
{
	const struct geometry two_lanes = { .luns = 2, .blocks = 64, .pages = 32, .page_size = 2048 };
	struct pnftl_media *media;
	struct rig rig;
	__le32 crc;

	rig_init(&rig, &two_lanes, test_seed);
	rig.options.reserve = RESERVE_PERCENT;
	rig_attach(&rig);
	rig_fill(&rig);
	media = rig_media(&rig, 0);
	do {
		for (int i = 0; i < 8; i++)
			CHECK_EQ(rig_write_page(&rig, rnd(&rig.seed, rig_pages(&rig))), 0);
		CHECK_EQ(rig_flush(&rig), 0);
	} while (media->log.chain.filled < media->flash.safe_pages || !vote_has_old_entry(media, &crc));

	CHECK_GT(count_pages_with(&rig, &crc, sizeof(crc)), 0);
	rig.chip.failing_block = 1 + pnftl_block_nr(&media->pool, media->log.next);
	sanitize_alone(&rig);
	CHECK_EQ(rig.chip.failures, 1);
	CHECK_EQ(count_pages_with(&rig, &crc, sizeof(crc)), 0);
	rig_exit(&rig);
}

SCHEME_TEST(sanitize_waits_for_a_commit_and_forces_none)
{
	struct rig rig;
	struct run run;

	rig_start(&rig, &geometries[2], test_seed);
	CHECK_EQ(rig_write_page(&rig, 0), 0);
	begin_run(&rig, &run);
	rig_drain(&rig);
	CHECK(!run.done);
	CHECK_EQ(pnftl_disk_cache_state(rig.disk), PNFTL_CACHE_DIRTY);

	CHECK_EQ(rig_flush(&rig), 0);
	step_until_done(&rig, &run);
	check_sanitized(&rig, &run);
	rig_exit(&rig);
}

SCHEME_TEST(sanitize_request_during_a_run_gets_a_run_of_its_own)
{
	for (u32 nr = 0; nr < disks(10); nr++) {
		struct run first, second;
		struct rig rig;

		start_used_disk(&rig, nr);
		begin_run(&rig, &first);
		CHECK_EQ(rig_flush(&rig), 0);
		discard_and_overwrite(&rig);
		begin_run(&rig, &second);
		CHECK_EQ(rig_flush(&rig), 0);
		if (nr & 1)
			pnftl_disk_cancel_sanitize(rig.disk, &first.io);
		step_until_done(&rig, &second);
		CHECK(first.done);
		free(first.live);
		check_sanitized(&rig, &second);
		rig_exit(&rig);
	}
}

SCHEME_TEST(cancelled_sanitize_stops_and_the_next_repeats_little)
{
	u32 blocks, left;
	struct rig rig;
	struct run run;
	u64 erases;

	rig_start(&rig, &geometries[1], test_seed);
	begin_run(&rig, &run);
	while ((left = pnftl_disk_sanitize_progress(rig.disk, &blocks)) > 2) {
		CHECK(step_some_lane(&rig));
		CHECK_LE(pnftl_disk_sanitize_progress(rig.disk, &blocks), left);
	}
	CHECK_EQ(blocks, rig.chip.pnftl.blocks);
	pnftl_disk_cancel_sanitize(rig.disk, &run.io);
	CHECK(run.done);
	CHECK_EQ(run.io.error, -ECANCELED);
	CHECK(!step_some_lane(&rig));
	free(run.live);

	erases = chip_stats(&rig.chip)->erases;
	sanitize_alone(&rig);
	/* Hybrid cannot tell a block that has gaps from one that has old pages. */
	if (rig_is_page_scheme())
		CHECK_LE(chip_stats(&rig.chip)->erases - erases, blocks / 4);
	rig_exit(&rig);
}

SCHEME_TEST(sanitize_fails_on_a_disk_that_is_read_only_or_closed)
{
	struct rig rig;
	struct run run;

	rig_start(&rig, &geometries[0], test_seed);
	begin_run(&rig, &run);
	pnftl_disk_close(rig.disk);
	CHECK_EQ(run.io.error, -ESHUTDOWN);
	free(run.live);
	rig_pull_plug(&rig);

	rig_attach(&rig);
	rig.chip.error = -EROFS;
	begin_run(&rig, &run);
	step_until_done(&rig, &run);
	CHECK_EQ(run.io.error, -EROFS);
	free(run.live);

	begin_run(&rig, &run);
	CHECK_EQ(run.io.error, -EROFS);
	free(run.live);
	rig_exit(&rig);
}

static bool has_fired(const struct pnftl_lane *lane, const char *name)
{
	const struct pnftl_plan *plan = &lane->scratch.plan;

	return plan->fired && !strcmp(lane->seq.scheme->net->transitions[plan->step[0]].name, name);
}

/* Only the collection of an ordinary victim may dip below the watermark, as it always can. */
TEST(sanitize_takes_nothing_from_the_slack)
{
	const struct pnftl_slack slack = { .writes = 4, .flushes = 2 };

	for (u32 nr = 0; nr < disks(10); nr++) {
		struct pnftl_lane *lane;
		struct page_ftl *p;
		struct rig rig;

		context("disk %u", nr);
		rig_init(&rig, &geometries[nr & 1 ? 1 : 3], test_seed + nr);
		rig.options.capacity = nr & 1 ? 60 : 40;
		rig_attach(&rig);
		lane = pnftl_disk_lane(rig.disk, 0);
		p = to_page_ftl(lane->seq.ftl);
		CHECK(pnftl_lane_write_us_with(lane, 0, &slack));
		pnftl_lane_set_slack(lane, &slack, false);
		rig_fill(&rig);
		rig_churn(&rig, chip_pages(&rig.chip));

		pnftl_lane_sanitize_begin(lane);
		for (u32 left = 1; left;) {
			bool caught_up = lane->seq.scheme->caught_up(&p->ftl);

			lane->scratch.plan.fired = 0;
			left = pnftl_lane_sanitize_step(lane);
			if (caught_up && (!p->jobs[PAGE_JOB_VICTIM].block || has_fired(lane, "scrub")))
				CHECK(!p->below_watermark);
			if (caught_up) {
				CHECK_LE(p->pace.host_lead, pnftl_page_stream_tokens(p, &p->host));
				CHECK_LE(p->pace.log_lead, pnftl_log_room(&p->ftl.media.log));
			}
		}
		rig_verify(&rig);
		rig_exit(&rig);
	}
}
