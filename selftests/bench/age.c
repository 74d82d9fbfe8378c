// SPDX-License-Identifier: GPL-2.0
/*
 * age image|bad-blocks LUNS
 *
 * Formats a reference chip, fills it, and overwrites twice as much at random. A
 * guest would take minutes for that. The image is for nandwrite, so it leaves out
 * the bad blocks and those of onfi_nand's table. The list is for onfi_sim.
 */

#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "rig.h"

#define BLOCKS		1024
#define TABLE_BLOCKS	4
#define BAD_BLOCKS	DIV_ROUND_UP(2 * BLOCKS, 100)

/* They are spread evenly in each LUN. */
static u32 bad_block(u32 i)
{
	return i / BAD_BLOCKS * BLOCKS +
	       (2 * (i % BAD_BLOCKS) + 1) * (BLOCKS - TABLE_BLOCKS) / (2 * BAD_BLOCKS);
}

static void dump(struct chip *chip)
{
	static u8 erased[4096];

	memset(erased, 0xff, sizeof(erased));
	for (u32 page = 0; page < chip_pages(chip); page++)
		if (chip->marks[page / chip->pnftl.block_pages] == PNFTL_MARK_GOOD)
			fwrite(chip_peek(chip, page) ?: erased, sizeof(erased), 1, stdout);
	if (fflush(stdout) || ferror(stdout))
		err(1, "cannot write the image");
}

int main(int argc, char **argv)
{
	struct geometry geometry = { .blocks = BLOCKS, .pages = 64, .page_size = 4096 };
	struct rig rig;

	if (argc != 3 || (strcmp(argv[1], "image") && strcmp(argv[1], "bad-blocks")))
		errx(2, "usage: age image|bad-blocks LUNS");
	geometry.luns = atoi(argv[2]);
	if (strcmp(argv[1], "image")) {
		for (u32 i = 0; i < geometry.luns * BAD_BLOCKS; i++)
			printf("%s%u", i ? "," : "", bad_block(i));
		return 0;
	}

	rig_init(&rig, &geometry, 1);
	rig.options.check = false;
	for (u32 i = 0; i < geometry.luns * BAD_BLOCKS; i++)
		chip_factory_bad(&rig.chip, bad_block(i));
	for (u32 block = 0; block < rig.chip.pnftl.blocks; block++)
		if (block % BLOCKS >= BLOCKS - TABLE_BLOCKS)
			rig.chip.marks[block] = PNFTL_MARK_RESERVED;

	rig_attach(&rig);
	rig_fill(&rig);
	rig_churn(&rig, 2 * rig_pages(&rig));
	rig_detach(&rig);
	dump(&rig.chip);
	rig_exit(&rig);
	return 0;
}
