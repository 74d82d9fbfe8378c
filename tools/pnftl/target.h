/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The chip that a command works on, with all that the module would know of it:
 * an MTD, a dump of one, or a blank chip that options describe.
 *
 * The calls that open one die with the cause.
 */
#ifndef TOOL_TARGET_H
#define TOOL_TARGET_H

#include "cli/cli.h"
#include "cli/dump.h"
#include "cli/mtd.h"

/* What onfi_nand keeps at the end of a LUN, and the NAND core at the end of a chip. */
#define TABLE_BLOCKS	4

enum target_kind {
	TARGET_DESCRIBED,
	TARGET_MTD,
	TARGET_DUMP,
};

/**
 * struct target - see above
 * @chip: for the core
 * @kind: an &enum target_kind
 * @mtd: if it is one
 * @dump: likewise
 * @marks: an &enum pnftl_mark for each block
 * @places: for a dump that leaves out blocks: where each is in it, or
 *	%PNFTL_NO_BLOCK; otherwise NULL
 * @disk_id: of the disk that it holds, if it was opened as used
 * @image: likewise: that disk came from a factory image, and may yet be one
 * @pairing: the name of that in @chip
 * @xfer_us: a page's time on the bus
 * @assumed: some time was neither given nor reported
 * @shows_erases: as progress, for a command that erases every block
 * @erases: how many there have been
 */
struct target {
	struct pnftl_chip chip;
	enum target_kind kind;
	struct cli_mtd mtd;
	struct cli_dump dump;
	u8 *marks;
	u32 *places;
	u64 disk_id;
	bool image;
	const char *pairing;
	u32 xfer_us;
	bool assumed;
	bool shows_erases;
	u32 erases;
};

/* These describe a chip. */
extern const struct cli_option geometry_options[];

/* For a new disk: the MTD that @text names, or the chip of geometry_options if it is NULL. */
void target_open_new(struct target *target, const char *text, bool writable);
/* For a disk that exists: an MTD that nothing is using, or a dump. */
void target_open_used(struct target *target, const char *text, bool writable);
/* Dies if pnftl or UBI has the MTD. */
void target_check_idle(const struct target *target);
/* Prints its geometry with out.h. */
void target_show(const struct target *target);
void target_close(struct target *target);

#endif
