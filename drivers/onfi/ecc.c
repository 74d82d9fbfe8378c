// SPDX-License-Identifier: GPL-2.0
/*
 * A LUN's pages under the kernel's software ECC.
 *
 * Most of what a full FTL programs, it has just read, in order to move it. The
 * read had to work out the code of that data, so the program uses it again.
 * Whether it may is decided by comparing the data, and never by its address.
 */
#include "ecc.h"
#include "package.h"

/* Spare bytes at the start that stay erased, for the factory's mark. */
#define MARK_BYTES		2
#define DEFAULT_BCH_STRENGTH	4
#define DEFAULT_BCH_STEP	512
#define MAX_BCH_STRENGTH	64
#define MIN_BCH_SPARE		64
#define HAMMING_STEP		256
#define HAMMING_BYTES		3

/**
 * onfi_ecc_choose() - tell the core which code to set up
 * @lun: the LUN, with its geometry known
 *
 * This is ECC layout 1, which flash in the field depends on: see bbt.c.
 *
 * Return: 0, or -EINVAL with the cause logged.
 */
int onfi_ecc_choose(struct onfi_lun *lun)
{
	const struct onfi_package *package = onfi_package_of(lun);
	struct nand_chip *chip = &lun->chip;
	const struct nand_ecc_props *asked = nanddev_get_ecc_requirements(&chip->base);
	u32 strength = package->bus.ecc_strength ?: asked->strength;
	u32 step = package->bus.ecc_step ?: asked->step_size ?: DEFAULT_BCH_STEP;
	struct mtd_info *mtd = nand_to_mtd(chip);
	u32 bytes, most;

	if (mtd->writesize > SZ_512)
		mtd_set_ooblayout(mtd, nand_get_large_page_ooblayout());
	if (package->bus.no_ecc) {
		chip->ecc.engine_type = NAND_ECC_ENGINE_TYPE_NONE;
		return 0;
	}

	if (mtd->oobsize < MIN_BCH_SPARE) {
		chip->ecc.algo = NAND_ECC_ALGO_HAMMING;
		strength = strength ?: 1;
		step = HAMMING_STEP;
		bytes = HAMMING_BYTES;
		most = 1;
	} else {
		chip->ecc.algo = NAND_ECC_ALGO_BCH;
		strength = strength ?: DEFAULT_BCH_STRENGTH;
		bytes = DIV_ROUND_UP(strength * fls(step * BITS_PER_BYTE), BITS_PER_BYTE);
		most = MAX_BCH_STRENGTH;
	}
	if (strength > most || mtd->writesize % step ||
	    mtd->writesize / step * bytes + MARK_BYTES > mtd->oobsize) {
		dev_err(package->dev, "ECC of %u bits in %u bytes does not fit pages of %u + %u bytes\n",
			strength, step, mtd->writesize, mtd->oobsize);
		return -EINVAL;
	}
	chip->ecc.engine_type = NAND_ECC_ENGINE_TYPE_SOFT;
	chip->ecc.strength = strength;
	chip->ecc.size = step;
	return 0;
}

static struct onfi_ecc *to_ecc(struct nand_chip *chip)
{
	return &container_of(chip, struct onfi_lun, chip)->ecc;
}

static void encode(struct nand_chip *chip, unsigned int step)
{
	struct onfi_ecc *ecc = to_ecc(chip);

	chip->ecc.calculate(chip, ecc->page + step * chip->ecc.size,
			    ecc->codes + step * chip->ecc.bytes);
}

static int read_page(struct nand_chip *chip, u8 *buf, int oob_required, int page)
{
	struct mtd_info *mtd = nand_to_mtd(chip);
	struct onfi_ecc *ecc = to_ecc(chip);
	u8 *stored = chip->ecc.code_buf;
	int err, flips, worst = 0;
	unsigned int step;

	ecc->just_read = false;
	err = nand_read_page_op(chip, page, 0, ecc->page, mtd->writesize + mtd->oobsize);
	if (err)
		return err;
	memcpy(buf, ecc->page, mtd->writesize);
	memcpy(chip->oob_poi, ecc->page + mtd->writesize, mtd->oobsize);
	err = mtd_ooblayout_get_eccbytes(mtd, stored, chip->oob_poi, 0, chip->ecc.total);
	if (err)
		return err;

	for (step = 0; step < chip->ecc.steps; step++) {
		unsigned int at = step * chip->ecc.bytes;

		encode(chip, step);
		flips = chip->ecc.correct(chip, buf + step * chip->ecc.size, stored + at,
					  ecc->codes + at);
		if (flips < 0)
			mtd->ecc_stats.failed++;
		else
			mtd->ecc_stats.corrected += flips;
		worst = max(worst, flips);
	}
	ecc->just_read = true;
	return worst;
}

static int write_page(struct nand_chip *chip, const u8 *buf, int oob_required, int page)
{
	struct mtd_info *mtd = nand_to_mtd(chip);
	struct onfi_ecc *ecc = to_ecc(chip);
	unsigned int step;
	int err;

	for (step = 0; step < chip->ecc.steps; step++) {
		unsigned int at = step * chip->ecc.size;

		if (ecc->just_read && !memcmp(ecc->page + at, buf + at, chip->ecc.size))
			continue;
		memcpy(ecc->page + at, buf + at, chip->ecc.size);
		encode(chip, step);
	}
	/* Or a run of equal pages, as from /dev/zero, would make the CPU look faster. */
	ecc->just_read = false;

	err = mtd_ooblayout_set_eccbytes(mtd, ecc->codes, chip->oob_poi, 0, chip->ecc.total);
	if (err)
		return err;
	memcpy(ecc->page + mtd->writesize, chip->oob_poi, mtd->oobsize);
	return nand_prog_page_op(chip, page, 0, ecc->page, mtd->writesize + mtd->oobsize);
}

/**
 * onfi_ecc_start() - take over the reading and programming of pages with ECC
 * @lun: the LUN, which the core has scanned
 *
 * Each is then one exec_op call. Unlike the core's own, a read that fails says so.
 *
 * Return: 0 or -ENOMEM.
 */
int onfi_ecc_start(struct onfi_lun *lun)
{
	struct device *dev = onfi_package_of(lun)->dev;
	struct nand_chip *chip = &lun->chip;
	struct mtd_info *mtd = nand_to_mtd(chip);

	if (chip->ecc.engine_type == NAND_ECC_ENGINE_TYPE_NONE) {
		chip->ecc.read_page = nand_monolithic_read_page_raw;
		chip->ecc.write_page = nand_monolithic_write_page_raw;
		return 0;
	}

	lun->ecc.page = devm_kmalloc(dev, mtd->writesize + mtd->oobsize, GFP_KERNEL);
	lun->ecc.codes = devm_kmalloc(dev, chip->ecc.total, GFP_KERNEL);
	if (!lun->ecc.page || !lun->ecc.codes)
		return -ENOMEM;
	chip->ecc.read_page = read_page;
	chip->ecc.write_page = write_page;
	return 0;
}
