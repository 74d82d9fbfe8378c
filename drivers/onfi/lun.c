// SPDX-License-Identifier: GPL-2.0
/* One LUN as a chip of the raw NAND core: its geometry and its I/O. */
#include <linux/log2.h>

#include "ecc.h"
#include "lun.h"

/*
 * The core takes a page's number for its row address, which holds only if both
 * counts are powers of two. It rounds them down; round them up instead, and let
 * to_offset() step over the gaps.
 */
static void reshape(struct nand_chip *chip, const struct onfi_geometry *geometry)
{
	struct nand_memory_organization *memorg = nanddev_get_memorg(&chip->base);
	struct mtd_info *mtd = nand_to_mtd(chip);

	memorg->luns_per_target = 1;
	memorg->pages_per_eraseblock = roundup_pow_of_two(geometry->pages);
	memorg->eraseblocks_per_lun = roundup_pow_of_two(geometry->blocks);
	mtd->erasesize = nanddev_eraseblock_size(&chip->base);
	mtd->size = nanddev_target_size(&chip->base);
	chip->phys_erase_shift = ilog2(mtd->erasesize);
	chip->bbt_erase_shift = chip->phys_erase_shift;
	chip->chip_shift = ilog2(mtd->size);
	chip->pagemask = (mtd->size >> chip->page_shift) - 1;
	chip->options |= NAND_ROW_ADDR_3;
}

static void adopt_geometry(struct nand_chip *chip, struct onfi_geometry *geometry)
{
	geometry->blocks = nanddev_eraseblocks_per_target(&chip->base);
	geometry->pages = nanddev_pages_per_eraseblock(&chip->base);
	geometry->page_size = nanddev_page_size(&chip->base);
	geometry->spare_size = nanddev_per_page_oobsize(&chip->base);
	strscpy(geometry->model, chip->parameters.model, sizeof(geometry->model));
}

static int attach_chip(struct nand_chip *chip)
{
	struct onfi_lun *lun = container_of(chip, struct onfi_lun, chip);
	struct onfi_package *package = onfi_package_of(lun);

	if (package->geometry.onfi)
		reshape(chip, &package->geometry);
	else
		adopt_geometry(chip, &package->geometry);
	chip->options |= NAND_NO_SUBPAGE_WRITE | NAND_SKIP_BBTSCAN | NAND_NO_BBM_QUIRK;
	return onfi_ecc_choose(lun);
}

static const struct nand_controller_ops controller_ops = {
	.attach_chip = attach_chip,
	.exec_op = onfi_exec_op,
};

/* Makes every access to the array one exec_op call, with a known end. */
static void keep_operations_whole(struct nand_chip *chip)
{
	chip->ecc.read_page_raw = nand_monolithic_read_page_raw;
	chip->ecc.write_page_raw = nand_monolithic_write_page_raw;
	chip->options &= ~NAND_SUBPAGE_READ;
	/* A retry level would apply to the reads of the siblings too. */
	chip->read_retries = 0;
}

static void cleanup(void *chip)
{
	nand_cleanup(chip);
}

/**
 * onfi_lun_scan() - set up a LUN; undone when the device goes
 * @package: the package, which must be idle and in timing mode 0
 * @number: the LUN's place in the MTD
 *
 * For a chip without ONFI, this fills in the package's geometry.
 *
 * Return: 0 or a negative error code.
 */
int onfi_lun_scan(struct onfi_package *package, unsigned int number)
{
	/* With a match in its own table, the core would ignore the parameter page. */
	static struct nand_flash_dev no_ids[1];
	const struct onfi_geometry *geometry = &package->geometry;
	struct onfi_lun *lun = &package->luns[number];
	struct nand_chip *chip = &lun->chip;
	unsigned int work;
	int err;

	lun->target = &package->targets[number / geometry->luns];
	mutex_init(&lun->lock);
	nand_controller_init(&lun->controller);
	lun->controller.ops = &controller_ops;
	chip->controller = &lun->controller;
	chip->options = package->bus.wide ? NAND_BUSWIDTH_16 : 0;
	nand_to_mtd(chip)->dev.parent = package->dev;

	err = nand_scan_with_ids(chip, 1, geometry->onfi ? no_ids : NULL);
	if (err)
		return err;
	err = devm_add_action_or_reset(package->dev, cleanup, chip);
	if (err)
		return err;

	keep_operations_whole(chip);
	lun->row = number % geometry->luns << (chip->chip_shift - chip->page_shift);
	for (work = 0; work < ONFI_ARRAY_WORKS; work++)
		lun->pace[work].first_look_ns = geometry->longest_us[work] * NSEC_PER_USEC / 4;
	lun->scanned = true;
	return onfi_ecc_start(lun);
}

static loff_t to_offset(const struct onfi_lun *lun, u32 page)
{
	u32 pages = onfi_package_of(lun)->geometry.pages;

	return ((loff_t)(page / pages) << lun->chip.phys_erase_shift) +
	       ((loff_t)(page % pages) << lun->chip.page_shift);
}

/**
 * onfi_lun_read() - read from one page
 * @lun: the LUN
 * @page: the page
 * @column: where in it the data starts
 * @ops: what to read, all within the page
 *
 * Return: the bits corrected in the worst ECC step; -EBADMSG, with the data as
 * it was read; or another error code, with zeros for data.
 */
int onfi_lun_read(struct onfi_lun *lun, u32 page, u32 column,
		  struct mtd_oob_ops *ops)
{
	struct mtd_info *mtd = nand_to_mtd(&lun->chip);
	int ret = mtd->_read_oob(mtd, to_offset(lun, page) + column, ops);

	if (ret >= 0 || ret == -EBADMSG)
		return ret;

	if (ops->datbuf)
		memset(ops->datbuf, 0, ops->len);
	if (ops->oobbuf)
		memset(ops->oobbuf, 0, ops->ooblen);
	return ret;
}

/* The core's way to do this starts with a reset, which would hit the siblings. */
static int write_spare(struct nand_chip *chip, u32 row, struct mtd_oob_ops *ops)
{
	struct mtd_info *mtd = nand_to_mtd(chip);
	int err = 0;

	chip->pagecache.page = -1;
	memset(chip->oob_poi, 0xff, mtd->oobsize);
	if (ops->mode == MTD_OPS_AUTO_OOB)
		err = mtd_ooblayout_set_databytes(mtd, ops->oobbuf, chip->oob_poi,
						  ops->ooboffs, ops->ooblen);
	else
		memcpy(chip->oob_poi + ops->ooboffs, ops->oobbuf, ops->ooblen);
	if (err)
		return err;

	nand_select_target(chip, 0);
	err = nand_write_oob_std(chip, row);
	nand_deselect_target(chip);
	return err;
}

/**
 * onfi_lun_write() - program one page
 * @lun: the LUN
 * @page: the page
 * @ops: the whole of its data, some of its spare area, or both
 *
 * Return: 0 or a negative error code.
 */
int onfi_lun_write(struct onfi_lun *lun, u32 page, struct mtd_oob_ops *ops)
{
	struct mtd_info *mtd = nand_to_mtd(&lun->chip);
	loff_t offset = to_offset(lun, page);

	if (!ops->datbuf)
		return write_spare(&lun->chip, offset >> lun->chip.page_shift, ops);
	return mtd->_write_oob(mtd, offset, ops);
}

/**
 * onfi_lun_erase() - erase one block, bad or not
 * @lun: the LUN
 * @block: the block
 *
 * Return: 0 or a negative error code.
 */
int onfi_lun_erase(struct onfi_lun *lun, u32 block)
{
	struct mtd_info *mtd = nand_to_mtd(&lun->chip);
	struct erase_info erase = {
		.addr = (u64)block << lun->chip.phys_erase_shift,
		.len = mtd->erasesize,
	};

	return mtd->_erase(mtd, &erase);
}
