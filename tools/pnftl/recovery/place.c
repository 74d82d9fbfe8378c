// SPDX-License-Identifier: GPL-2.0
/*
 * Finds each block of a disk's MTD in a source.
 *
 * The disk may start anywhere in a dump. By default nanddump leaves bad blocks out, and so do
 * many programmers, some of which then pad the file to its full length. So neither the
 * position of a block nor the file's size can be relied on. But the disk itself says where
 * things belong. Its table lists its bad blocks, its metadata names the blocks of other
 * metadata ("landmarks"), and most data blocks have a fingerprint.
 *
 * Each lane is first laid over the source in two ways, with its bad blocks kept and with
 * them skipped, starting where most landmarks say. The way that fits better over all lanes is
 * taken. If some blocks still do not fit, as when a programmer has skipped only the factory's
 * bad blocks, the lane is walked from its start, and each is searched for nearby.
 */

#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/units.h"
#include "fingerprint.h"
#include "place.h"
#include "probe.h"

/* How many blocks of a lane are checked to judge a way. */
#define SAMPLES		32
/* How far from its expected place a block is searched for, besides the lane's bad blocks. */
#define REACH		8
/* The votes of an anchor. Unlike a log block, it has no old copies. */
#define ANCHOR_VOTES	3

/*
 * The misfits that start a search; a fingerprint counts as this many. A single landmark may be
 * that of an old anchor, whose log has since been copied. That is damage, and must show as such.
 */
#define WORTH_A_SEARCH	2

enum way { KEPT, SKIPPED, WAYS };

/* Metadata says that @position has what @block of the source has. An old copy may mislead. */
struct landmark {
	u32 position;
	u32 block;
	bool live;
};

/**
 * struct spot - what is known of one position in a lane
 * @nr: the lane's number for the block there
 * @bad: that block is bad
 * @bad_before: how many blocks before it are
 * @has_landmark: a landmark that is certainly not out of date is about it
 * @has_anchor: an anchor names it as its own block
 * @verified: @block has been recognised
 * @block: where the source has it, which may be outside the source
 */
struct spot {
	u32 nr;
	bool bad;
	u32 bad_before;
	bool has_landmark;
	bool has_anchor;
	bool verified;
	s64 block;
};

/**
 * struct lane_map - a lane that is being placed
 * @source: the MTD or the dump
 * @root: the lane's root
 * @replay: its table; NULL if the lane has no anchor
 * @prints: the fingerprints of its blocks
 * @spots: one for each position
 * @landmarks: its landmarks
 * @nr_landmarks: how many there are
 * @start: where it starts in the source, in each &enum way
 * @fits: for each way, how many landmarks and fingerprints agree
 * @misfits: for each way, how many of the blocks that were checked do not
 */
struct lane_map {
	struct pnftl_chip *source;
	struct pnftl_root root;
	struct replay *replay;
	struct fingerprints *prints;
	struct spot *spots;
	struct landmark *landmarks;
	size_t nr_landmarks;
	s64 start[WAYS];
	u32 fits[WAYS];
	u32 misfits[WAYS];
};

static const char *bad_list;

const struct cli_option dump_options[] = {
	{ "bad-blocks", 0, CLI_TEXT, &bad_list, "LIST", "those of a dump's MTD, as in 7,60-63",
	  .abbreviation = "b" },
	{ }
};

static u32 parse_block(const struct target *target, const char *text)
{
	u64 block;
	const char *flaw = cli_parse_number(text, &block);

	if (flaw)
		cli_misuse("--bad-blocks: '%s' %s", text, flaw);
	if (block >= target->chip.blocks)
		cli_misuse("--bad-blocks: '%s' is too large; the MTD has %u blocks", text,
			   target->chip.blocks);
	return block;
}

static void mark_listed_bad_blocks(struct target *target)
{
	char *copy = cli_format("%s", bad_list), *rest = copy, *item;

	while ((item = strsep(&rest, ",\n"))) {
		u32 first, last;

		if (!item[strspn(item, " \r")])
			continue;
		first = parse_block(target, strsep(&item, "-"));
		last = item ? parse_block(target, item) : first;
		if (last < first)
			cli_misuse("--bad-blocks: %u-%u runs backwards", first, last);
		memset(target->marks + first, PNFTL_MARK_BAD, last - first + 1);
	}
	free(copy);
}

static bool in_source(const struct pnftl_chip *source, s64 block)
{
	return block >= 0 && block < source->blocks;
}

/* A dump may start or end in the middle of a block. */
static bool is_whole(const struct target *target, s64 block)
{
	return in_source(target->source, block) &&
	       (target->kind != TARGET_DUMP || dump_has_whole_block(&target->dump, block));
}

/* Whether a block looks like what stands in a dump for a bad one. */
static bool is_filler(struct pnftl_chip *source, s64 block)
{
	/* Zeros are no codeword, so the read's result does not matter. */
	u8 page[PNFTL_MAX_PAGE_SIZE] = { 1 };

	if (!in_source(source, block))
		return false;
	if (source->ops->mark(source, block) != PNFTL_MARK_GOOD)
		return true;
	source->ops->read(source, block, 0, page);
	return (*page == 0xff || !*page) && !memchr_inv(page, *page, source->page_size);
}

static void add_landmark(struct lane_map *map, u32 nr, u32 block, bool live, u32 votes)
{
	u32 position;

	if (nr >= map->root.layout.blocks)
		return;
	position = pnftl_gaps_position(&map->root.gaps, nr);
	map->spots[position].has_landmark |= live;
	map->spots[position].has_anchor |= live && votes == ANCHOR_VOTES;
	while (votes--) {
		map->landmarks = cli_grow(map->landmarks, map->nr_landmarks, sizeof(*map->landmarks));
		map->landmarks[map->nr_landmarks++] = (struct landmark) { position, block, live };
	}
}

static void add_anchor_landmarks(struct lane_map *map, const struct survey *survey)
{
	const struct pnftl_anchor_page *newest = &survey->anchors[map->root.layout.lane];

	for (size_t i = 0; i < survey->nr_anchors; i++) {
		const struct found_anchor *found = &survey->found_anchors[i];
		u64 era = le64_to_cpu(found->page.generation) | PNFTL_ERA;

		if (found->page.super.lane != newest->super.lane)
			continue;
		if (found->page.own_block)
			add_landmark(map, le32_to_cpu(found->page.own_block) - 1, found->block, true,
				     ANCHOR_VOTES);
		else if (era == (le64_to_cpu(newest->parent_generation) | PNFTL_ERA) &&
			 found->page.generation != newest->generation)
			add_landmark(map, le32_to_cpu(newest->parent_block), found->block, false,
				     ANCHOR_VOTES);
	}
}

/* Each log block is named by the one after it, and the newest two by the anchor. */
static void add_log_landmarks(struct lane_map *map, const struct survey *survey)
{
	const struct pnftl_layout *layout = &map->root.layout;
	const struct pnftl_anchor_page *anchor = &survey->anchors[layout->lane];
	const struct found_log_page *end = survey->log_pages + survey->count, *after;
	u32 slots = map->replay->media.flash.safe_pages;

	for (const struct found_log_page *page = survey->log_pages; page < end; page++) {
		u64 first = page->number - page->number % slots, base = le64_to_cpu(anchor->log_base);
		bool live = page->number + layout->kept_log_pages > map->replay->next;

		if (page->lane != layout->lane || page->number != page->last)
			continue;
		if (first == base)
			add_landmark(map, le32_to_cpu(anchor->log_next), page->block, live, 1);
		if (first + slots == base)
			add_landmark(map, le32_to_cpu(anchor->log_head), page->block, live, 1);
		for (after = page; after < end && after->lane == page->lane && after->number < first + slots;)
			after++;
		if (after < end && after->lane == page->lane && after->number < first + 2 * slots)
			add_landmark(map, after->prev_block, page->block, live, 1);
	}
}

static void study_lane(struct lane_map *map, const struct survey *survey, const struct target *target)
{
	const struct pnftl_layout *layout = &map->root.layout;
	u32 bad = 0;

	map->source = survey->source;
	map->replay = replay_lane(survey, &map->root, U64_MAX);
	map->prints = fingerprints_take(map->replay, layout);
	map->spots = cli_alloc(layout->blocks, sizeof(*map->spots));
	for (u32 position = 0; position < layout->blocks; position++) {
		struct spot *spot = &map->spots[position];

		spot->nr = pnftl_gaps_number(&map->root.gaps, position);
		spot->bad = !pnftl_block_good(&map->replay->media.pool.blocks[spot->nr]) ||
			    spot->nr >= layout->blocks - map->root.gaps.count ||
			    target->marks[layout->first_block + position] != PNFTL_MARK_GOOD;
		spot->bad_before = bad;
		bad += spot->bad;
	}
	add_anchor_landmarks(map, survey);
	add_log_landmarks(map, survey);
}

static bool is_erased_ever(const struct lane_map *map, const struct spot *spot)
{
	return map->replay->media.pool.blocks[spot->nr].erases;
}

static s64 expected_block(const struct lane_map *map, enum way way, u32 position)
{
	return map->start[way] + position - (way == SKIPPED ? map->spots[position].bad_before : 0);
}

static s64 expected_end(const struct lane_map *map, enum way way)
{
	u32 last = map->root.layout.blocks - 1;

	return expected_block(map, way, last) + !(way == SKIPPED && map->spots[last].bad);
}

static bool can_be_recognised(const struct lane_map *map, u32 position)
{
	return block_has_fingerprint(map->prints, map->spots[position].nr) ||
	       map->spots[position].has_landmark;
}

static bool is_recognised(struct lane_map *map, u32 position, s64 block)
{
	u32 nr = map->spots[position].nr;

	if (!in_source(map->source, block))
		return false;
	if (block_has_fingerprint(map->prints, nr))
		return fingerprint_matches(map->prints, nr, block);
	for (size_t i = 0; i < map->nr_landmarks; i++)
		if (map->landmarks[i].position == position && map->landmarks[i].block == block)
			return true;
	return false;
}

/* A block that is left out shifts all later ones, so the samples start from the lane's end. */
static void try_way(struct lane_map *map, enum way way, s64 assumed_start)
{
	s64 *starts = cli_alloc(map->nr_landmarks, sizeof(*starts)), start;
	u32 blocks = map->root.layout.blocks, wait = 0;

	for (size_t i = 0; i < map->nr_landmarks; i++)
		starts[i] = map->landmarks[i].block - expected_block(map, way, map->landmarks[i].position);
	map->fits[way] = probe_commonest(starts, map->nr_landmarks, &start);
	map->start[way] = map->nr_landmarks ? start : assumed_start;
	free(starts);

	for (u32 position = blocks; position--; wait -= !!wait) {
		wait = map->spots[position].bad ? 0 : wait;
		if (!can_be_recognised(map, position) || (wait && !map->spots[position].has_landmark))
			continue;
		if (is_recognised(map, position, expected_block(map, way, position)))
			map->fits[way]++;
		else
			map->misfits[way] += block_has_fingerprint(map->prints, map->spots[position].nr) ?
					     WORTH_A_SEARCH : 1;
		wait = blocks / SAMPLES + 1;
	}
}

/* Whether what stands in a bad block's place is what @way leads one to expect. */
static bool looks_as_expected(const struct lane_map *map, enum way way, u32 position)
{
	return is_filler(map->source, expected_block(map, way, position)) == (way == KEPT);
}

/* Whether the source ends where the lane would, with or without a driver's table. */
static bool ends_the_source(const struct lane_map *map, enum way way)
{
	s64 beyond = expected_end(map, way) - map->source->blocks;

	return !beyond || (way == SKIPPED && beyond == TABLE_BLOCKS);
}

/* Whether the source is exactly the disk's partition, with no block before it or after it. */
static bool fills_the_source(const struct lane_map *maps, u32 lanes, enum way way)
{
	return maps->replay && maps[lanes - 1].replay && !maps->start[way] &&
	       ends_the_source(&maps[lanes - 1], way);
}

/* If nothing that can be recognised lies beyond a bad block, only hints are left. */
static enum way choose_way(const struct lane_map *maps, u32 lanes)
{
	u32 fits[WAYS] = { }, hints[WAYS] = { };

	for (const struct lane_map *map = maps; map < maps + lanes; map++) {
		for (enum way way = 0; way < WAYS && map->replay; way++) {
			fits[way] += map->fits[way];
			hints[way] += ends_the_source(map, way);
			for (u32 position = 0; position < map->root.layout.blocks; position++)
				hints[way] += map->spots[position].bad && looks_as_expected(map, way, position);
		}
	}
	/* With every bad block listed, the size settles it. */
	if (bad_list && fills_the_source(maps, lanes, KEPT) != fills_the_source(maps, lanes, SKIPPED))
		return fills_the_source(maps, lanes, KEPT) ? KEPT : SKIPPED;
	if (fits[KEPT] != fits[SKIPPED])
		return fits[KEPT] > fits[SKIPPED] ? KEPT : SKIPPED;
	return hints[KEPT] >= hints[SKIPPED] ? KEPT : SKIPPED;
}

/*
 * Old copies of the log can mislead, so they do not vouch for data that has no checksum. If the
 * lane has bad blocks, the source must end as expected. Unless the user has listed them, each
 * must also look as expected.
 */
static bool is_certain(struct lane_map *map, enum way way, bool ends_as_expected)
{
	for (u32 position = 0; position < map->root.layout.blocks; position++)
		if (map->spots[position].bad &&
		    (!ends_as_expected || (!bad_list && !looks_as_expected(map, way, position))))
			return false;
	return ends_as_expected || map->nr_landmarks >= ANCHOR_VOTES;
}

/* Returns true with the @offset from its expected place at which a block is found. */
static bool search_nearby(struct lane_map *map, u32 position, s64 *offset)
{
	const struct pnftl_layout *layout = &map->root.layout;
	s64 here = map->spots[position].block + *offset;
	u32 reach = REACH + (map->root.image ? layout->reserve : map->spots[position].bad_before);

	for (u32 try = 0; try <= 2 * reach; try++) {
		s64 step = try % 2 ? -(s64)(try / 2 + 1) : try / 2;

		if (is_recognised(map, position, here + step)) {
			*offset += step;
			return true;
		}
	}
	return false;
}

/*
 * The blocks from @from up to @to cannot be recognised, and somewhere among them the offset
 * changes. The source has an extra block where data would be read from a filler. It lacks
 * one where the lane has a bad block, or one that it has never used.
 */
static void shift_between(struct lane_map *map, u32 from, u32 to, s64 before, s64 after)
{
	s64 offset = before;

	for (struct spot *spot = map->spots + from; spot < map->spots + to; spot++) {
		while (offset < after && (spot->has_landmark || block_has_data(map->prints, spot->nr)) &&
		       is_filler(map->source, spot->block + offset))
			offset++;
		spot->block += offset;
		if (offset < after && spot->bad)
			offset++;
		else if (offset > after && (spot->bad || !is_erased_ever(map, spot)))
			offset--;
	}
}

/* Returns true if any block has been found elsewhere than expected. */
static bool search_for_misfits(struct lane_map *map)
{
	u32 blocks = map->root.layout.blocks, from = 0;
	bool moved = false;
	s64 offset = 0;

	for (u32 position = 0; position < blocks; position++) {
		s64 before = offset;

		cli_progress("placing blocks", position + 1, blocks);
		/* A search for a log block that is lost would find an old copy of it. */
		if (!map->spots[position].has_anchor &&
		    !block_has_fingerprint(map->prints, map->spots[position].nr))
			continue;
		if (!search_nearby(map, position, &offset))
			continue;
		shift_between(map, from, position, from ? before : offset, offset);
		map->spots[position].block += offset;
		map->spots[position].verified = true;
		moved |= offset;
		from = position + 1;
	}
	shift_between(map, from, blocks, offset, offset);
	return moved;
}

static bool has_unverifiable_data(const struct lane_map *map)
{
	const struct pnftl_layout *layout = &map->root.layout;

	return layout->scheme == PNFTL_SCHEME_HYBRID && !(layout->compat & PNFTL_COMPAT_CHECKSUMS);
}

/* Returns false if the result is a guess. */
static bool lay_out_lane(struct lane_map *map, enum way way)
{
	for (u32 position = 0; position < map->root.layout.blocks; position++)
		map->spots[position].block = expected_block(map, way, position);
	return map->misfits[way] < WORTH_A_SEARCH ? !map->misfits[way] : !search_for_misfits(map);
}

/* Whether a position is among the last of its lane, where a driver keeps its bad-block table. */
static bool may_be_reserved(const struct lane_map *map, u32 position)
{
	const struct spot *spot = &map->spots[position];

	return position + TABLE_BLOCKS >= map->root.layout.blocks && !is_erased_ever(map, spot) &&
	       !block_has_data(map->prints, spot->nr);
}

/* Of two positions that lead to one block of the source, the earlier is left out of it. */
static void assign_block(const struct lane_map *map, u32 position, enum way way, bool *taken,
			 struct target *target)
{
	const struct spot *spot = &map->spots[position];
	u32 at = map->root.layout.first_block + position;
	bool inside = in_source(map->source, spot->block);

	if (inside && (spot->verified || (!taken[spot->block] && !(spot->bad && way == SKIPPED)))) {
		taken[spot->block] = true;
		target->source_blocks[at] = spot->block;
	} else if (inside || spot->bad || may_be_reserved(map, position)) {
		target->source_blocks[at] = BLOCK_SKIPPED;
		if (spot->bad || may_be_reserved(map, position))
			target->marks[at] = spot->bad ? PNFTL_MARK_BAD : PNFTL_MARK_RESERVED;
	}
}

static void assign_blocks(const struct lane_map *maps, u32 lanes, enum way way, struct target *target)
{
	bool *taken = cli_alloc(target->source->blocks, sizeof(*taken));

	for (int verified = true; verified >= 0; verified--)
		for (u32 lane = lanes; lane--;)
			for (u32 at = maps[lane].replay ? maps[lane].root.layout.blocks : 0; at--;)
				if (maps[lane].spots[at].verified == verified)
					assign_block(&maps[lane], at, way, taken, target);
	free(taken);
}

/* The core must see such a lane, to say what is wrong with it. So it follows its neighbours. */
static void assign_lanes_without_root(const struct lane_map *maps, const struct survey *survey,
				      s64 start, struct target *target)
{
	s64 block = start;
	u32 at = 0;

	for (const struct lane_map *map = maps; map <= maps + survey->lanes; map++) {
		bool last = map == maps + survey->lanes;

		if (!last && !map->replay)
			continue;
		for (; at < (last ? target->chip.blocks : map->root.layout.first_block); at++, block++)
			if (in_source(survey->source, block))
				target->source_blocks[at] = block;
		if (!last) {
			at = map->root.layout.first_block + map->root.layout.blocks;
			block = map->spots[map->root.layout.blocks - 1].block + 1;
		}
	}
}

/* Another disk's anchor would stop the scan. A new image has been placed around its bad blocks. */
static void finish_placement(const struct survey *survey, bool image, struct target *target,
			     struct placement *placement)
{
	u32 missing = 0;

	for (u32 at = 0; at < target->chip.blocks; at++) {
		u32 *block = &target->source_blocks[at];

		missing += *block != BLOCK_SKIPPED && !is_whole(target, *block);
		placement->skipped += *block == BLOCK_SKIPPED;
		if (*block >= survey->source->blocks)
			continue;
		if (!image && target->marks[at] == PNFTL_MARK_GOOD)
			target->marks[at] = survey->source->ops->mark(survey->source, *block);
		if (survey->foreign[*block])
			*block = BLOCK_SKIPPED;
	}
	if (missing)
		cli_warn("%s: is cut short: it lacks %u of the %u blocks of the disk's partition, wholly or in part",
			 target->chip.name, missing, target->chip.blocks);
}

/* The newest root may be anywhere in the anchor area, since spares are exchanged as they wear. */
static bool may_lack_newest_root(const struct lane_map *map, const struct target *target)
{
	for (u32 position = 0; position < map->root.layout.blocks; position++) {
		const struct spot *spot = &map->spots[position];

		if (spot->bad || is_whole(target, spot->block))
			continue;
		if (map->replay->media.pool.blocks[spot->nr].state == PNFTL_BLOCK_SPARE ||
		    (spot->nr < map->root.layout.area_blocks && !may_be_reserved(map, position)))
			return true;
	}
	return false;
}

/* Besides being cut short, a dump may leave out a block whose marker has changed by itself. */
static bool lacks_good_block(const struct lane_map *map, const struct target *target)
{
	const struct pnftl_layout *layout = &map->root.layout;

	for (u32 position = 0; position < layout->blocks; position++) {
		u32 nr = map->spots[position].nr;

		if (pnftl_block_good(&map->replay->media.pool.blocks[nr]) &&
		    nr < layout->blocks - map->root.gaps.count && !may_be_reserved(map, position) &&
		    !is_whole(target, target->source_blocks[layout->first_block + position]))
			return true;
	}
	return false;
}

/*
 * Old roots and old log blocks stay on flash until their blocks are reused. So what a source has
 * of a lane can attach without complaint, in an earlier state. If it lacks a block, the log's end
 * needs proof, except in a new factory image, which has had no earlier state.
 */
static bool may_be_stale(const struct lane_map *map, const struct survey *survey,
			 const struct target *target)
{
	if (may_lack_newest_root(map, target))
		return true;
	return !map->root.image && lacks_good_block(map, target) &&
	       !replay_ends_the_log(map->replay, survey, target, &map->root);
}

/* Returns true if all bad blocks are known without the log, as a new factory image needs. */
static bool mark_known_bad_blocks(const struct survey *survey, struct target *target)
{
	struct pnftl_chip *source = survey->source;
	bool any = target->kind == TARGET_MTD;

	if (bad_list) {
		mark_listed_bad_blocks(target);
		return true;
	}
	if (le32_to_cpu(survey_any_anchor(survey)->gap_bytes) != PNFTL_GAPS_UNKNOWN ||
	    source->blocks != target->chip.blocks)
		return false;
	for (u32 block = 0; block < source->blocks; block++) {
		target->marks[block] = source->ops->mark(source, block);
		any |= target->marks[block] != PNFTL_MARK_GOOD;
	}
	return any;
}

static void free_lane_map(struct lane_map *map)
{
	fingerprints_free(map->prints);
	replay_free(map->replay);
	free(map->spots);
	free(map->landmarks);
}

/**
 * place_check_options() - Die if dump_options are given for something that is not a dump.
 * @target: the source
 */
void place_check_options(const struct target *target)
{
	if (bad_list && target->kind != TARGET_DUMP)
		cli_misuse("--bad-blocks is for a dump; an MTD knows its own");
}

/**
 * place_disk() - Make a target's chip the disk's own MTD, with each block where it belongs.
 * @survey: the disk's metadata
 * @target: has been through target_resize()
 *
 * Return: what was found. There has been a warning if blocks are missing.
 */
struct placement place_disk(const struct survey *survey, struct target *target)
{
	struct lane_map *maps = cli_alloc(survey->lanes, sizeof(*maps));
	struct placement placement = { .start = survey->start };
	bool marks_known = mark_known_bad_blocks(survey, target), image = false, unverifiable = false;
	bool ends_as_expected;
	enum way way;

	for (u32 lane = 0; lane < survey->lanes; lane++) {
		struct lane_map *map = &maps[lane];

		if (!survey_root(survey, &target->chip, lane, &map->root))
			continue;
		study_lane(map, survey, target);
		for (way = 0; way < WAYS; way++)
			try_way(map, way, survey->start + map->root.layout.first_block);
		image |= map->root.image;
		unverifiable |= has_unverifiable_data(map);
	}
	way = choose_way(maps, survey->lanes);
	placement.certain = marks_known || !image;
	ends_as_expected = fills_the_source(maps, survey->lanes, way);

	for (u32 lane = survey->lanes; lane--;) {
		struct lane_map *map = &maps[lane];

		if (!map->replay)
			continue;
		placement.certain &= lay_out_lane(map, way) && is_certain(map, way, ends_as_expected);
		placement.start = map->spots[0].block - map->root.layout.first_block;
	}
	assign_lanes_without_root(maps, survey, placement.start, target);
	assign_blocks(maps, survey->lanes, way, target);
	finish_placement(survey, image, target, &placement);
	if (unverifiable && !placement.certain)
		cli_warn("%s: the places of its blocks are a guess, and its data has no checksums; give a dump of just the partition, and list its bad blocks with --bad-blocks, or --bad-blocks= if it has none",
			 target->chip.name);

	for (u32 lane = 0; lane < survey->lanes; lane++) {
		if (!maps[lane].replay)
			continue;
		if (may_be_stale(&maps[lane], survey, target)) {
			cli_warn("%s: lane %u is doubtful, since its newest metadata may be in a block that is missing",
				 target->chip.name, lane);
			placement.maybe_stale |= BIT(lane);
		}
		free_lane_map(&maps[lane]);
	}
	free(maps);
	return placement;
}
