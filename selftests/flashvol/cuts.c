// SPDX-License-Identifier: GPL-2.0
/*
 * Power cuts, and failed programs and erases. The chip itself checks the SAO rule,
 * and lets whatever a fault has touched read differently each time.
 */

#include <linux/string.h>

#include "libflashvol/example/ring.h"
#include "subject.h"

#define MAX_PAGES	512
#define MAX_PAGE_SIZE	1024
#define MAX_VERSIONS	64

/* What the volume now reads as, and for each write unit, what a cut may leave of it. */
static u8 model[MAX_PAGES * MAX_PAGE_SIZE];
static struct {
	u32 count;
	u32 crc[MAX_VERSIONS];
} versions[MAX_PAGES];
/* Where writing goes on, in each erase unit. */
static u32 used[MAX_PAGES];
static u64 seed, cuts;

static u32 page_crc(u32 page)
{
	return pnftl_crc(model + page * page_size, page_size);
}

static bool allowed(u32 page)
{
	for (u32 i = 0; i < versions[page].count; i++)
		if (versions[page].crc[i] == page_crc(page))
			return true;
	return false;
}

static void allow(u32 addr, u32 len, bool only)
{
	for (u32 page = addr / page_size; page * page_size < addr + len; page++) {
		if (only)
			versions[page].count = 0;
		if (allowed(page))
			continue;
		CHECK(versions[page].count < MAX_VERSIONS);
		versions[page].crc[versions[page].count++] = page_crc(page);
	}
}

/* Only the loss of power may make a call fail. */
static bool powered(int err)
{
	if (err && !chip.dead_luns)
		FAIL("error %d with the power on: %s", err, flashvol_error());
	return !err;
}

static bool erase(u32 unit)
{
	bool done = powered(flashvol_erase(vol, unit, 1));

	memset(model + unit * unit_size, 0xff, unit_size);
	allow(unit * unit_size, unit_size, done);
	used[unit] = 0;
	return done;
}

static bool flush(void)
{
	if (!powered(flashvol_flush(vol)))
		return false;
	allow(0, units * unit_size, true);
	for (u32 unit = 0; unit < units; unit++)
		used[unit] = roundup(used[unit], page_size);
	return true;
}

static void power_up(void)
{
	reopen(0);
	CHECK(units * unit_size <= MAX_PAGES * page_size && page_size <= MAX_PAGE_SIZE);
	OK(flashvol_read(vol, 0, model, units * unit_size));
	memset(used, 0, sizeof(used));
	for (u32 page = 0; page < units * unit_size / page_size; page++) {
		if (!allowed(page))
			FAIL("write unit %u has neither what was flushed nor anything later", page);
		if (memchr_inv(model + page * page_size, 0xff, page_size))
			used[page * page_size / unit_size] = page * page_size % unit_size + page_size;
	}
}

static void begin(const struct geometry *geometry, u64 first_seed, u32 factory_bad)
{
	seed = first_seed;
	new_chip(geometry, seed);
	chip.gentle_erases = true;
	while (factory_bad--)
		chip_factory_bad(&chip, rnd(&seed, geometry->blocks));
	reopen(0);
	memset(model, 0xff, sizeof(model));
	allow(0, units * unit_size, true);
	memset(used, 0, sizeof(used));
}

/* Returns false once the power has failed. Mostly every unit has a block, which is tightest. */
static bool step(void)
{
	u32 unit = rnd(&seed, units), addr = unit * unit_size + used[unit];
	u32 len = 1 + rnd(&seed, rnd(&seed, 4) ? 2 * page_size : unit_size / 2);
	u32 choice = rnd(&seed, 32);

	if (choice < 8)
		return flush();
	if (choice == 8) {
		int err = flush() ? flashvol_close(vol) : 1;

		vol = err > 0 ? vol : NULL;
		if (chip.dead_luns)
			return false;
		OK(err);
		reopen(0);
		return true;
	}
	if (choice == 9 || used[unit] + len > unit_size)
		return erase(unit);

	for (u32 i = 0; i < len; i++)
		model[addr + i] = rnd(&seed, 0xff);
	allow(addr, len, false);
	used[unit] += len;
	return powered(flashvol_write(vol, addr, model + addr, len));
}

/* The volume must still take a write to every unit. */
static void finish(void)
{
	chip.cut_in = 0;
	memset(chip.fail_in, 0, sizeof(chip.fail_in));
	OK(flashvol_erase(vol, 0, units));
	for (u32 unit = 0; unit < units; unit++)
		put(unit * unit_size, 1, 1);
	reopen(FLASHVOL_EXISTING);
	put(page_size, 1, 1);
	for (u32 unit = 0; unit < units; unit++)
		expect(unit * unit_size, 1, 1);
}

/* As long as the spares last. */
static void maybe_plan_failures(u32 spares)
{
	if (chip.fail_in[PNFTL_OP_PROGRAM] || chip.fail_in[PNFTL_OP_ERASE] ||
	    chip.failures >= spares || rnd(&seed, 6))
		return;
	chip.fail_count = 1 + rnd(&seed, spares - chip.failures);
	if (rnd(&seed, 3))
		chip.fail_in[PNFTL_OP_PROGRAM] = 1 + rnd(&seed, 100);
	else
		chip.fail_in[PNFTL_OP_ERASE] = 1 + rnd(&seed, 10);
}

/* Brown-outs, which keep hitting recovery, come between longer runs. */
static void plan_cut(u32 round)
{
	chip.cut_in = 1 + rnd(&seed, round / 6 % 2 ? 25 : 250);
	cuts++;
}

static const struct geometry others[] = {
	{ .blocks = 12, .pages = 8, .page_size = 512 },
	{ .blocks = 13, .pages = 16, .page_size = 1024, .persistent = true },
	{ .blocks = 80, .pages = 8, .page_size = 512 },
};

static const struct geometry *geometry_for(u32 life)
{
	return life % 8 < 3 ? &tiny : life % 8 < 5 ? &tiny_mlc : &others[life % 8 - 5];
}

static void run_lives(u32 lives, void (*live)(u32 spares))
{
	u32 failures = 0;

	for (u32 life = 0; life < lives; life++) {
		context("life %u", life);
		begin(geometry_for(life), test_seed << 20 | life, life % 3 == 1);
		live(health().spare_blocks);
		failures += chip.failures;
	}
	note("%llu cuts, %u failed programs and erases", cuts, failures);
	CHECK_GT(failures, lives);
}

/* A new volume is lost if the markers of all the blocks that it has written change. */
static bool written_outside(u32 block)
{
	for (u32 other = 0; other < chip.pnftl.blocks; other++) {
		const u8 *page = chip_peek(&chip, other * chip.pnftl.block_pages);

		if (other != block && chip.marks[other] == PNFTL_MARK_GOOD && page &&
		    memcmp(page, PNFTL_ANCHOR_MAGIC, PNFTL_MAGIC_BYTES))
			return true;
	}
	return false;
}

/* A marker flips while the power is off, mostly that of a block with an anchor. */
static bool maybe_flip_marker(u32 spares)
{
	u32 block = rnd(&seed, chip.pnftl.blocks);

	if (chip.fail_in[PNFTL_OP_PROGRAM] || chip.fail_in[PNFTL_OP_ERASE] ||
	    chip.failures >= spares || rnd(&seed, 10))
		return false;
	for (u32 tries = rnd(&seed, 2 * chip.pnftl.blocks); tries; tries--) {
		const u8 *page = chip_peek(&chip, block * chip.pnftl.block_pages);

		if (page && !memcmp(page, PNFTL_ANCHOR_MAGIC, PNFTL_MAGIC_BYTES))
			break;
		block = (block + 1) % chip.pnftl.blocks;
	}
	if (!written_outside(block))
		return false;
	chip.marks[block] = PNFTL_MARK_BAD;
	return true;
}

static void random_life(u32 spares)
{
	chip.erased_flips = rnd(&seed, 3);
	for (u32 round = 0; round < 30; round++) {
		maybe_plan_failures(spares);
		plan_cut(round);
		while (step())
			;
		pull_plug();
		spares -= maybe_flip_marker(spares);
		power_up();
	}
	finish();
}

TEST(flushed_data_survives_cuts_and_failures)
{
	run_lives(soak ? 4000 : 80, random_life);
}

static u32 fault_in;

static enum sim_outcome fail_once(void)
{
	return fault_in && !--fault_in ? SIM_INTERNAL_FAULT : SIM_OK;
}

/* One workload from a blank chip on. Returns whether it met the fault and the cut. */
static bool run_with(const struct geometry *geometry, u32 fault_at, u32 cut_at)
{
	bool cut = false;

	context("fault at %u, cut at %u", fault_at, cut_at);
	begin(geometry, test_seed, 0);
	chip.seed += fault_at << 16 | cut_at;
	chip.fate = fail_once;
	chip.cut_in = cut_at;
	fault_in = fault_at;
	for (u32 i = 0; i < 70 && !cut; i++)
		cut = !step();
	chip.fate = NULL;

	pull_plug();
	power_up();
	finish();
	return !fault_in && cut == !!cut_at;
}

TEST(volume_survives_a_cut_or_a_failure_at_each_operation)
{
	for (int mlc = 0; mlc < 2; mlc++) {
		const struct geometry *geometry = mlc ? &tiny_mlc : &tiny;
		u32 at;

		for (at = 1; run_with(geometry, 0, at); at++) {
			CHECK(run_with(geometry, at, 0));
			for (u32 later = 1; soak && later < 40; later++)
				run_with(geometry, at, at + later);
		}
		note("%u operations", at - 1);
		CHECK_GT(at, 30);
	}
}

static enum sim_value torn_reads_as;

static unsigned int choose_torn(unsigned int n)
{
	return min(torn_reads_as, n - 1);
}

/* Recovery must leave the unit's block alone for as long as the erase can come undone. */
TEST(torn_erase_leaves_a_unit_wholly_erased_or_intact)
{
	u32 undone = 0;

	for (u32 cut_at = 1; cut_at < 30; cut_at++) {
		u8 first;

		context("cut at %u", cut_at);
		begin(&tiny, test_seed, 0);
		chip.choose = choose_torn;
		put(0, unit_size, 1);
		/* That block is then the least worn, and the first choice. */
		for (int i = 0; i < 100; i++) {
			put(unit_size, 1, 2);
			OK(flashvol_flush(vol));
			OK(flashvol_erase(vol, 1, 1));
		}
		chip.cut_in = 1;
		CHECK(!powered(flashvol_erase(vol, 0, 1)));

		torn_reads_as = SIM_DATA_OK;
		reopen(0);
		expect_erased(0, unit_size);
		chip.cut_in = cut_at;
		powered(flashvol_flush(vol));

		torn_reads_as = SIM_CORRUPTED;
		pull_plug();
		reopen(0);
		OK(flashvol_read(vol, 0, &first, 1));
		if (first == 0xff)
			expect_erased(0, unit_size);
		else
			expect(0, unit_size, 1);
		undone += first != 0xff;
	}
	CHECK_GT(undone, 0);
}

/* For each record that the log has acknowledged: its tag, and its erase unit. */
#define MAX_RECORDS	4096

static struct {
	u32 tag;
	u32 unit;
	bool owed;
	bool seen;
} records[MAX_RECORDS];

/* A record starts with its tag, which gives its length and the rest. */
static size_t make_record(u8 *buf, u32 tag)
{
	size_t len = sizeof(tag) + tag * 2654435761U % (tag % 4 ? 100 : 3 * page_size);

	pattern(buf, 0, len, tag);
	memcpy(buf, &tag, sizeof(tag));
	return len;
}

static void check_record(uint64_t number, const void *data, size_t len, void *ctx)
{
	static u8 wanted[4 * MAX_PAGE_SIZE];
	u64 *previous = ctx;
	u32 tag;

	memcpy(&tag, data, sizeof(tag));
	CHECK_EQ(len, make_record(wanted, tag));
	CHECK(!memcmp(data, wanted, len));
	CHECK(number > *previous && number < MAX_RECORDS);
	*previous = number;
	records[number].seen = records[number].tag == tag;
}

/* The log may have begun to erase @unit, if that is where it was to go next. */
static void forgive(u32 unit)
{
	for (u32 n = 0; n < MAX_RECORDS; n++)
		if (records[n].unit == unit)
			records[n].owed = false;
}

static bool append(struct ring *ring, u32 tag)
{
	static u8 buf[4 * MAX_PAGE_SIZE];
	size_t len = make_record(buf, tag);

	/* A record has 17 bytes around its data. */
	if (ring->offset + len + 17 > unit_size)
		forgive((ring->unit + 1) % units);
	if (!powered(ring_append(ring, buf, len)))
		return false;

	CHECK(ring->last < MAX_RECORDS && !records[ring->last].owed);
	records[ring->last] = (typeof(*records)) { tag, ring->unit, true };
	return true;
}

static void ring_life(u32 spares)
{
	u32 tag = 0, checked = 0;

	memset(records, 0, sizeof(records));
	for (u32 round = 0; round < 30; round++) {
		struct ring ring;
		u64 previous = 0;

		OK(ring_open(&ring, vol));
		OK(ring_for_each(&ring, check_record, &previous));
		for (u32 n = 0; n < MAX_RECORDS; n++) {
			if (records[n].owed && !records[n].seen)
				FAIL("record %u is lost", n);
			checked += records[n].owed;
			records[n].seen = false;
		}

		maybe_plan_failures(spares);
		plan_cut(round);
		while (append(&ring, ++tag))
			;
		ring_close(&ring);
		reopen(0);
	}
	CHECK_GT(checked, 30);
}

TEST(ring_example_keeps_every_flushed_record)
{
	run_lives(soak ? 2000 : 40, ring_life);
}

static void count_record(uint64_t number, const void *data, size_t len, void *ctx)
{
	*(u32 *)ctx |= 1U << number;
}

TEST(ring_example_loses_only_the_records_of_an_uncorrectable_page)
{
	u8 buf[4 * MAX_PAGE_SIZE] = { 0 };
	struct ring ring;
	u32 found = 0, page = 0;

	begin(&tiny, test_seed, 0);
	OK(ring_open(&ring, vol));
	CHECK_EQ(ring_append(&ring, model, unit_size), -EMSGSIZE);
	for (int i = 0; i < 3; i++)
		OK(ring_append(&ring, buf, 100));
	OK(flashvol_read(vol, page_size, buf, page_size));
	while (!chip_peek(&chip, page) || memcmp(chip_peek(&chip, page), buf, page_size))
		page++;
	sim_array_spoil(chip.array, page);
	OK(ring_for_each(&ring, count_record, &found));
	CHECK_EQ(found, BIT(1) | BIT(3));
	ring_close(&ring);
}
