// SPDX-License-Identifier: GPL-2.0
/* See chip.h. */

#include <linux/err.h>
#include <linux/slab.h>

#include "check.h"
#include "chip.h"

static struct chip *to_chip(struct pnftl_chip *pnftl)
{
	return container_of(pnftl, struct chip, pnftl);
}

static u64 lun_bit(const struct chip *chip, u32 block)
{
	CHECK(block < chip->pnftl.blocks);
	return BIT_ULL(block / chip->pnftl.lun_blocks % 64);
}

static unsigned int choose(void *ctx, unsigned int n)
{
	struct chip *chip = ctx;

	return chip->choose ? chip->choose(n) : rnd(&chip->seed, n);
}

static int chip_read(struct pnftl_chip *pnftl, u32 block, u32 page, void *buf)
{
	struct chip *chip = to_chip(pnftl);
	u32 nr = block * pnftl->block_pages + page;
	struct sim_read read;

	CHECK(page < pnftl->block_pages);
	if (chip->dead_luns & lun_bit(chip, block))
		return -ENODEV;
	if (chip->read_error)
		return chip->read_error;

	chip->last_read = nr;
	read = sim_array_read(chip->array, nr);
	if (read.data && chip->survivors[block][0] && chip->survivors[block][0] != page + 1 &&
	    chip->survivors[block][1] != page + 1)
		read = (struct sim_read) { .value = (nr ^ chip->failures) & 1 ? SIM_ERASED : SIM_CORRUPTED };
	if (read.data)
		memcpy(buf, read.data, pnftl->page_size);
	else
		memset(buf, read.value == SIM_ERASED ? 0xff : 0x5a, pnftl->page_size);
	if (chip->miscorrect == nr + 1)
		((u8 *)buf)[pnftl->page_size / 3] ^= 0x10;
	if (read.value == SIM_ERASED && chip->erased_flips &&
	    !((nr * 2654435761U >> 8) % chip->erased_flips)) {
		((u8 *)buf)[nr % pnftl->page_size] ^= BIT(nr % 8);
		return -EBADMSG;
	}
	if (read.value == SIM_CORRUPTED)
		return -EBADMSG;
	return read.flips >= CHIP_WEAK_FLIPS || chip->always_weak ? PNFTL_READ_WEAK : 0;
}

static enum sim_outcome fate(struct chip *chip, enum pnftl_op op)
{
	if (chip->dead_luns || (chip->cut_in && !--chip->cut_in))
		return SIM_POWER_FAILURE;
	if (chip->fail_in[op] && !--chip->fail_in[op]) {
		if (chip->fail_count > 1) {
			chip->fail_count--;
			chip->fail_in[op] = 1;
		}
		return SIM_INTERNAL_FAULT;
	}
	return chip->fate ? chip->fate() : SIM_OK;
}

static bool erase_is_shallow(const struct chip *chip, u32 block)
{
	u32 programmed = sim_array_programmed_pages(chip->array, block);

	return programmed && programmed < CHIP_DEEP_PAGES;
}

static int erase_cells(struct chip *chip, u32 block, enum sim_outcome outcome)
{
	u16 *survivors = chip->survivors[block];
	int err;

	chip->last_erased = block;
	chip->shallow_erases += erase_is_shallow(chip, block);
	if (chip->gentle_erases && outcome == SIM_POWER_FAILURE && !rnd(&chip->seed, 3))
		return -EIO;

	err = sim_array_erase(chip->array, block, outcome);
	if (!err) {
		survivors[0] = 0;
	} else if (chip->gentle_erases && !survivors[0]) {
		survivors[0] = 1 + rnd(&chip->seed, 2);
		survivors[1] = 1 + rnd(&chip->seed, PNFTL_HEADER_PAGES);
	}
	return err;
}

static int change(struct chip *chip, enum pnftl_op op, u32 block, u32 page, const void *buf)
{
	enum sim_outcome outcome;
	int err;

	if (chip->dead_luns & lun_bit(chip, block))
		return -ENODEV;
	if (chip->error)
		return chip->error;

	CHECK_EQ(chip->marks[block], PNFTL_MARK_GOOD);
	outcome = fate(chip, op);
	if (chip->fate) {
		chip->history = DIGEST(chip->history, op, block, page, outcome);
		chip->history = digest(chip->history, buf, buf ? chip->pnftl.page_size : 0);
	}
	if (op == PNFTL_OP_ERASE)
		err = erase_cells(chip, block, outcome);
	else
		err = sim_array_program(chip->array, block * chip->pnftl.block_pages + page, buf,
					NULL, outcome);
	CHECK_EQ(chip_stats(chip)->sao_violations, 0);

	if (outcome == SIM_POWER_FAILURE) {
		chip->dead_luns |= lun_bit(chip, block);
		return -ENODEV;
	}
	chip->failures += err == -EIO;
	return err;
}

static int chip_program(struct pnftl_chip *pnftl, u32 block, u32 page, const void *buf)
{
	struct chip *chip = to_chip(pnftl);

	CHECK(page < pnftl->block_pages);
	if (chip->failing_block == block + 1) {
		chip->failing_block = 0;
		chip->fail_in[PNFTL_OP_PROGRAM] = 1;
	}
	return change(chip, PNFTL_OP_PROGRAM, block, page, buf);
}

static int chip_erase(struct pnftl_chip *pnftl, u32 block)
{
	return change(to_chip(pnftl), PNFTL_OP_ERASE, block, 0, NULL);
}

static int chip_mark(struct pnftl_chip *pnftl, u32 block)
{
	CHECK(block < pnftl->blocks);
	return to_chip(pnftl)->marks[block];
}

/* As the kernel's NAND core does, this erases the block first, unless it is bad or reserved. */
static int chip_mark_bad(struct pnftl_chip *pnftl, u32 block)
{
	struct chip *chip = to_chip(pnftl);
	int err;

	if (chip->marks[block] != PNFTL_MARK_GOOD)
		return 0;
	err = change(chip, PNFTL_OP_ERASE, block, 0, NULL);
	if (err && (err != -EIO || chip->error))
		return err;
	chip->marks[block] = PNFTL_MARK_BAD;
	return 0;
}

static const struct pnftl_chip_ops ops = {
	.read = chip_read,
	.program = chip_program,
	.erase = chip_erase,
	.mark = chip_mark,
	.mark_bad = chip_mark_bad,
};

void chip_init(struct chip *chip, const struct geometry *geometry, u64 seed)
{
	const struct sim_array_config config = {
		.blocks = (geometry->luns ?: 1) * geometry->blocks,
		.pages = geometry->pages,
		.page_size = geometry->page_size,
		.ecc_bits = CHIP_ECC_BITS,
		.disturb_reads = geometry->disturb_reads,
		.endurance = geometry->endurance,
		.mlc = geometry->mlc,
		.persistent = geometry->persistent,
		.choose = choose,
		.ctx = chip,
	};
	u16 *lower = geometry->mlc ? calloc(config.pages, sizeof(*lower)) : NULL;

	for (u32 page = 0; lower && page < config.pages; page++)
		lower[page] = min(page, sim_array_sibling(config.pages, page));

	*chip = (struct chip) {
		.pnftl = {
			.ops = &ops,
			.name = "test",
			.blocks = config.blocks,
			.block_pages = config.pages,
			.page_size = config.page_size,
			.lun_blocks = geometry->blocks,
			.op_us = { 25, 700, 2000 },
			.lower = lower,
		},
		.array = sim_array_create(&config),
		.marks = calloc(config.blocks, 1),
		.survivors = calloc(config.blocks, sizeof(*chip->survivors)),
		.seed = seed,
	};
	CHECK(!IS_ERR(chip->array));
}

void chip_copy(struct chip *chip, const struct chip *from)
{
	*chip = *from;
	chip->array = sim_array_copy(from->array, chip);
	chip->marks = kmemdup(from->marks, from->pnftl.blocks, 0);
	chip->survivors = kmemdup(from->survivors, from->pnftl.blocks * sizeof(*from->survivors), 0);
	if (from->pnftl.lower)
		chip->pnftl.lower = kmemdup(from->pnftl.lower,
					    from->pnftl.block_pages * sizeof(u16), 0);
}

void chip_exit(struct chip *chip)
{
	sim_array_destroy(chip->array);
	kfree(chip->pnftl.lower);
	kfree(chip->marks);
	kfree(chip->survivors);
}

void chip_factory_bad(struct chip *chip, u32 block)
{
	sim_array_set_factory_bad(chip->array, block);
	chip->marks[block] = PNFTL_MARK_BAD;
}

u32 chip_marked_bad(const struct chip *chip)
{
	u32 bad = 0;

	for (u32 block = 0; block < chip->pnftl.blocks; block++)
		bad += chip->marks[block] == PNFTL_MARK_BAD;
	return bad;
}

/* Programs and erases so far. */
u64 chip_changes(struct chip *chip)
{
	return chip_stats(chip)->programs + chip_stats(chip)->erases;
}

/* A page's data if it is reliable and readable, or NULL. */
const u8 *chip_peek(struct chip *chip, u32 page)
{
	if (sim_array_state(chip->array, page) != SIM_PAGE_DATA_RELIABLE)
		return NULL;
	return sim_array_read(chip->array, page).data;
}

/* Replace what a programmed page holds, as no real chip could. */
void chip_forge(struct chip *chip, u32 page, const void *data)
{
	memcpy((void *)chip_peek(chip, page), data, chip->pnftl.page_size);
}
