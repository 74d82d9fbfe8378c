// SPDX-License-Identifier: GPL-2.0
/* What real drivers do: blocks that turn bad between attaches, and erased pages that fail ECC. */

#include <linux/errno.h>
#include <linux/string.h>

#include "ktap.h"
#include "rig.h"

static const struct geometry geometry = { .blocks = 64, .pages = 16, .page_size = 1024 };

/* Leaves the disk detached, with older anchors and their logs still on flash. Returns the newest. */
static u32 use_for_some_boots(struct rig *rig, u32 boots, u32 writes)
{
	const struct pnftl_media *media;
	u32 anchor;

	rig_attach(rig);
	rig_fill(rig);
	while (boots--) {
		rig_reload(rig);
		rig_churn(rig, writes);
	}
	pnftl_disk_shutdown(rig->disk);
	media = rig_media(rig, 0);
	anchor = pnftl_block_nr(&media->pool, media->anchor.block);
	rig_pull_plug(rig);
	return anchor;
}

SCHEME_TEST(any_block_can_turn_bad_between_attaches_and_nothing_is_lost)
{
	for (u32 boots = 0; boots < 4; boots += 3) {
		struct rig start, rig;

		rig_init(&start, &geometry, test_seed);
		start.options.check = false;
		use_for_some_boots(&start, boots, 20);
		for (u32 block = 0; block < geometry.blocks; block++) {
			context("%u boots, block %u", boots, block);
			rig_copy(&rig, &start);
			rig.chip.marks[block] = PNFTL_MARK_BAD;
			rig_attach(&rig);
			rig_verify(&rig);
			CHECK_EQ(rig_health(&rig).bad_blocks, 1);

			/* The marker may as well read good again. */
			rig.chip.marks[block] = PNFTL_MARK_GOOD;
			rig_reload(&rig);
			rig_reload(&rig);
			CHECK_EQ(rig_health(&rig).bad_blocks, 1);
			rig_exit(&rig);
		}
		rig_exit(&start);
	}
}

/* As when a driver moves its bad-block table, and has not yet written it. */
SCHEME_TEST(a_block_of_data_that_the_driver_reserves_is_emptied_and_left_alone)
{
	struct rig rig;
	u32 block;

	rig_init(&rig, &geometry, test_seed);
	rig.options.check = false;
	rig_attach(&rig);
	rig_fill(&rig);
	block = rig_find_sector(&rig, 0) / geometry.pages;
	rig_detach(&rig);
	rig.chip.marks[block] = PNFTL_MARK_RESERVED;
	rig_attach(&rig);
	rig_churn(&rig, chip_pages(&rig.chip));
	rig_reload(&rig);
	CHECK_EQ(rig.chip.marks[block], PNFTL_MARK_RESERVED);
	rig_exit(&rig);
}

SCHEME_TEST(a_bad_anchor_block_whose_contents_are_gone_is_refused)
{
	for (u32 erased = 0; erased < 2; erased++) {
		struct rig rig;
		u32 anchor;

		rig_init(&rig, &geometry, test_seed);
		anchor = use_for_some_boots(&rig, 3, 2);
		for (u32 page = 0; page < geometry.pages && !erased; page++)
			sim_array_spoil(rig.chip.array, anchor * geometry.pages + page);
		if (erased)
			CHECK_EQ(rig.chip.pnftl.ops->mark_bad(&rig.chip.pnftl, anchor), 0);
		rig.chip.marks[anchor] = PNFTL_MARK_BAD;
		rig_check_refused(&rig, -EUCLEAN, "pnftl extract");
		rig_exit(&rig);
	}
}

/* Nobody can erase a bad block, and its anchor is newer than any that the next disk starts with. */
/* The first release reads no bad block, so a disk of its making need not outrank the old one. */
SCHEME_TEST(an_earlier_disks_anchor_in_a_bad_block_is_ignored)
{
	enum { BY_FORMAT, BY_HAND, BY_HAND_UNSEEN, WAYS };

	for (u32 erased = BY_FORMAT; erased < WAYS; erased++) {
		struct rig rig;
		u32 anchor;

		rig_init(&rig, &geometry, test_seed);
		anchor = use_for_some_boots(&rig, 5, 20);
		rig.chip.marks[anchor] = erased == BY_HAND_UNSEEN ? PNFTL_MARK_RESERVED : PNFTL_MARK_BAD;
		for (u32 block = 0; block < geometry.blocks && erased != BY_FORMAT; block++)
			if (block != anchor)
				CHECK_EQ(rig.chip.pnftl.ops->erase(&rig.chip.pnftl, block), 0);

		rig_forget(&rig);
		rig.options.disk_id += 2;
		rig.options.format = erased == BY_FORMAT ? PNFTL_FORMAT_ALWAYS : PNFTL_FORMAT_BLANK;
		rig_attach(&rig);
		rig.chip.marks[anchor] = PNFTL_MARK_BAD;
		rig.options.format = PNFTL_FORMAT_NEVER;
		rig_churn(&rig, 20);
		rig_reload(&rig);
		rig.chip.marks[anchor] = PNFTL_MARK_GOOD;
		rig_reload(&rig);
		rig_exit(&rig);
	}
}

SCHEME_TEST(an_anchor_and_its_whole_log_in_bad_blocks_count_until_the_chip_is_erased)
{
	const struct pnftl_log_chain *chain;
	struct rig rig, erased;
	u32 anchor;

	rig_init(&rig, &geometry, test_seed);
	rig.options.reserve = 16;
	anchor = use_for_some_boots(&rig, 2, 20);
	rig.options.read_only = true;
	rig_attach(&rig);
	chain = &rig_media(&rig, 0)->log.chain;
	for (u32 i = 0; i < chain->length; i++)
		rig.chip.marks[chain->blocks[i]] = PNFTL_MARK_BAD;
	rig.chip.marks[anchor] = PNFTL_MARK_BAD;
	rig_pull_plug(&rig);
	rig.options.read_only = false;

	rig_copy(&erased, &rig);
	rig_attach(&rig);
	rig_verify(&rig);
	rig_exit(&rig);

	for (u32 block = 0; block < geometry.blocks; block++)
		if (erased.chip.marks[block] == PNFTL_MARK_GOOD)
			CHECK_EQ(erased.chip.pnftl.ops->erase(&erased.chip.pnftl, block), 0);
	rig_forget(&erased);
	erased.options.disk_id += 2;
	rig_attach(&erased);
	rig_verify(&erased);
	rig_churn(&erased, 20);
	rig_reload(&erased);
	rig_exit(&erased);
}

static const struct pnftl_chip_ops *real_ops;

static int read_only_good_blocks(struct pnftl_chip *chip, u32 block, u32 page, void *buf)
{
	if (real_ops->mark(chip, block) == PNFTL_MARK_BAD)
		return -EBADMSG;
	return real_ops->read(chip, block, page, buf);
}

/* Make a block unreadable for as long as its marker is bad. */
static void hide_bad_blocks(struct rig *rig)
{
	static struct pnftl_chip_ops ops;

	real_ops = rig->chip.pnftl.ops;
	ops = *real_ops;
	ops.read = read_only_good_blocks;
	rig->chip.pnftl.ops = &ops;
}

/* The hidden anchor has led to no change, so attach rightly goes on from the one before it. */
SCHEME_TEST(an_anchor_that_was_hidden_for_one_boot_does_not_win_the_next)
{
	for (u32 boots = 0; boots < 12; boots++) {
		struct rig rig;
		u32 anchor;

		context("%u boots", boots);
		rig_init(&rig, &geometry, test_seed);
		hide_bad_blocks(&rig);
		use_for_some_boots(&rig, boots, 20);
		rig.chip.cut_in = 1 + PNFTL_HEADER_PAGES;
		CHECK_EQ(rig_try_attach(&rig), -ENODEV);
		anchor = rig.chip.last_erased;

		rig.chip.marks[anchor] = PNFTL_MARK_BAD;
		rig_attach(&rig);
		rig_churn(&rig, 2);
		rig.chip.marks[anchor] = PNFTL_MARK_GOOD;
		rig_reload(&rig);
		rig_exit(&rig);
	}
}

SCHEME_TEST(an_anchor_that_was_hidden_from_a_format_does_not_hide_the_new_disk)
{
	struct rig rig;
	u32 anchor;

	rig_init(&rig, &geometry, test_seed);
	hide_bad_blocks(&rig);
	anchor = use_for_some_boots(&rig, 5, 20);
	rig.chip.marks[anchor] = PNFTL_MARK_BAD;

	rig_forget(&rig);
	rig.options.disk_id += 2;
	rig.options.format = PNFTL_FORMAT_ALWAYS;
	rig_attach(&rig);
	rig.options.format = PNFTL_FORMAT_NEVER;
	rig_churn(&rig, 20);
	rig.chip.marks[anchor] = PNFTL_MARK_GOOD;
	rig_reload(&rig);
	rig_exit(&rig);
}

SCHEME_TEST(a_larger_disks_anchor_in_a_bad_block_does_not_hide_the_new_disk)
{
	struct pnftl_chip *chip;
	struct rig rig;
	u32 anchor;

	rig_init(&rig, &geometry, test_seed);
	chip = &rig.chip.pnftl;
	anchor = use_for_some_boots(&rig, 8, 3);
	rig.chip.marks[anchor] = PNFTL_MARK_BAD;
	for (u32 block = 0; block < geometry.blocks; block++)
		if (block != anchor)
			CHECK_EQ(chip->ops->erase(chip, block), 0);

	chip->blocks--;
	chip->lun_blocks--;
	CHECK(anchor < chip->blocks);
	rig_forget(&rig);
	rig.options.disk_id += 2;
	rig.options.check = false;
	rig_attach(&rig);
	rig_churn(&rig, 20);
	rig.chip.marks[anchor] = PNFTL_MARK_GOOD;
	rig_reload(&rig);
	rig_exit(&rig);
}

/* Mark all free blocks bad if the reserve covers that, and return how many they are. */
static u32 mark_last_free_blocks(struct rig *rig)
{
	const struct pnftl_pool *pool;
	u32 free;

	rig->options.read_only = true;
	rig_attach(rig);
	pool = &rig_media(rig, 0)->pool;
	free = pool->count[PNFTL_BLOCK_FREE];
	for (u32 nr = 0; nr < pool->layout->blocks && free <= pnftl_pool_reserve_left(pool); nr++)
		if (pool->blocks[nr].state == PNFTL_BLOCK_FREE)
			rig->chip.marks[nr] = PNFTL_MARK_BAD;
	rig_pull_plug(rig);
	rig->options.read_only = false;
	return chip_marked_bad(&rig->chip);
}

/* The log's head must be copied to some block, even if that has to be an extra spare. */
TEST(the_last_free_blocks_can_turn_bad_and_the_disk_stays_writable)
{
	for (u32 reserve = 2; reserve <= 4; reserve++) {
		struct rig rig;
		u32 cuts = 0;

		rig_init(&rig, &geometry, test_seed + reserve);
		rig.options.scheme = PNFTL_SCHEME_HYBRID;
		rig.options.reserve = reserve;
		rig.options.check = false;
		rig_attach(&rig);
		rig_fill(&rig);
		rig_churn(&rig, chip_pages(&rig.chip));
		rig_pull_plug(&rig);
		while (!mark_last_free_blocks(&rig)) {
			CHECK_LE(++cuts, 1000);
			rig.chip.cut_in = 1 + rnd(&rig.seed, 120);
			if (rig_try_attach(&rig))
				continue;
			while (!rig_write_page(&rig, rnd(&rig.seed, rig_pages(&rig))))
				;
			rig_pull_plug(&rig);
		}
		context("reserve %u, %u cuts", reserve, cuts);
		rig_attach(&rig);
		rig_verify(&rig);
		rig_exit(&rig);
	}
}

SCHEME_TEST(flips_in_erased_pages_neither_stop_a_format_nor_damage_a_disk)
{
	struct rig rig;

	rig_init(&rig, &geometry, test_seed);
	rig.chip.erased_flips = 1;
	use_for_some_boots(&rig, 3, 20);
	rig_attach(&rig);
	rig_verify(&rig);
	rig_exit(&rig);
}

TEST(a_page_that_fails_ecc_is_erased_only_if_nearly_all_its_bits_are_ones)
{
	u8 page[2 * PNFTL_SECTOR_SIZE];

	memset(page, 0xff, sizeof(page));
	memset(page + 100, 0, 4);
	memset(page + PNFTL_SECTOR_SIZE, 0, 4);
	CHECK(pnftl_nearly_erased(page, sizeof(page)));
	page[sizeof(page) - 1] = 0xfe;
	CHECK(!pnftl_nearly_erased(page, sizeof(page)));
}

TEST(a_drivers_own_error_is_named_in_the_refusal)
{
	struct rig rig;

	rig_init(&rig, &geometry, test_seed);
	use_for_some_boots(&rig, 0, 0);
	rig.chip.read_error = -EINVAL;
	rig_check_refused(&rig, -EINVAL, "the chip failed (error -22)");
	rig_exit(&rig);
}

TEST(a_disk_whose_anchors_are_gone_is_named_and_never_called_foreign)
{
	struct rig rig;

	rig_init(&rig, &geometry, test_seed);
	use_for_some_boots(&rig, 2, 20);
	for (u32 block = 0; block < geometry.blocks; block++) {
		const u8 *page = chip_peek(&rig.chip, block * geometry.pages);

		if (page && !memcmp(page, PNFTL_ANCHOR_MAGIC, PNFTL_MAGIC_BYTES))
			CHECK_EQ(rig.chip.pnftl.ops->erase(&rig.chip.pnftl, block), 0);
	}
	rig_check_refused(&rig, -ENOTEMPTY, "holds pnftl metadata");
	CHECK(strstr(last_log, "pnftl extract") && !strstr(last_log, "format=always"));
	rig.options.format = PNFTL_FORMAT_NEVER;
	rig_check_refused(&rig, -ENODATA, "holds pnftl metadata");
	rig_exit(&rig);
}
