// SPDX-License-Identifier: GPL-2.0
/*
 * The module: which MTDs become disks. Each mtd= parameter is a slot, which has
 * a disk whenever its MTD exists. The control device fills and empties slots too.
 * Slots change only under mtd_table_mutex.
 */

#define pr_fmt(fmt) "pnftl: " fmt

#include <linux/delay.h>
#include <linux/module.h>

#include "blkdev.h"
#include "compat.h"
#include "control.h"
#include "debugfs.h"

/* udev opens each new MTD, and each disk that was written to, for a moment. */
#define BUSY_TRIES	10
#define BUSY_WAIT_MS	50

static struct slot {
	const char *text;
	struct pnftl_config config;
	struct pnftl_dev *dev;
} slots[PNFTL_MAX_DISKS];
static unsigned int nr_slots;

/* Set once the MTDs that were there at load have been dealt with. */
static bool loaded;

#define for_each_slot(pos) \
	for (struct slot *pos = slots; pos < slots + nr_slots; pos++)

static bool wants(const struct slot *slot, const struct mtd_info *info)
{
	if (!slot->config.name)
		return false;
	if (slot->config.number >= 0)
		return info->index == slot->config.number;
	return !strcmp(info->name, slot->config.name);
}

static int claim(struct slot *slot, struct mtd_info *info)
{
	struct pnftl_dev *dev;

	if (slot->dev) {
		pr_err("mtd%d: has the same name as %s; give a number instead of \"%s\"\n",
		       info->index, slot->dev->mtd.name, info->name);
		return -EINVAL;
	}
	for_each_slot(other) {
		if (other->dev && pnftl_mtd_overlap(info, other->dev->mtd.info)) {
			pr_err("mtd%d: is in use by the disk of mtd=%s; name MTDs that do not overlap\n",
			       info->index, other->config.name);
			return -EBUSY;
		}
	}

	dev = pnftl_dev_create(info, &slot->config);
	if (IS_ERR(dev))
		return PTR_ERR(dev);
	slot->dev = dev;
	return 0;
}

static int attach(struct slot *slot)
{
	int err = pnftl_dev_attach(slot->dev);

	/* An MTD that goes away and comes back is not to be wiped again. */
	if (!err && slot->config.options.format == PNFTL_FORMAT_ALWAYS)
		slot->config.options.format = PNFTL_FORMAT_BLANK;
	return err;
}

static bool devnum_taken(int devnum)
{
	struct mtd_blktrans_dev *blk;

	list_for_each_entry(blk, &pnftl_blktrans.devs, list)
		if (blk->devnum == devnum)
			return true;
	return false;
}

/* An MTD that a parameter was refused gets that name when it is attached by hand. */
static int preferred_devnum(const struct slot *slot)
{
	for_each_slot(other)
		if (!other->dev && wants(other, slot->dev->mtd.info))
			return other - slots;
	return slot - slots;
}

/* The first parameter is pnftla, unless a removed disk of that name is still open. */
static int publish(struct slot *slot)
{
	int devnum = preferred_devnum(slot);
	int err;

	for (int spare = nr_slots; devnum_taken(devnum); spare++)
		devnum = spare;
	if (devnum >= PNFTL_MAX_DISKS) {
		pr_err("%s: no disk name is free; close the disks that were removed\n",
		       slot->dev->mtd.name);
		return -EBUSY;
	}
	err = pnftl_dev_publish(slot->dev, devnum);
	if (!err)
		pnftl_control_add(slot->dev);
	return err;
}

static void release(struct slot *slot)
{
	if (!slot->dev)
		return;
	pnftl_control_remove(slot->dev);
	pnftl_dev_destroy(slot->dev);
	slot->dev = NULL;
}

static void vacate(struct slot *slot)
{
	release(slot);
	pnftl_config_free(&slot->config);
	*slot = (struct slot) { };
}

static void pnftl_add_mtd(struct mtd_blktrans_ops *tr, struct mtd_info *info)
{
	if (!loaded)
		return;
	for_each_slot(slot) {
		if (!wants(slot, info) || claim(slot, info))
			continue;
		if (attach(slot) || publish(slot))
			release(slot);
	}
}

static void pnftl_remove_dev(struct mtd_blktrans_dev *blk)
{
	for_each_slot(slot) {
		if (!slot->dev || slot->dev->blk != blk)
			continue;
		/* Only a parameter waits for its MTD to come back. */
		if (slot->text)
			release(slot);
		else
			vacate(slot);
	}
}

static bool in_use(const struct slot *slot)
{
	pnftl_for_each_mtd(info)
		if (wants(slot, info) && pnftl_mtd_in_use(info))
			return true;
	return false;
}

/* Takes mtd_table_mutex, once the MTDs of some slots are free or udev has had its time. */
static void lock_when_free(const struct slot *first, unsigned int count)
{
	int tries = 0;

	mutex_lock(&mtd_table_mutex);
	for (const struct slot *slot = first; slot < first + count; slot++) {
		while (in_use(slot) && tries++ < BUSY_TRIES) {
			mutex_unlock(&mtd_table_mutex);
			msleep(BUSY_WAIT_MS);
			mutex_lock(&mtd_table_mutex);
		}
	}
}

static int claim_present(struct slot *slot)
{
	int err = 0;

	pnftl_for_each_mtd(info)
		if (!err && wants(slot, info))
			err = claim(slot, info);
	return err;
}

/* Returns -ENODEV, without a log line, if the MTD does not exist. */
static int fill(struct slot *slot)
{
	int err = claim_present(slot);

	if (err || !slot->dev)
		return err ?: -ENODEV;
	return attach(slot) ?: publish(slot);
}

static struct slot *vacant_slot(void)
{
	for_each_slot(slot)
		if (!slot->config.name)
			return slot;
	return nr_slots < ARRAY_SIZE(slots) ? &slots[nr_slots++] : NULL;
}

/**
 * pnftl_slot_attach() - make a disk of an MTD that exists
 * @spec: as for the mtd= parameter
 *
 * Return: the disk's number, -ENODEV, -ENOMEM, or another error after a log line.
 */
int pnftl_slot_attach(const char *spec)
{
	struct slot wanted = { }, *slot;
	int err;

	err = pnftl_config_parse(&wanted.config, spec);
	if (err) {
		vacate(&wanted);
		return err;
	}

	lock_when_free(&wanted, 1);
	slot = vacant_slot();
	if (slot) {
		*slot = wanted;
		err = fill(slot) ?: slot->dev->devnum;
	} else {
		pr_err("there can be only %zu disks; detach one\n", ARRAY_SIZE(slots));
		err = -EMFILE;
	}
	if (err < 0)
		vacate(slot ?: &wanted);
	mutex_unlock(&mtd_table_mutex);
	return err;
}

static int try_detach(unsigned int devnum)
{
	int err = -ENODEV;

	mutex_lock(&mtd_table_mutex);
	for_each_slot(slot) {
		if (!slot->dev || slot->dev->devnum != devnum)
			continue;
		err = pnftl_blkdev_shut(slot->dev) ? 0 : -EBUSY;
		if (!err)
			vacate(slot);
	}
	mutex_unlock(&mtd_table_mutex);
	return err;
}

/**
 * pnftl_slot_detach() - end a disk in order, and forget its MTD
 * @devnum: the disk's number
 *
 * Return: 0, -ENODEV, or -EBUSY if it stays open.
 */
int pnftl_slot_detach(unsigned int devnum)
{
	int err = try_detach(devnum);

	for (int tries = 0; err == -EBUSY && tries < BUSY_TRIES; tries++) {
		msleep(BUSY_WAIT_MS);
		err = try_detach(devnum);
	}
	return err;
}

/* Every MTD is checked before one is written to, and attached before one is visible. */
static int start_all_or_none(void)
{
	bool visible = false;
	int err;

	for_each_slot(slot) {
		err = claim_present(slot);
		if (err)
			return err;
	}
	for_each_slot(slot) {
		err = slot->dev ? attach(slot) : 0;
		if (err)
			return err;
	}
	for_each_slot(slot) {
		if (!slot->dev)
			continue;
		err = publish(slot);
		/* Once a disk may be open, the module has to stay. */
		if (err && !visible)
			return err;
		if (err)
			release(slot);
		visible = true;
	}
	return 0;
}

/*
 * Nobody can load a built-in pnftl again, so one refusal must cost neither the
 * other disks, of which one may be the root, nor the means to mend it.
 */
static int start_each(void)
{
	for_each_slot(slot)
		if (fill(slot))
			release(slot);
	return 0;
}

static bool waiting(const struct slot *slot)
{
	pnftl_for_each_mtd(info)
		if (wants(slot, info))
			return false;
	return slot->config.name;
}

static int start(void)
{
	int err;

	lock_when_free(slots, nr_slots);
	err = IS_BUILTIN(CONFIG_MTD_PNFTL) ? start_each() : start_all_or_none();
	for_each_slot(slot) {
		if (err)
			release(slot);
		else if (waiting(slot))
			pr_info("mtd=%s: no such MTD yet; waiting for it\n", slot->config.name);
	}
	loaded = !err;
	mutex_unlock(&mtd_table_mutex);
	return err;
}

static void free_configs(void)
{
	for_each_slot(slot)
		pnftl_config_free(&slot->config);
}

static void unregister(void)
{
	deregister_mtd_blktrans(&pnftl_blktrans);
	pnftl_debugfs_exit();
}

static int __init pnftl_init(void)
{
	int err;

	for_each_slot(slot) {
		err = pnftl_config_parse(&slot->config, slot->text);
		if (err && !IS_BUILTIN(CONFIG_MTD_PNFTL))
			goto out_configs;
		if (err)
			vacate(slot);
	}

	pnftl_blktrans.add_mtd = pnftl_add_mtd;
	pnftl_blktrans.remove_dev = pnftl_remove_dev;
	err = register_mtd_blktrans(&pnftl_blktrans);
	if (err)
		goto out_configs;
	pnftl_debugfs_init();

	err = start();
	if (!err) {
		/* Once a disk may be open, the module has to stay. */
		if (pnftl_control_init())
			pr_warn("cannot add the control device; only mtd= can attach disks\n");
		return 0;
	}
	unregister();
out_configs:
	free_configs();
	return err;
}
module_init(pnftl_init);

static void __exit pnftl_exit(void)
{
	pnftl_control_exit();
	unregister();
	free_configs();
}
module_exit(pnftl_exit);

/* Built in, this runs before there is an allocator. The text outlives us either way. */
static int add_slot(const char *text, const struct kernel_param *kp)
{
	if (nr_slots == ARRAY_SIZE(slots)) {
		pr_err("give mtd= at most %zu times\n", ARRAY_SIZE(slots));
		return -E2BIG;
	}
	slots[nr_slots++].text = text;
	return 0;
}

static const struct kernel_param_ops slot_ops = {
	.set = add_slot,
};

module_param_cb(mtd, &slot_ops, NULL, 0);
MODULE_PARM_DESC(mtd, "NUMBER|NAME[,OPTION...]: an MTD to make a disk of; repeatable\n"
	"\t\tAt format: scheme=NAME, capacity=PERCENT or max_write_us=US, reserve=PERCENT\n"
	"\t\tAt format, for scheme=hybrid: group_blocks=N, group_logs=M\n"
	"\t\tformat=blank|never|always, ro, pairing=auto|none|dist3|dist6\n"
	"\t\tThe chip's maxima: t_r=US, t_prog=US, t_bers=US, t_xfer=US\n"
	"\t\tAllowances on the wall clock: t_cpu=US, t_other=US\n"
	"\t\tatomic=PAGES, priority=1..99, patrol=SECONDS, wear_threshold=ERASES, check");

MODULE_DESCRIPTION("Petri-net flash translation layer, with a time bound for every request");
MODULE_LICENSE("GPL");
