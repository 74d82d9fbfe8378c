/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A NAND package: up to four targets on one bus, each with the same LUNs.
 *
 * The raw NAND core serialises everything on a chip, so each LUN is a chip of
 * its own with a controller of its own, and none of them is registered. One MTD
 * lies over them all, and the LUNs meet only on the bus.
 *
 * Locks are taken in this order: a LUN's, its target's turnstile, the bus.
 */
#ifndef ONFI_PACKAGE_H
#define ONFI_PACKAGE_H

#include <linux/mtd/rawnand.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "bbt.h"
#include "bus.h"
#include "ecc.h"

/* What keeps a LUN busy. Only the first three may overlap within a target. */
enum onfi_work {
	ONFI_READ,
	ONFI_PROGRAM,
	ONFI_ERASE,
	ONFI_ARRAY_WORKS,
	ONFI_TARGET_WORK = ONFI_ARRAY_WORKS,
};

/**
 * struct onfi_geometry - what every target of a package is like
 * @luns: LUNs
 * @blocks: blocks a LUN, not rounded
 * @pages: pages a block, not rounded
 * @page_size: data bytes a page
 * @spare_size: spare bytes a page
 * @row_cycles: the cycles of a row address
 * @max_bad_blocks: the most that a LUN will ever have
 * @longest_us: the maximum time of each &enum onfi_work
 * @t_ccs_ns: the pause after a change of column
 * @timing_modes: a bit for each SDR mode
 * @model: its name, without padding
 * @onfi: there is a parameter page. If not, only the first five are known
 * @multi_lun: LUNs may overlap, and 78h tells them apart
 * @has_features: Get Features and Set Features exist
 */
struct onfi_geometry {
	u32 luns;
	u32 blocks;
	u32 pages;
	u32 page_size;
	u32 spare_size;
	u32 row_cycles;
	u32 max_bad_blocks;
	u32 longest_us[ONFI_ARRAY_WORKS];
	u32 t_ccs_ns;
	u32 timing_modes;
	char model[sizeof_field(struct nand_onfi_params, model) + 1];
	bool onfi;
	bool multi_lun;
	bool has_features;
};

/**
 * struct onfi_target - the LUNs behind one CE#
 * @package: its package
 * @index: its CE#
 * @turnstile: held by the LUN whose turn it is to start
 * @left: woken when a LUN ends its operation
 * @lock: guards @active, @readers and @needs_reset
 * @active: LUNs between the first and the last cycle of an operation
 * @readers: those of them that read
 * @needs_reset: a LUN has timed out, and may still be busy
 * @alone: the LUN that has had the target to itself throughout its operation,
 *	if one has; guarded by the bus
 */
struct onfi_target {
	struct onfi_package *package;
	unsigned int index;
	struct mutex turnstile;
	wait_queue_head_t left;
	raw_spinlock_t lock;
	unsigned int active;
	unsigned int readers;
	bool needs_reset;
	struct onfi_lun *alone;
};

/**
 * struct onfi_pace - when to look whether one kind of work is done
 * @first_look_ns: about as long as it has lately taken
 * @hits: how often in a row that was long enough
 */
struct onfi_pace {
	u32 first_look_ns;
	u32 hits;
};

/**
 * struct onfi_lun - one LUN
 * @chip: the LUN as the core sees it, with pages and blocks rounded up
 * @controller: its private controller, so that it shares no lock of the core's
 * @target: its target
 * @row: the row address of its first page
 * @lock: held for each MTD call; guards all that follows, and @chip
 * @scanned: the core is done identifying it, and sends only array operations
 * @ecc: see ecc.c
 * @pace: for each &enum onfi_work
 * @bbt: its bad blocks
 */
struct onfi_lun {
	struct nand_chip chip;
	struct nand_controller controller;
	struct onfi_target *target;
	u32 row;
	struct mutex lock;
	bool scanned;
	struct onfi_ecc ecc;
	struct onfi_pace pace[ONFI_ARRAY_WORKS];
	struct onfi_bbt bbt;
};

/**
 * struct onfi_package - a package and its MTD
 * @dev: the back end's device
 * @bus: the back end
 * @bus_lock: held for the cycles of one step, with one target selected
 * @geometry: of each target
 * @ntargets: targets that were found
 * @targets: them
 * @nluns: LUNs of all targets
 * @luns: them, in the order of the MTD
 * @mode: the SDR timing mode of the bus and of all targets
 * @use_pin: R/B# is consulted
 * @interleave: the LUNs of a target overlap; those of different ones always do
 * @error: once set, the answer to all I/O
 * @suspended: I/O waits on @resumed
 * @resumed: see @suspended
 * @stats_lock: guards the ECC statistics of @mtd
 * @mtd: the MTD
 */
struct onfi_package {
	struct device *dev;
	struct onfi_bus bus;
	struct mutex bus_lock;
	struct onfi_geometry geometry;
	unsigned int ntargets;
	struct onfi_target targets[ONFI_MAX_TARGETS];
	unsigned int nluns;
	struct onfi_lun *luns;
	unsigned int mode;
	bool use_pin;
	bool interleave;
	int error;
	bool suspended;
	wait_queue_head_t resumed;
	spinlock_t stats_lock;
	struct mtd_info mtd;
};

static inline struct onfi_package *onfi_package_of(const struct onfi_lun *lun)
{
	return lun->target->package;
}

/* A LUN's place in the MTD, which is how the log names it. */
static inline unsigned int onfi_lun_number(const struct onfi_lun *lun)
{
	return lun - onfi_package_of(lun)->luns;
}

int onfi_package_probe(struct device *dev, const struct onfi_bus *bus);
void onfi_package_shutdown(struct device *dev);
int onfi_discover(struct onfi_package *package);
int onfi_mtd_register(struct onfi_package *package);
void onfi_mtd_drain(struct onfi_package *package);
const struct mtd_pairing_scheme *onfi_pairing(struct onfi_package *package);

extern struct platform_driver onfi_mmio_driver;

/* sysfs.c */
extern const struct attribute_group *onfi_groups[];

#endif
