// SPDX-License-Identifier: GPL-2.0
/*
 * The scan applies the rule of scan.h in four steps. It finds the blocks that show an anchor,
 * counts their pages from the newest block on, chooses the winner and the floor, and puts the
 * blocks in the order in which a takeover may erase them.
 *
 * A worn lane may have hundreds of old anchor blocks. A boot loader has no room to list them,
 * and needs only the winner. So its scan keeps a short list, of the newest blocks that could win.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/list_sort.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "bounds.h"
#include "internal.h"

/*
 * A block that shows this many pages has six reliable ones, so it is the floor in every
 * later scan too. Older blocks are free for good, and need not even be read.
 */
#define CERTAIN_PAGES	(PNFTL_HEADER_PAGES + 1)

/**
 * struct scan - a scan in progress
 * @flash: the lane, with its blocks in the chip's order
 * @root: the result
 * @buf: room for a page
 * @candidates: the blocks that show an anchor
 * @unreadable: how many blocks may hold an anchor that cannot be read now
 * @floor: the generation of the floor, or 0 if there is none
 * @max_candidates: the longest list that there is room for, or 0 for any
 * @left_out: the highest rank that a block which was left out for lack of room could have, or 0
 * @doubt_below: a block that was left out may hide a root, and has a generation below this; or 0
 */
struct scan {
	struct pnftl_flash flash;
	struct pnftl_root *root;
	struct pnftl_anchor_page *buf;
	struct list_head candidates;
	u32 unreadable;
	u64 floor;
	u32 max_candidates;
	u64 left_out;
	u64 doubt_below;
};

/* A driver may refuse to read a bad block, with whatever error it likes. */
static int read_anchor_page(struct scan *scan, u32 position, u32 slot, bool marked)
{
	int found = pnftl_meta_read(&scan->flash, position, slot, scan->buf, PNFTL_ANCHOR_MAGIC);

	return marked && found < 0 ? PNFTL_META_DAMAGED : found;
}

/* Returns 1 if the page in the buffer is an anchor of this lane, 0 if not, or a refusal's error. */
static int check_anchor_page(struct scan *scan, u32 position, bool marked)
{
	const struct pnftl_anchor_page *page = scan->buf;
	const struct pnftl_super *super = &page->super;
	u32 version = le32_to_cpu(page->header.version);
	struct pnftl_chip *chip = scan->flash.chip;
	bool in_area = position < le32_to_cpu(super->area_blocks);
	bool ours = le32_to_cpu(super->first_block) == scan->flash.first_block;
	int err;

	/* What an earlier disk has left in a bad block is never a reason to refuse. */
	if (marked)
		return version == PNFTL_VERSION && ours && in_area && pnftl_layout_fits(chip, super);

	/* Nothing is known of another version's fields, so it might be the newest. */
	if (version != PNFTL_VERSION)
		return pnftl_refuse(chip, PNFTL_REFUSED_NEWER_VERSION, version, PNFTL_VERSION);
	if (ours && !in_area && le32_to_cpu(page->gap_bytes) == PNFTL_GAPS_UNKNOWN)
		return pnftl_refuse_image(chip, super);
	if (!ours || !in_area)
		return 0;

	/* Under another pairing, its other pages would be looked for in the wrong slots. */
	err = pnftl_layout_check_geometry(chip, super);
	return err ? err : 1;
}

/* Read a block's header up to its first page that is not damaged, and list it if that is ours. */
static int probe_block(struct scan *scan, u32 position, u32 *area)
{
	int found, mark = pnftl_flash_mark(&scan->flash, position);
	const struct pnftl_anchor_page *page = scan->buf;
	bool marked = mark == PNFTL_MARK_BAD;
	struct pnftl_candidate *c;
	u32 slot = 0;

	if (mark < 0 || mark == PNFTL_MARK_RESERVED)
		return min(mark, 0);

	found = read_anchor_page(scan, position, 0, marked);
	if (found == PNFTL_META_DAMAGED && !marked &&
	    !memcmp(page->header.magic, PNFTL_ANCHOR_MAGIC, PNFTL_MAGIC_BYTES))
		scan->root->foreign_version = le32_to_cpu(page->header.version);
	while (found == PNFTL_META_DAMAGED && ++slot < PNFTL_HEADER_PAGES)
		found = read_anchor_page(scan, position, slot, marked);

	/* Whether a bad block gives cause for doubt depends on the table; see pnftl_media_build(). */
	if (found == PNFTL_META_DAMAGED && !marked)
		scan->root->doubtful = true;
	scan->unreadable += found == PNFTL_META_DAMAGED;
	if (!pnftl_meta_valid(found))
		return min(found, 0);

	found = check_anchor_page(scan, position, marked);
	if (found <= 0)
		return found;

	c = kmalloc(sizeof(*c), GFP_KERNEL);
	if (!c)
		return -ENOMEM;
	*c = (struct pnftl_candidate) {
		.position = position,
		.generation = le64_to_cpu(page->generation),
		.shown = 1,
		.slot = slot,
		.marked = marked,
		.legacy = !(le32_to_cpu(page->super.compat) & PNFTL_COMPAT_TAKEOVER),
	};
	c->page = *page;
	list_add_tail(&c->list, &scan->candidates);
	scan->root->info.generation = max(scan->root->info.generation, c->generation);
	if (!marked)
		*area = max(*area, le32_to_cpu(page->super.area_blocks));
	return 0;
}

static int newest_first(void *unused, const struct list_head *a, const struct list_head *b)
{
	return list_entry(a, struct pnftl_candidate, list)->generation <
	       list_entry(b, struct pnftl_candidate, list)->generation;
}

/* Read on to a block's first erased page, or until it has shown @enough pages. */
static int count_shown_pages(struct scan *scan, struct pnftl_candidate *c, u32 enough)
{
	for (u32 slot = c->slot + 1; slot < scan->flash.safe_pages && c->shown < enough; slot++) {
		int found = read_anchor_page(scan, c->position, slot, c->marked);

		if (found < 0)
			return found;
		if (found == PNFTL_META_ERASED)
			break;
		c->unreadable++;
		if (pnftl_meta_valid(found) && scan->buf->generation == c->page.generation) {
			c->page = *scan->buf;
			c->shown++;
			c->slot = slot;
			c->unreadable = 0;
		}
	}
	return 0;
}

/*
 * After the first four pages, roots come in pairs. A cut tears one page and one more may be
 * lost, but if both pages of a pair are unreadable, they may have held a root that was used.
 */
static bool may_hide_a_root(const struct pnftl_candidate *c)
{
	u32 next_pair = max_t(u32, PNFTL_ANCHOR_START, (c->slot | 1) + 1);

	return c->slot + c->unreadable > next_pair;
}

static void drop_candidate(struct pnftl_candidate *c)
{
	list_del(&c->list);
	kfree(c);
}

/* A programmer leaves bad blocks alone, and need not erase the old log beyond its image. */
static bool replaced_by_image(const struct scan *scan, const struct pnftl_candidate *marked)
{
	const struct pnftl_candidate *c;

	list_for_each_entry(c, &scan->candidates, list)
		if (!c->marked && pnftl_candidate_is_image(c) &&
		    c->page.header.disk_id != marked->page.header.disk_id)
			return true;
	return false;
}

/* The replay takes two pages of RAM. A boot loader may have no third, so give up ours meanwhile. */
static int try_marked_anchor(struct scan *scan, const struct pnftl_candidate *c)
{
	int counts;

	kfree(scan->buf);
	counts = pnftl_marked_anchor_counts(&scan->flash, c);
	scan->buf = kmalloc(scan->flash.chip->page_size, GFP_KERNEL);
	return scan->buf ? counts : -ENOMEM;
}

/* Drop a block that has enough pages to win. An earlier disk's anchor in a bad block cannot. */
static int leave_out(struct scan *scan, struct pnftl_candidate *c)
{
	int counts = !c->marked || !replaced_by_image(scan, c);

	if (counts && c->marked) {
		int err = count_shown_pages(scan, c, U32_MAX);

		counts = err ? err : try_marked_anchor(scan, c);
	}
	if (counts > 0)
		scan->left_out = max(scan->left_out, c->generation | PNFTL_ERA);
	drop_candidate(c);
	return min(counts, 0);
}

/*
 * If the list is too long, drop a block: one that has too few pages to win, or else the oldest.
 * The anchors of a factory image always stay, since a bad block's anchor is judged by them.
 */
static int shorten_list(struct scan *scan)
{
	struct pnftl_candidate *c, *oldest = NULL;
	u32 count = 0;

	list_for_each_entry(c, &scan->candidates, list)
		count += !pnftl_candidate_is_image(c);
	if (count <= scan->max_candidates)
		return 0;

	list_for_each_entry(c, &scan->candidates, list) {
		int err = count_shown_pages(scan, c, PNFTL_WINNER_PAGES);

		if (err)
			return err;
		if (pnftl_candidate_is_image(c))
			continue;
		if (!c->legacy && c->slot + 1 < PNFTL_WINNER_PAGES) {
			if (!c->marked && may_hide_a_root(c))
				scan->doubt_below = max(scan->doubt_below, c->generation + 1);
			drop_candidate(c);
			return 0;
		}
		if (!oldest || c->generation < oldest->generation)
			oldest = c;
	}
	return oldest ? leave_out(scan, oldest) : 0;
}

/* Only an anchor can say how large the area is, so go on until one has been found. */
static int find_candidates(struct scan *scan, u32 blocks)
{
	u32 area = 0;

	for (u32 position = 0; position < blocks && (!area || position < area); position++) {
		int err = probe_block(scan, position, &area);

		if (!err && scan->max_candidates)
			err = shorten_list(scan);
		if (err)
			return err;
		cond_resched();
	}
	list_sort(NULL, &scan->candidates, newest_first);

	/* Each block that cannot be read may be one generation ahead, and read well next time. */
	for (u32 i = 0; i < scan->unreadable; i++)
		scan->root->info.generation = pnftl_next_generation(scan->root->info.generation);
	return 0;
}

/* Returns 1 if the block stays in the list, 0 if not, or an error. */
static int examine_candidate(struct scan *scan, struct pnftl_candidate *c, bool could_win)
{
	int err;

	if (c->marked && (!could_win || replaced_by_image(scan, c)))
		return 0;
	err = count_shown_pages(scan, c, could_win ? U32_MAX : CERTAIN_PAGES);
	if (err)
		return err;

	if (c->marked)
		return c->shown < PNFTL_WINNER_PAGES ? 0 : try_marked_anchor(scan, c);
	if (could_win && may_hide_a_root(c))
		scan->root->doubtful = true;
	return 1;
}

/* Count the pages of the blocks that matter, and drop the others from the list. */
static int examine_candidates(struct scan *scan)
{
	bool could_win = true, certain = false;
	struct pnftl_candidate *c, *next;

	list_for_each_entry_safe(c, next, &scan->candidates, list) {
		int stays = certain ? 0 : examine_candidate(scan, c, could_win);

		if (stays < 0)
			return stays;
		if (stays) {
			/* The first release's ranking does not follow generations alone. */
			could_win &= c->legacy || c->shown < PNFTL_FLOOR_PAGES;
			certain = c->shown >= CERTAIN_PAGES;
			if (!could_win && scan->doubt_below <= c->generation)
				scan->doubt_below = 0;
		} else {
			drop_candidate(c);
		}
		cond_resched();
	}
	scan->root->doubtful |= scan->doubt_below != 0;
	return 0;
}

/*
 * Find the newest block that shows @pages, among those that are newer than any block of the
 * first release's. Returns NULL if there is none, and then sets @legacy if there is such a block.
 */
static struct pnftl_candidate *newest_showing(struct scan *scan, u32 pages, bool *legacy)
{
	struct pnftl_candidate *c;

	list_for_each_entry(c, &scan->candidates, list) {
		*legacy = c->legacy;
		if (c->legacy)
			break;
		if (c->shown >= pages)
			return c;
	}
	return NULL;
}

static struct pnftl_candidate *choose_winner(struct scan *scan)
{
	bool legacy = false;
	struct pnftl_candidate *winner = newest_showing(scan, PNFTL_WINNER_PAGES, &legacy);

	return legacy ? pnftl_legacy_winner(&scan->candidates) : winner;
}

/* The floor becomes the next header's parent. Without one, the winner's own parent stays. */
static void choose_floor(struct scan *scan, const struct pnftl_candidate *winner)
{
	bool legacy = false;
	const struct pnftl_candidate *floor = newest_showing(scan, PNFTL_FLOOR_PAGES, &legacy);
	struct pnftl_root *root = scan->root;

	if (legacy)
		scan->floor = pnftl_legacy_floor(&scan->candidates, winner);
	else if (floor)
		scan->floor = floor->generation;

	if (scan->floor == winner->generation)
		floor = winner;
	if (floor) {
		root->info.parent_generation = pnftl_legacy_rank(floor);
		root->info.parent_block = pnftl_gaps_number(&root->gaps, floor->position);
	}
}

/* Until a revoking anchor is the floor, the old disk may come back, and still needs its blocks. */
static void find_unrevoked(struct scan *scan)
{
	const struct pnftl_candidate *c;

	list_for_each_entry(c, &scan->candidates, list)
		if (c->generation >= scan->floor && c->shown >= PNFTL_WINNER_PAGES &&
		    pnftl_root_note_unrevoked(scan->root, c))
			return;
}

/* The rule tells only these counts apart. */
static u32 rounded_pages(const struct pnftl_candidate *c)
{
	return c->shown >= PNFTL_FLOOR_PAGES ? PNFTL_FLOOR_PAGES : min_t(u32, c->shown, PNFTL_WINNER_PAGES);
}

/*
 * Free blocks go first. Then those that show fewest pages, so that unfinished headers do not
 * outlast the blocks that are known to be good. Of equals the newest goes, but of finished
 * headers the oldest.
 */
static int erase_first(void *ctx, const struct list_head *first, const struct list_head *second)
{
	const struct pnftl_candidate *a = list_entry(first, struct pnftl_candidate, list);
	const struct pnftl_candidate *b = list_entry(second, struct pnftl_candidate, list);
	const struct scan *scan = ctx;

	if ((a->generation < scan->floor) != (b->generation < scan->floor))
		return b->generation < scan->floor;
	if (rounded_pages(a) != rounded_pages(b))
		return rounded_pages(a) > rounded_pages(b);
	if (rounded_pages(a) == PNFTL_FLOOR_PAGES)
		return a->generation > b->generation;
	return a->generation < b->generation;
}

/* Even the last resort spares the oldest block that could win, and the first release's winner. */
static void set_aside_kept(struct scan *scan, struct pnftl_candidate *winner, struct list_head *kept)
{
	struct pnftl_candidate *c, *oldest = winner;

	list_for_each_entry(c, &scan->candidates, list)
		if (c->generation >= scan->floor && c->shown >= PNFTL_WINNER_PAGES)
			oldest = c;
	list_move_tail(&oldest->list, kept);
	if (winner->legacy)
		list_move_tail(&winner->list, kept);
}

static void append_to_order(struct scan *scan, const struct list_head *list)
{
	struct pnftl_erase_order *order = &scan->root->order;
	const struct pnftl_candidate *c;

	list_for_each_entry(c, list, list) {
		order->blocks[order->count++] = pnftl_gaps_number(&scan->root->gaps, c->position);
		order->free += c->generation < scan->floor;
	}
}

static int make_erase_order(struct scan *scan, struct pnftl_candidate *winner)
{
	struct pnftl_erase_order *order = &scan->root->order;
	struct pnftl_candidate *c, *next;
	struct list_head kept;
	u32 count = 0;

	list_for_each_entry(c, &scan->candidates, list)
		count++;
	if (!count)
		return 0;
	order->blocks = kvcalloc(count, sizeof(*order->blocks), GFP_KERNEL);
	if (!order->blocks)
		return -ENOMEM;

	INIT_LIST_HEAD(&kept);
	if (winner)
		set_aside_kept(scan, winner, &kept);
	list_sort(scan, &scan->candidates, erase_first);
	append_to_order(scan, &scan->candidates);
	order->erasable = order->count;
	append_to_order(scan, &kept);

	list_for_each_entry_safe(c, next, &kept, list)
		list_move_tail(&c->list, &scan->candidates);
	return 0;
}

static int decode_winner(struct scan *scan, const struct pnftl_candidate *winner)
{
	int err = pnftl_check_bounds(&scan->flash, &winner->page, winner->position, scan->buf);

	if (err)
		return err;
	return pnftl_root_decode(scan->root, &scan->flash, winner);
}

static int conclude_for_attach(struct scan *scan, struct pnftl_candidate *winner)
{
	if (winner) {
		int err = decode_winner(scan, winner);

		if (err)
			return err;
		choose_floor(scan, winner);
		if (pnftl_root_revoked(scan->root))
			find_unrevoked(scan);
	}
	return make_erase_order(scan, winner);
}

/* Under either release's rule, a winner outranks every block of an earlier era. */
static int conclude_for_reading(struct scan *scan, struct pnftl_candidate *winner)
{
	bool legacy = false;
	u64 rank = 0;

	if (newest_showing(scan, PNFTL_WINNER_PAGES, &legacy))
		rank = winner->generation;
	else if (winner)
		rank = pnftl_legacy_rank(winner);
	if (scan->left_out && rank <= scan->left_out)
		return -ENOMEM;
	return winner ? decode_winner(scan, winner) : 0;
}

static int run_scan(struct scan *scan, struct pnftl_chip *chip, u32 first_block, u32 blocks,
		    int (*conclude)(struct scan *scan, struct pnftl_candidate *winner))
{
	struct pnftl_candidate *c, *next;
	int err;

	pnftl_root_init(scan->root);
	INIT_LIST_HEAD(&scan->candidates);
	scan->buf = kmalloc(chip->page_size, GFP_KERNEL);
	err = scan->buf ? pnftl_flash_init(&scan->flash, chip, first_block) : -ENOMEM;
	if (!err)
		err = find_candidates(scan, blocks);
	if (!err)
		err = examine_candidates(scan);
	if (!err)
		err = conclude(scan, choose_winner(scan));
	if (err)
		pnftl_root_exit(scan->root);

	list_for_each_entry_safe(c, next, &scan->candidates, list)
		kfree(c);
	pnftl_flash_exit(&scan->flash);
	kfree(scan->buf);
	return err;
}

/**
 * pnftl_scan() - look for the root of a lane
 * @chip: the chip, which is only read
 * @first_block: where the lane starts
 * @blocks: how far to look at most
 * @root: the result; needs pnftl_root_exit(), unless the scan fails
 *
 * Return: 0, also if there is no anchor; a refusal's error; -ENOMEM; or the chip's error.
 */
int pnftl_scan(struct pnftl_chip *chip, u32 first_block, u32 blocks,
	       struct pnftl_root *root)
{
	struct scan scan = { .root = root };

	return run_scan(&scan, chip, first_block, blocks, conclude_for_attach);
}

/**
 * pnftl_scan_to_read() - look for the root of a lane that will only be read, in little RAM
 * @chip: the chip
 * @first_block: where the lane starts; the scan may go on to the chip's end
 * @list_bytes: about how much RAM the list of anchor blocks may take; it has at least four
 * @root: the result, without what a takeover needs. It needs no pnftl_root_exit().
 *
 * Return: as pnftl_scan(). It is -ENOMEM also if a block that did not fit could have won.
 */
int pnftl_scan_to_read(struct pnftl_chip *chip, u32 first_block, size_t list_bytes,
		       struct pnftl_root *root)
{
	struct scan scan = {
		.root = root,
		.max_candidates = clamp_t(size_t, list_bytes / sizeof(struct pnftl_candidate), 4, U16_MAX),
	};

	return run_scan(&scan, chip, first_block, chip->blocks - first_block, conclude_for_reading);
}
