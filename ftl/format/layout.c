// SPDX-License-Identifier: GPL-2.0
/* Converting a lane's layout to and from its on-flash form, which is not trusted. */

#include <linux/crc32.h>
#include <linux/errno.h>
#include <linux/kernel.h>

#include "layout.h"

/* A larger anchor area spreads the anchor's wear, but each block costs a read at attach. */
#define MIN_AREA_BLOCKS	64

/**
 * pnftl_area_blocks() - choose the size of the anchor area
 * @blocks: in the lane
 * @reserve: how many of them may go bad, perhaps all in the area
 *
 * Return: the number of blocks.
 */
u32 pnftl_area_blocks(u32 blocks, u32 reserve)
{
	return min(blocks, max_t(u32, MIN_AREA_BLOCKS, 2 * reserve + 16));
}

/**
 * pnftl_layout_derive() - fill in the fields that are not stored
 * @layout: with the stored ones set
 * @flash: any view of the chip
 */
void pnftl_layout_derive(struct pnftl_layout *layout, const struct pnftl_flash *flash)
{
	u32 bytes = flash->chip->page_size - sizeof(struct pnftl_log_page) -
		    layout->slice_entries * sizeof(__le64);
	u32 deltas = bytes / (2 * sizeof(struct pnftl_delta));

	layout->lap = DIV_ROUND_UP(layout->table_entries, layout->slice_entries);
	/*
	 * Replay needs the newest page and the lap before it, and a second lap if a
	 * page is lost. Keep one more, since the newest may be torn and vanish.
	 */
	layout->kept_log_pages = 2 * layout->lap + 2;
	/* One more block for misalignment, and one that is erased ahead. */
	layout->log_blocks = DIV_ROUND_UP(layout->kept_log_pages, flash->safe_pages) + 2;
	layout->block_deltas = 2 + deltas / 32;
	layout->scheme_deltas = deltas - layout->block_deltas;
}

/**
 * pnftl_pairing_crc() - sum up a chip's pairing
 * @chip: the chip
 *
 * Return: the value of &pnftl_super.pairing_crc for it.
 */
u32 pnftl_pairing_crc(const struct pnftl_chip *chip)
{
	u32 crc = ~0U;

	for (u32 page = 0; page < chip->block_pages; page++) {
		__le16 lower = cpu_to_le16(pnftl_lower_page(chip, page));

		crc = crc32_le(crc, (u8 *)&lower, sizeof(lower));
	}
	return ~crc;
}

/**
 * pnftl_layout_encode() - put a layout in its on-flash form
 * @layout: the layout
 * @chip: the chip that it is for
 * @anchor: a zeroed page
 */
void pnftl_layout_encode(const struct pnftl_layout *layout,
			 const struct pnftl_chip *chip, struct pnftl_anchor_page *anchor)
{
	struct pnftl_super *super = &anchor->super;

	super->compat = cpu_to_le32(layout->compat);
	super->ro_compat = cpu_to_le32(layout->ro_compat);
	super->page_size = cpu_to_le32(chip->page_size);
	super->block_pages = cpu_to_le32(chip->block_pages);
	super->pairing_crc = cpu_to_le32(pnftl_pairing_crc(chip));
	super->mtd_blocks = cpu_to_le32(chip->blocks);
	super->lanes = cpu_to_le16(layout->lanes);
	super->lane = cpu_to_le16(layout->lane);
	super->first_block = cpu_to_le32(layout->first_block);
	super->blocks = cpu_to_le32(layout->blocks);
	super->area_blocks = cpu_to_le32(layout->area_blocks + layout->area_gaps);
	super->reserve = cpu_to_le32(layout->reserve);
	super->scheme = cpu_to_le32(layout->scheme);
	super->capacity = cpu_to_le32(layout->capacity);
	super->table_entries = cpu_to_le32(layout->table_entries);
	super->slice_entries = cpu_to_le32(layout->slice_entries);
	for (size_t i = 0; i < ARRAY_SIZE(layout->scheme_params); i++)
		super->scheme_params[i] = cpu_to_le32(layout->scheme_params[i]);
	for (int op = 0; op < PNFTL_OPS; op++)
		anchor->op_us[op] = cpu_to_le32(layout->op_us[op]);
}

static bool same_blocks(const struct pnftl_chip *chip, const struct pnftl_super *super)
{
	return le32_to_cpu(super->page_size) == chip->page_size &&
	       le32_to_cpu(super->block_pages) == chip->block_pages;
}

/**
 * pnftl_layout_fits() - ask whether a lane was formatted for this chip
 * @chip: the chip
 * @super: from an anchor page
 *
 * Return: true if its pages, blocks and pairing are the chip's.
 */
bool pnftl_layout_fits(const struct pnftl_chip *chip, const struct pnftl_super *super)
{
	return same_blocks(chip, super) &&
	       le32_to_cpu(super->pairing_crc) == pnftl_pairing_crc(chip);
}

/**
 * pnftl_layout_check_geometry() - refuse a lane that was formatted for another chip
 * @chip: the chip
 * @super: from an anchor page
 *
 * The number of blocks is left to pnftl_check_bounds().
 *
 * Return: 0, or a refusal's error.
 */
int pnftl_layout_check_geometry(struct pnftl_chip *chip, const struct pnftl_super *super)
{
	if (!same_blocks(chip, super))
		return pnftl_refuse(chip, PNFTL_REFUSED_OTHER_GEOMETRY,
				    le32_to_cpu(super->mtd_blocks), le32_to_cpu(super->block_pages),
				    le32_to_cpu(super->page_size), chip->blocks, chip->block_pages,
				    chip->page_size);
	if (le32_to_cpu(super->pairing_crc) != pnftl_pairing_crc(chip))
		return pnftl_refuse(chip, PNFTL_REFUSED_OTHER_PAIRING);
	return 0;
}

/**
 * pnftl_layout_comes_next() - check that a lane continues a disk
 * @layout: the lane's layout
 * @first: that of the disk's first lane, which may be @layout itself
 * @chip: the chip
 * @lane: how many lanes come before it
 * @first_block: where those end
 *
 * Return: true if it is that lane of the same disk.
 */
bool pnftl_layout_comes_next(const struct pnftl_layout *layout, const struct pnftl_layout *first,
			     const struct pnftl_chip *chip, u32 lane, u32 first_block)
{
	return layout->lane == lane && layout->first_block == first_block &&
	       layout->lanes == first->lanes && layout->disk_id == first->disk_id &&
	       layout->scheme == first->scheme &&
	       (lane + 1 == layout->lanes) == (first_block + layout->blocks == chip->blocks);
}

static int check_compatible(struct pnftl_chip *chip, const struct pnftl_anchor_page *anchor)
{
	u32 unknown = le32_to_cpu(anchor->super.incompat) & ~PNFTL_KNOWN_INCOMPAT;
	u32 version = le32_to_cpu(anchor->header.version);

	if (version != PNFTL_VERSION)
		return pnftl_refuse(chip, PNFTL_REFUSED_NEWER_VERSION, version, PNFTL_VERSION);
	if (unknown)
		return pnftl_refuse(chip, PNFTL_REFUSED_NEWER_FEATURES, unknown);
	return pnftl_layout_check_geometry(chip, &anchor->super);
}

/* These limits also bound every allocation by the size of the chip. */
static bool layout_is_possible(const struct pnftl_layout *l, const struct pnftl_chip *chip)
{
	u64 pages = (u64)l->blocks * chip->block_pages;

	return l->lane < l->lanes && l->lanes <= PNFTL_MAX_LANES &&
	       l->mtd_blocks <= chip->blocks && l->first_block < l->mtd_blocks &&
	       l->blocks <= l->mtd_blocks - l->first_block &&
	       pages <= PNFTL_MAX_LANE_PAGES && l->area_blocks >= PNFTL_ANCHOR_BLOCKS &&
	       l->area_blocks <= l->blocks && l->reserve < l->blocks &&
	       l->capacity && l->capacity < pages &&
	       l->table_entries >= l->blocks && l->table_entries <= l->blocks + pages &&
	       l->slice_entries >= chip->page_size / 64 &&
	       l->slice_entries <= chip->page_size / 16;
}

/**
 * pnftl_layout_decode() - take the layout from an anchor
 * @layout: the result
 * @flash: any view of the chip
 * @anchor: a page whose CRC is right
 *
 * Return: 0, or a refusal's error.
 */
int pnftl_layout_decode(struct pnftl_layout *layout, const struct pnftl_flash *flash,
			const struct pnftl_anchor_page *anchor)
{
	const struct pnftl_super *super = &anchor->super;
	int err = check_compatible(flash->chip, anchor);

	if (err)
		return err;

	*layout = (struct pnftl_layout) {
		.disk_id = le64_to_cpu(anchor->header.disk_id),
		.compat = le32_to_cpu(super->compat) & PNFTL_KNOWN_COMPAT,
		.ro_compat = le32_to_cpu(super->ro_compat),
		.mtd_blocks = le32_to_cpu(super->mtd_blocks),
		.lanes = le16_to_cpu(super->lanes),
		.lane = le16_to_cpu(super->lane),
		.first_block = le32_to_cpu(super->first_block),
		.blocks = le32_to_cpu(super->blocks),
		.area_blocks = le32_to_cpu(super->area_blocks),
		.reserve = le32_to_cpu(super->reserve),
		.scheme = le32_to_cpu(super->scheme),
		.capacity = le32_to_cpu(super->capacity),
		.table_entries = le32_to_cpu(super->table_entries),
		.slice_entries = le32_to_cpu(super->slice_entries),
	};
	for (size_t i = 0; i < ARRAY_SIZE(layout->scheme_params); i++)
		layout->scheme_params[i] = le32_to_cpu(super->scheme_params[i]);
	for (int op = 0; op < PNFTL_OPS; op++)
		layout->op_us[op] = le32_to_cpu(anchor->op_us[op]);

	if (!layout_is_possible(layout, flash->chip))
		return pnftl_refuse(flash->chip, PNFTL_REFUSED_IMPOSSIBLE_LAYOUT);

	pnftl_layout_derive(layout, flash);
	return 0;
}
