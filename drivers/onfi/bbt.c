// SPDX-License-Identifier: GPL-2.0
/*
 * The bad-block table.
 *
 * Each of a LUN's last four blocks holds at most one copy, from its first page
 * on. An update writes a new generation to two of them, one after the other.
 * A block never becomes good again, so the table is the union of all copies
 * that can be read, and generations serve only to choose what to overwrite.
 *
 * A copy that a cut has touched may read well now and not next time. The choice
 * in pick_slot() goes back to such a block before it touches a sound one.
 */
#include <linux/crc32.h>
#include <linux/string.h>

#include "lun.h"

#define BBT_MAGIC	0x5442424f	/* "OBBT" */
#define BBT_VERSION	1
/* The kernel's software ECC, as onfi_ecc_choose() sets it up. */
#define ECC_LAYOUT	1
#define COPIES		2

/**
 * struct bbt_header - what a copy starts with; the bitmap follows
 * @magic: %BBT_MAGIC
 * @version: of this format. Every version keeps @magic, this and @header_crc
 * @ecc_layout: how the pages of the whole LUN are protected
 * @ecc_strength: bits corrected in a step; 0 for no ECC
 * @ecc_step: bytes in a step; 0 for no ECC
 * @generation: counts updates, from 1
 * @blocks: bits in the bitmap
 * @reserved: zeros
 * @bitmap_crc: CRC-32 of the bitmap's bytes
 * @header_crc: CRC-32 of all the above
 */
struct bbt_header {
	__le32 magic;
	__le16 version;
	__le16 ecc_layout;
	__le16 ecc_strength;
	__le16 ecc_step;
	__le32 generation;
	__le32 blocks;
	__le32 reserved;
	__le32 bitmap_crc;
	__le32 header_crc;
} __packed;

static const struct onfi_geometry *geometry_of(const struct onfi_lun *lun)
{
	return &onfi_package_of(lun)->geometry;
}

static u32 bitmap_bytes(const struct onfi_lun *lun)
{
	return BITS_TO_BYTES(geometry_of(lun)->blocks);
}

static u32 image_pages(const struct onfi_lun *lun)
{
	return DIV_ROUND_UP(sizeof(struct bbt_header) + bitmap_bytes(lun),
			    geometry_of(lun)->page_size);
}

static u32 slot_block(const struct onfi_lun *lun, unsigned int slot)
{
	return geometry_of(lun)->blocks - ONFI_BBT_BLOCKS + slot;
}

static __le32 checksum(const void *bytes, size_t len)
{
	return cpu_to_le32(~crc32(~0U, bytes, len));
}

static __le32 header_checksum(const struct bbt_header *header)
{
	return checksum(header, offsetof(struct bbt_header, header_crc));
}

static struct bbt_header make_header(const struct onfi_lun *lun)
{
	const struct nand_ecc_ctrl *ecc = &lun->chip.ecc;

	return (struct bbt_header){
		.magic = cpu_to_le32(BBT_MAGIC),
		.version = cpu_to_le16(BBT_VERSION),
		.ecc_layout = cpu_to_le16(ECC_LAYOUT),
		.ecc_strength = cpu_to_le16(ecc->strength),
		.ecc_step = cpu_to_le16(ecc->strength ? ecc->size : 0),
		.generation = cpu_to_le32(lun->bbt.newest),
		.blocks = cpu_to_le32(geometry_of(lun)->blocks),
	};
}

static struct mtd_oob_ops image_page(const struct onfi_lun *lun, u32 page)
{
	u32 size = geometry_of(lun)->page_size;

	return (struct mtd_oob_ops){ .len = size, .datbuf = lun->bbt.image + page * size };
}

static int write_copy(struct onfi_lun *lun, unsigned int slot)
{
	const struct onfi_geometry *geometry = geometry_of(lun);
	struct bbt_header *header = lun->bbt.image;
	u32 block = slot_block(lun, slot), page;
	int err;

	memset(header, 0xff, image_pages(lun) * geometry->page_size);
	memcpy(lun->bbt.image + sizeof(*header), lun->bbt.bad, bitmap_bytes(lun));
	*header = make_header(lun);
	header->bitmap_crc = checksum(lun->bbt.bad, bitmap_bytes(lun));
	header->header_crc = header_checksum(header);

	err = onfi_lun_erase(lun, block);
	for (page = 0; !err && page < image_pages(lun); page++) {
		struct mtd_oob_ops ops = image_page(lun, page);

		err = onfi_lun_write(lun, block * geometry->pages + page, &ops);
	}
	/* Under WP#, the block is as it was. */
	if (err != -EROFS || page)
		lun->bbt.generation[slot] = err ? 0 : lun->bbt.newest;
	return err;
}

static unsigned int count_copies(const struct onfi_bbt *bbt, u32 generation)
{
	unsigned int slot, count = 0;

	for (slot = 0; slot < ONFI_BBT_BLOCKS; slot++)
		count += bbt->generation[slot] == generation;
	return count;
}

/*
 * The lowest is overwritten first: a block without a copy; then a copy without
 * a twin, newest first, since it may be torn; then the oldest pair. A pair
 * shows that its first copy was written to the end.
 */
static u64 worth(const struct onfi_bbt *bbt, unsigned int slot)
{
	u32 generation = bbt->generation[slot];

	if (!generation)
		return 0;
	if (count_copies(bbt, generation) < COPIES)
		return BIT_ULL(32) - generation;
	return BIT_ULL(32) + generation;
}

/* Never offers the last copy, nor one of the generation being written. */
static int pick_slot(const struct onfi_lun *lun)
{
	const struct onfi_bbt *bbt = &lun->bbt;
	bool last = count_copies(bbt, 0) == ONFI_BBT_BLOCKS - 1;
	int slot, best = -ENOSPC;

	for (slot = 0; slot < ONFI_BBT_BLOCKS; slot++) {
		u32 generation = bbt->generation[slot];

		if (onfi_bbt_is_bad(bbt, slot_block(lun, slot)) ||
		    generation == bbt->newest || (generation && last))
			continue;
		if (best < 0 || worth(bbt, slot) < worth(bbt, best))
			best = slot;
	}
	return best;
}

static int save(struct onfi_lun *lun)
{
	struct onfi_bbt *bbt = &lun->bbt;
	unsigned long failed = 0;
	bool saved = false;
	int slot, err = 0;

	bbt->newest++;
	while (count_copies(bbt, bbt->newest) < COPIES) {
		slot = pick_slot(lun);
		if (slot < 0)
			break;
		err = write_copy(lun, slot);
		if (err == -EIO) {
			/* Start over, so that both copies tell of this block. */
			set_bit_le(slot_block(lun, slot), bbt->bad);
			failed |= BIT(slot);
			bbt->newest++;
		} else if (err) {
			return err;
		}
		saved |= !err;
	}
	if (saved)
		return 0;

	/* When every block fails, the blocks are not to blame. */
	for_each_set_bit(slot, &failed, ONFI_BBT_BLOCKS)
		clear_bit_le(slot_block(lun, slot), bbt->bad);
	return -EIO;
}

/* Returns 1 for a header of ours, 0 for none, or -EINVAL for one not to touch. */
static int check_header(const struct onfi_lun *lun)
{
	const struct bbt_header *found = lun->bbt.image;
	struct device *dev = onfi_package_of(lun)->dev;
	struct bbt_header ours = make_header(lun);

	if (found->magic != ours.magic || found->header_crc != header_checksum(found))
		return 0;
	if (found->version != ours.version || found->ecc_layout != ours.ecc_layout) {
		dev_err(dev, "LUN %u has table version %u and ECC layout %u; use a newer driver\n",
			onfi_lun_number(lun), le16_to_cpu(found->version),
			le16_to_cpu(found->ecc_layout));
		return -EINVAL;
	}
	if (found->ecc_strength != ours.ecc_strength || found->ecc_step != ours.ecc_step) {
		dev_err(dev, "LUN %u was written with ECC of %u bits in %u bytes; set nand-ecc-strength and nand-ecc-step-size to that\n",
			onfi_lun_number(lun), le16_to_cpu(found->ecc_strength),
			le16_to_cpu(found->ecc_step));
		return -EINVAL;
	}
	return found->blocks == ours.blocks;
}

/* Merges a block's copy, if it has one. Sets @worn if that needed much mending. */
static int read_copy(struct onfi_lun *lun, unsigned int slot, bool *worn)
{
	u32 first = slot_block(lun, slot) * geometry_of(lun)->pages;
	unsigned int threshold = nand_to_mtd(&lun->chip)->bitflip_threshold;
	struct mtd_oob_ops ops = image_page(lun, 0);
	struct onfi_bbt *bbt = &lun->bbt;
	const struct bbt_header *header = bbt->image;
	const u8 *bitmap = bbt->image + sizeof(*header);
	int ret, flips = 0;
	u32 i;

	/* Under another ECC than ours, only a raw read shows the header. */
	ops.mode = MTD_OPS_RAW;
	ret = onfi_lun_read(lun, first, 0, &ops);
	if (ret >= 0)
		ret = check_header(lun);

	for (i = 0; ret >= 0 && i < image_pages(lun); i++) {
		ops = image_page(lun, i);
		ret = onfi_lun_read(lun, first + i, 0, &ops);
		flips = max(flips, ret);
	}
	if (ret >= 0)
		ret = check_header(lun);
	if (ret <= 0)
		return ret == -EBADMSG ? 0 : ret;
	if (header->bitmap_crc != checksum(bitmap, bitmap_bytes(lun)))
		return 0;

	for (i = 0; i < bitmap_bytes(lun); i++)
		((u8 *)bbt->bad)[i] |= bitmap[i];
	bbt->generation[slot] = le32_to_cpu(header->generation);
	bbt->newest = max(bbt->newest, bbt->generation[slot]);
	*worn = flips && flips >= threshold;
	return 0;
}

static int allocate(struct onfi_lun *lun)
{
	const struct onfi_geometry *geometry = geometry_of(lun);
	struct device *dev = onfi_package_of(lun)->dev;

	if (geometry->blocks <= ONFI_BBT_BLOCKS || image_pages(lun) > geometry->pages) {
		dev_err(dev, "a LUN of %u blocks of %u pages has no room for its bad-block table\n",
			geometry->blocks, geometry->pages);
		return -EINVAL;
	}
	lun->bbt.bad = devm_bitmap_zalloc(dev, geometry->blocks, GFP_KERNEL);
	lun->bbt.image = devm_kcalloc(dev, image_pages(lun), geometry->page_size, GFP_KERNEL);
	return lun->bbt.bad && lun->bbt.image ? 0 : -ENOMEM;
}

/**
 * onfi_bbt_load() - read a LUN's table; make or mend it if need be
 * @lun: the LUN
 *
 * A table that cannot be written does not keep the data from being read.
 *
 * Return: 0 or a negative error code.
 */
int onfi_bbt_load(struct onfi_lun *lun)
{
	struct onfi_package *package = onfi_package_of(lun);
	struct onfi_bbt *bbt = &lun->bbt;
	bool worn[ONFI_BBT_BLOCKS] = {};
	unsigned int slot, sound = 0;
	int err = allocate(lun);

	for (slot = 0; !err && slot < ONFI_BBT_BLOCKS; slot++)
		err = read_copy(lun, slot, &worn[slot]);
	if (!err && !bbt->newest && !package->bus.no_defect_scan)
		err = onfi_scan_defects(lun);
	if (err)
		return err;

	for (slot = 0; slot < ONFI_BBT_BLOCKS; slot++) {
		if (onfi_bbt_is_bad(bbt, slot_block(lun, slot)))
			bbt->generation[slot] = 0;
		sound += bbt->newest && bbt->generation[slot] == bbt->newest && !worn[slot];
	}
	if (sound >= COPIES)
		return 0;

	err = save(lun);
	if (err != -EIO && err != -EROFS)
		return err;
	dev_warn(package->dev, "cannot write the bad-block table of LUN %u: %s\n",
		 onfi_lun_number(lun), err == -EIO ? "no block takes it" : "WP# is low");
	return 0;
}

/**
 * onfi_bbt_mark() - record a bad block
 * @lun: the LUN, locked
 * @block: the block, which is itself left untouched
 *
 * Return: 0; or a negative error code if the mark is only in RAM, from where
 * the next update will take it.
 */
int onfi_bbt_mark(struct onfi_lun *lun, u32 block)
{
	set_bit_le(block, lun->bbt.bad);
	return save(lun);
}
