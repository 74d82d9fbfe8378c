// SPDX-License-Identifier: GPL-2.0
/*
 * Opens the chip that a subcommand works on, and learns what the module would know
 * of it.
 *
 * A target is an MTD, a dump of one, or a blank chip that options describe. The
 * FTL core sees all three through the same chip operations. Besides the geometry
 * it needs the bad blocks, the LUN boundaries, the pairing of MLC pages and the
 * datasheet's times. The pairing and the times come from the user's options if
 * given, then from onfi_nand's sysfs attributes, and otherwise from defaults. An
 * existing disk's pairing comes from its anchor.
 *
 * An MTD or a dump is the target's "source". Where the disk's own MTD is only a part of
 * that, or lacks blocks, recovery/place.c fills in a table that leads from one to the other.
 */

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "cli/out.h"
#include "ftl/disk/datasheet.h"
#include "ftl/disk/design.h"
#include "advice.h"
#include "live.h"
#include "settings.h"
#include "target.h"

#define MAX_BLOCKS	(1 << 24)

struct given_geometry geometry = { .offset = NO_OFFSET, .table_blocks = U32_MAX };

/* The chips of the manual's benchmarks. A LUN has 1024 blocks, of which 20 may be bad. */
#define REFERENCE_BLOCK_PAGES	64
#define REFERENCE_LUN_BLOCKS	1024
#define REFERENCE_BAD_BLOCKS	20

static const struct reference_chip {
	const char *name;
	u32 page_size;
	u32 table_blocks;
	u32 op_us[PNFTL_OPS];
	u32 xfer_us;
} reference_chips[] = {
	{ "parallel", 4096, TABLE_BLOCKS, { 25, 700, 2000 }, 109 },
	{ "spi", 2048, 0, { 60, 700, 10000 }, 86 },
};

const struct cli_option geometry_options[] = {
	{ "chip", 0, CLI_TEXT, &geometry.chip, "NAME", "start from a reference chip: parallel or spi" },
	{ "page-size", 'p', CLI_SIZE, &geometry.page_size, "SIZE", "a page, without its spare area",
	  PNFTL_SECTOR_SIZE, PNFTL_MAX_PAGE_SIZE },
	{ "block-size", 'b', CLI_SIZE, &geometry.block_size, "SIZE", "an erase block", 1, U32_MAX },
	{ "pages", 0, CLI_NUMBER, &geometry.pages, "N", "or: the pages in one",
	  1, PNFTL_MAX_BLOCK_PAGES },
	{ "size", 's', CLI_SIZE, &geometry.size, "SIZE", "the whole MTD", 1 },
	{ "blocks", 0, CLI_NUMBER, &geometry.blocks, "N", "or: the blocks in it", 1, MAX_BLOCKS },
	{ "luns", 0, CLI_NUMBER, &geometry.luns, "N", "the LUNs in it, under onfi_nand; default 1",
	  1 },
	{ "lun-size", 0, CLI_SIZE, &geometry.lun_size, "SIZE", "or, for a partition: one LUN", 1 },
	{ "offset", 0, CLI_SIZE, &geometry.offset, "SIZE", "where the partition starts on the chip" },
	{ "table-blocks", 0, CLI_NUMBER, &geometry.table_blocks, "N",
	  "the driver's, at a LUN's end; default 4", 0, 64 },
	{ }
};

static struct target *to_target(struct pnftl_chip *chip)
{
	return container_of(chip, struct target, chip);
}

static int target_read(struct pnftl_chip *chip, u32 block, u32 page, void *buf)
{
	struct target *target = to_target(chip);

	if (target->source_blocks)
		block = target->source_blocks[block];
	if (block == BLOCK_MISSING) {
		memset(buf, 0, chip->page_size);
		return -EBADMSG;
	}
	if (target->source && block != BLOCK_SKIPPED)
		return target->source->ops->read(target->source, block, page, buf);
	memset(buf, 0xff, chip->page_size);
	return 0;
}

static int target_program(struct pnftl_chip *chip, u32 block, u32 page, const void *buf)
{
	struct pnftl_chip *mtd = &to_target(chip)->mtd.chip;

	return mtd->ops ? mtd->ops->program(mtd, block, page, buf) : -EROFS;
}

static int target_erase(struct pnftl_chip *chip, u32 block)
{
	struct target *target = to_target(chip);
	struct pnftl_chip *mtd = &target->mtd.chip;

	if (target->shows_erases)
		cli_progress("erasing", target->erases++, chip->blocks);
	return mtd->ops ? mtd->ops->erase(mtd, block) : -EROFS;
}

static int target_mark(struct pnftl_chip *chip, u32 block)
{
	return to_target(chip)->marks[block];
}

static int target_mark_bad(struct pnftl_chip *chip, u32 block)
{
	struct pnftl_chip *mtd = &to_target(chip)->mtd.chip;
	int err = mtd->ops ? mtd->ops->mark_bad(mtd, block) : -EROFS;

	if (!err)
		to_target(chip)->marks[block] = PNFTL_MARK_BAD;
	return err;
}

static const struct pnftl_chip_ops target_ops = {
	.read		= target_read,
	.program	= target_program,
	.erase		= target_erase,
	.mark		= target_mark,
	.mark_bad	= target_mark_bad,
};

static void set_shape(struct target *target, const struct pnftl_chip *shape)
{
	target->chip = *shape;
	target->chip.ops = &target_ops;
	target->marks = cli_alloc(shape->blocks, sizeof(*target->marks));
}

static void reserve_lun_ends(struct target *target, u32 count)
{
	const struct pnftl_chip *chip = &target->chip;

	for (u32 block = 0; block < chip->blocks; block++)
		if ((chip->lun_offset + block) % chip->lun_blocks + count >= chip->lun_blocks)
			target->marks[block] = PNFTL_MARK_RESERVED;
}

static void set_pairing(struct target *target, const char *name)
{
	struct pnftl_chip *chip = &target->chip;
	u16 *lower;

	target->pairing = name;
	if (!strcmp(name, "none"))
		return;
	lower = cli_alloc(chip->block_pages, sizeof(*lower));
	chip->lower = lower;
	if (!pnftl_pair_pages(lower, chip->block_pages, !strcmp(name, "dist6")))
		cli_die("%s: the pairing %s does not fit blocks of %u pages", chip->name, name,
			chip->block_pages);
}

/*
 * Reads an attribute of onfi_nand, for the caller to free. Returns NULL if another
 * driver has the MTD. Adds the partition's offset in the chip to *@offset, if
 * given.
 */
static char *onfi_text(const struct target *target, const char *name, u64 *offset)
{
	char *path, *text = NULL, *slash;

	if (target->kind != TARGET_MTD)
		return NULL;

	text = cli_format(MTD_SYSFS_CLASS "%d", target->mtd.number);
	path = realpath(text, NULL);
	free(text);
	/* In sysfs, a partition is in its parent's directory, or else in DEVICE/mtd. */
	while (path && (slash = strrchr(path, '/')) && !strncmp(slash, "/mtd", 4)) {
		if (offset)
			*offset += mtd_sysfs_number(path, "offset");
		*slash = '\0';
	}
	text = path ? mtd_sysfs_text("%s/onfi/%s", path, name) : NULL;
	free(path);
	return text;
}

static u32 onfi_number(const struct target *target, const char *name, u64 *offset)
{
	char *text = onfi_text(target, name, offset);
	u32 value = text ? strtoul(text, NULL, 10) : 0;

	free(text);
	return value;
}

/* Prefer the user's time to the driver's. Returns false if there is neither. */
static bool pick_time(const struct target *target, u32 *us, u64 given_us, const char *attribute,
		      u32 assumed_us)
{
	u32 reported_us = onfi_number(target, attribute, NULL);

	*us = given_us != NO_TIME ? given_us : reported_us ?: assumed_us;
	return given_us != NO_TIME || reported_us;
}

/* @anchor is that of the disk on the chip, or NULL for a new one. */
static void set_times(struct target *target, u32 spare_size, bool mlc,
		      const struct pnftl_anchor_page *anchor)
{
	static const char *const attributes[PNFTL_OPS] = { "t_r_us", "t_prog_us", "t_bers_us" };
	struct pnftl_chip *chip = &target->chip;
	u32 xfer_ns = (chip->page_size + spare_size) * PNFTL_ASSUMED_BYTE_NS;
	u32 recorded_us[PNFTL_OPS];
	bool xfer_known;
	int err;

	for (int op = 0; op < PNFTL_OPS; op++) {
		if (!pick_time(target, &chip->op_us[op], settings.op_us[op], attributes[op],
			       pnftl_assumed_us(op, mlc)))
			chip->assumed_ops |= BIT(op);
		recorded_us[op] = anchor ? le32_to_cpu(anchor->op_us[op]) : 0;
	}
	pnftl_chip_learn_times(chip, recorded_us);
	xfer_known = pick_time(target, &target->xfer_us, settings.xfer_us, "t_xfer_us",
			       DIV_ROUND_UP(xfer_ns, 1000));
	target->assumed = chip->assumed_ops || !xfer_known;
	err = pnftl_check_chip(chip);
	if (err)
		advice_die(chip, err);
}

static u32 count_units(const char *option, u64 bytes, u64 unit, const char *units)
{
	if (bytes % unit)
		cli_misuse("--%s: %llu bytes are not a whole number of %s of %llu bytes", option,
			   bytes, units, unit);
	if (bytes / unit > MAX_BLOCKS)
		cli_misuse("--%s: %llu bytes are too many; the most is %u %s", option, bytes,
			   MAX_BLOCKS, units);
	return bytes / unit;
}

static const struct reference_chip *find_reference_chip(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(reference_chips); i++)
		if (!strcasecmp(name, reference_chips[i].name))
			return &reference_chips[i];
	cli_misuse("--chip: '%s' is unknown; give parallel or spi, or describe the chip", name);
}

/* Fills in the geometry and the times that the user has not given. */
static void complete_from_reference(const struct reference_chip *reference)
{
	if (!geometry.page_size)
		geometry.page_size = reference->page_size;
	if (!geometry.block_size && !geometry.pages)
		geometry.pages = REFERENCE_BLOCK_PAGES;
	if (!geometry.size && !geometry.blocks)
		geometry.blocks = min_t(u64, (u64)REFERENCE_LUN_BLOCKS * max(geometry.luns, 1U), MAX_BLOCKS);
	if (geometry.table_blocks == U32_MAX)
		geometry.table_blocks = reference->table_blocks;
	for (int op = 0; op < PNFTL_OPS; op++)
		if (settings.op_us[op] == NO_TIME)
			settings.op_us[op] = reference->op_us[op];
	if (settings.xfer_us == NO_TIME)
		settings.xfer_us = DIV_ROUND_UP(reference->xfer_us * geometry.page_size,
						reference->page_size);
}

static void open_described(struct target *target)
{
	struct pnftl_chip shape = { .name = "the chip" };
	u64 block_size, offset = geometry.offset == NO_OFFSET ? 0 : geometry.offset;

	if (geometry.chip) {
		complete_from_reference(find_reference_chip(geometry.chip));
		shape.max_bad_blocks = REFERENCE_BAD_BLOCKS;
	}
	shape.page_size = geometry.page_size;
	if (!geometry.page_size || !(geometry.block_size || geometry.pages) ||
	    !(geometry.size || geometry.blocks))
		cli_misuse("name an MTD, or describe one with --page-size, --block-size and --size");
	if ((geometry.block_size && geometry.pages) || (geometry.size && geometry.blocks) ||
	    (geometry.luns && geometry.lun_size))
		cli_misuse("give only one of %s", geometry.luns && geometry.lun_size ?
			   "--luns and --lun-size" : geometry.size && geometry.blocks ?
			   "--size and --blocks" : "--block-size and --pages");
	if (offset && !geometry.lun_size)
		cli_misuse("--offset places a partition among LUNs, and so needs --lun-size");
	if (geometry.page_size % PNFTL_SECTOR_SIZE)
		cli_misuse("--page-size: %llu bytes are not whole sectors; leave out the spare area",
			   geometry.page_size);

	shape.block_pages = geometry.pages ?:
			    count_units("block-size", geometry.block_size, geometry.page_size, "pages");
	block_size = geometry.page_size * shape.block_pages;
	shape.blocks = geometry.blocks ?: count_units("size", geometry.size, block_size, "blocks");
	if (geometry.luns && shape.blocks % geometry.luns)
		cli_misuse("--luns: %u blocks do not make %u equal LUNs", shape.blocks, geometry.luns);
	shape.lun_blocks = count_units("lun-size", geometry.lun_size, block_size, "blocks") ?:
			   shape.blocks / (geometry.luns ?: 1);
	shape.lun_offset = count_units("offset", offset, block_size, "blocks") %
			   shape.lun_blocks;

	set_shape(target, &shape);
	reserve_lun_ends(target, geometry.table_blocks == U32_MAX ? TABLE_BLOCKS : geometry.table_blocks);
	set_pairing(target, settings.pairing ?: "none");
	set_times(target, shape.page_size / 32, target->chip.lower, NULL);
}

static void open_mtd(struct target *target, const char *text, bool writable)
{
	struct pnftl_chip *chip = &target->chip, *mtd = &target->mtd.chip;
	u64 offset = 0, reserved;

	target->kind = TARGET_MTD;
	target->source = mtd;
	cli_mtd_open(&target->mtd, text, writable);
	set_shape(target, mtd);
	for (u32 block = 0; block < chip->blocks; block++) {
		int mark = mtd->ops->mark(mtd, block);

		if (mark < 0)
			cli_die("%s: cannot tell whether block %u is bad: %s", chip->name, block,
				strerror(-mark));
		target->marks[block] = mark;
		cli_progress("finding bad blocks", block + 1, chip->blocks);
	}

	chip->lun_blocks = onfi_number(target, "blocks_per_lun", &offset);
	chip->start_block = offset / chip->page_size / chip->block_pages;
	if (chip->lun_blocks) {
		chip->lun_offset = chip->start_block % chip->lun_blocks;
		reserve_lun_ends(target, onfi_number(target, "table_blocks", NULL));
		return;
	}

	/*
	 * Other drivers report only the size of their bad-block table, whose
	 * blocks look bad. Assume that it is in the last such blocks, as it
	 * usually is.
	 */
	reserved = live_mtd_number(target->mtd.number, "bbt_blocks");
	for (u32 block = chip->blocks; reserved && block--;) {
		if (target->marks[block] == PNFTL_MARK_BAD) {
			target->marks[block] = PNFTL_MARK_RESERVED;
			reserved--;
		}
	}
}

/* Returns the pairing that the user or the driver gives, or NULL if it is unknown. */
static const char *known_pairing(const struct target *target)
{
	char *text = onfi_text(target, "pairing", NULL);
	bool dist3 = text && !strcmp(text, "dist3");

	free(text);
	if (settings.pairing)
		return settings.pairing;
	if (!target->mtd.mlc)
		return "none";
	return dist3 ? "dist3" : NULL;
}

/**
 * target_open_new() - Open a chip on which a new disk is to be planned or made, or die.
 * @target: the structure to fill in
 * @text: names an MTD; NULL for the chip that geometry_options describe
 * @writable: the MTD will be written
 */
void target_open_new(struct target *target, const char *text, bool writable)
{
	*target = (struct target) { };
	if (!text) {
		open_described(target);
		return;
	}
	if (geometry.page_size || geometry.block_size || geometry.size || geometry.lun_size ||
	    geometry.offset != NO_OFFSET || geometry.pages || geometry.blocks || geometry.luns ||
	    geometry.table_blocks != U32_MAX || geometry.chip)
		cli_misuse("'%s' has its own geometry; name an MTD or describe one, not both", text);

	open_mtd(target, live_mtd(text), writable);
	if (!known_pairing(target))
		cli_die("%s: is MLC; look up its paired pages in the datasheet, and give --pairing=dist3, dist6 or none",
			target->chip.name);
	set_pairing(target, known_pairing(target));
	set_times(target, target->mtd.spare_size, target->mtd.mlc, NULL);
}

static void check_given_geometry(const struct pnftl_chip *chip)
{
	u64 block_size = (u64)chip->block_pages * chip->page_size;

	if ((geometry.page_size && geometry.page_size != chip->page_size) ||
	    (geometry.pages && geometry.pages != chip->block_pages) ||
	    (geometry.block_size && geometry.block_size != block_size))
		cli_misuse("%s: has blocks of %u pages of %u bytes, not counting spare areas; leave out the options that say otherwise",
			   chip->name, chip->block_pages, chip->page_size);
	if (geometry.offset != NO_OFFSET)
		count_units("offset", geometry.offset, block_size, "blocks");
	count_units("size", geometry.size, block_size, "blocks");
}

/**
 * target_open_used() - Open an MTD or a dump that holds a disk, or die.
 * @target: the structure to fill in; it needs target_set_format() next
 * @text: names a dump, or an MTD that nothing has attached
 * @writable: the chip will be written, so a dump is refused
 */
void target_open_used(struct target *target, const char *text, bool writable)
{
	struct stat st;
	bool file = !strcmp(text, "-") || (!stat(text, &st) && S_ISREG(st.st_mode));

	*target = (struct target) { };
	if (geometry.chip) {
		geometry.page_size = find_reference_chip(geometry.chip)->page_size;
		geometry.pages = REFERENCE_BLOCK_PAGES;
	}
	if (!file && cli_mtd_find(live_mtd(text)) >= 0) {
		open_mtd(target, live_mtd(text), writable);
		target_check_idle(target);
	} else {
		if (!file && access(text, F_OK) && errno == ENOENT)
			cli_die("%s: no such file, and no such MTD in /proc/mtd", text);
		if (writable)
			cli_die("%s: only an MTD can be changed, not a dump", text);
		target->kind = TARGET_DUMP;
		target->source = &target->dump.chip;
		dump_open(&target->dump, text);
		dump_find_shape(&target->dump, geometry.pages, geometry.block_size);
		set_shape(target, target->source);
	}
	check_given_geometry(&target->chip);
}

/**
 * target_set_format() - Give a used chip the pairing and the times of its disk, or die.
 * @target: from target_open_used()
 * @pairing: the name of the pairing
 * @anchor: one of the disk's anchors, or NULL
 */
void target_set_format(struct target *target, const char *pairing,
		       const struct pnftl_anchor_page *anchor)
{
	set_pairing(target, pairing);
	target->source->lower = target->chip.lower;
	set_times(target, target->mtd.spare_size, target->mtd.mlc || target->chip.lower, anchor);
}

/**
 * target_resize() - Make the chip one that only reads, and whose blocks have yet to be found.
 * @target: from target_open_used()
 * @blocks: the size of the disk's own MTD; or 0 for what the options say, or else for the
 *	rest of the source
 */
void target_resize(struct target *target, u32 blocks)
{
	struct pnftl_chip *chip = &target->chip;
	u64 block_size = (u64)chip->block_pages * chip->page_size;
	u64 before = geometry.offset == NO_OFFSET ? 0 : geometry.offset / block_size;
	u32 given_blocks = geometry.blocks ? geometry.blocks : geometry.size / block_size;

	if (blocks && given_blocks && blocks != given_blocks)
		cli_warn("%s: the disk's partition has %u blocks, so the size that was given is ignored",
			 chip->name, blocks);
	if (!blocks)
		blocks = given_blocks ? given_blocks : max_t(s64, target->source->blocks - before, 1);

	chip->blocks = blocks;
	free(target->marks);
	target->marks = cli_alloc(blocks, sizeof(*target->marks));
	target->source_blocks = cli_alloc(blocks, sizeof(*target->source_blocks));
	for (u32 block = 0; block < blocks; block++)
		target->source_blocks[block] = BLOCK_MISSING;
}

/**
 * target_check_idle() - Die if pnftl or UBI is using the flash.
 * @target: a target that is an MTD
 */
void target_check_idle(const struct target *target)
{
	char user[MTD_SYSFS_USER_BYTES];

	if (!mtd_sysfs_user(target->mtd.number, user))
		return;
	if (user[0] == 'u')
		cli_die("%s: is in use by %s; run 'ubidetach -d %s' first", target->chip.name, user,
			user + strlen("ubi"));
	cli_die("%s: is in use by %s; run 'pnftl detach %s' first, and then give %s",
		target->chip.name, user, user, target->chip.name);
}

/**
 * target_show() - Add the chip's geometry to the command's results.
 * @target: the chip
 */
void target_show(const struct target *target)
{
	const struct pnftl_chip *chip = target->kind == TARGET_MTD ? target->source : &target->chip;

	if (target->kind == TARGET_MTD) {
		out_number("mtd_num", target->mtd.number);
		out_text("mtd_name", target->mtd.name);
	}
	out_bytes("mtd_bytes", (u64)chip->blocks * chip->block_pages * chip->page_size);
	out_number("page_size", chip->page_size);
	out_number("block_pages", chip->block_pages);
	out_number("blocks", chip->blocks);
	out_text("pairing", target->pairing);
}

/**
 * target_close() - Close a target and free its memory.
 * @target: the chip
 */
void target_close(struct target *target)
{
	if (target->kind == TARGET_MTD)
		cli_mtd_close(&target->mtd);
	if (target->kind == TARGET_DUMP)
		dump_close(&target->dump);
	free((u16 *)target->chip.lower);
	free(target->marks);
	free(target->source_blocks);
}
