// SPDX-License-Identifier: GPL-2.0
/* The control device, which attaches and detaches disks, and admits I/O. */

#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/rwsem.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "../uapi/pnftl-ctrl.h"
#include "admit.h"
#include "blkdev.h"
#include "control.h"

/*
 * The disks that take questions. mtd_table_mutex would make a real-time caller
 * wait for the whole of another disk's attach.
 */
static struct pnftl_dev *disks[PNFTL_MAX_DISKS];
static DECLARE_RWSEM(disks_lock);

/**
 * pnftl_control_add() - let a disk be asked questions
 * @dev: published
 */
void pnftl_control_add(struct pnftl_dev *dev)
{
	down_write(&disks_lock);
	disks[dev->devnum] = dev;
	up_write(&disks_lock);
}

/**
 * pnftl_control_remove() - end that, and wait for the questions under way
 * @dev: created, whether or not it was added
 */
void pnftl_control_remove(struct pnftl_dev *dev)
{
	down_write(&disks_lock);
	if (disks[dev->devnum] == dev)
		disks[dev->devnum] = NULL;
	up_write(&disks_lock);
}

static int control_attach(struct pnftl_attach_req __user *arg)
{
	struct pnftl_attach_req *req = memdup_user(arg, sizeof(*req));
	int devnum = -EINVAL;

	if (IS_ERR(req))
		return PTR_ERR(req);
	if (!req->flags && strnlen(req->spec, sizeof(req->spec)) < sizeof(req->spec))
		devnum = pnftl_slot_attach(req->spec);
	kfree(req);
	return devnum < 0 ? devnum : put_user(devnum, &arg->disk);
}

static int control_detach(const struct pnftl_detach_req __user *arg)
{
	struct pnftl_detach_req req;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;
	return req.flags ? -EINVAL : pnftl_slot_detach(req.disk);
}

static int control_admit(struct pnftl_admit_req __user *arg, bool prepare)
{
	struct pnftl_admit_req req;
	int err = -ENODEV;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;

	down_read(&disks_lock);
	for (size_t i = 0; i < ARRAY_SIZE(disks); i++)
		if (disks[i] && pnftl_admit_matches(disks[i], &req))
			err = pnftl_admit(disks[i], &req, prepare);
	up_read(&disks_lock);

	if (!err && copy_to_user(arg, &req, sizeof(req)))
		return -EFAULT;
	return err;
}

static long control_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	void __user *req = (void __user *)arg;

	switch (cmd) {
	case PNFTL_IOC_PREDICT:
		return control_admit(req, false);
	case PNFTL_IOC_PREPARE:
		return file->f_mode & FMODE_WRITE ? control_admit(req, true) : -EBADF;
	case PNFTL_IOC_ATTACH:
		return capable(CAP_SYS_ADMIN) ? control_attach(req) : -EPERM;
	case PNFTL_IOC_DETACH:
		return capable(CAP_SYS_ADMIN) ? control_detach(req) : -EPERM;
	default:
		return -ENOTTY;
	}
}

static const struct file_operations control_fops = {
	.owner		= THIS_MODULE,
	.open		= nonseekable_open,
	.unlocked_ioctl	= control_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

static struct miscdevice control_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= PNFTL_CTRL_NAME,
	.fops	= &control_fops,
};

/**
 * pnftl_control_init() - add the control device
 *
 * Return: 0 or an error.
 */
int pnftl_control_init(void)
{
	return misc_register(&control_device);
}

/**
 * pnftl_control_exit() - remove it, if it was added
 */
void pnftl_control_exit(void)
{
	if (!IS_ERR_OR_NULL(control_device.this_device))
		misc_deregister(&control_device);
}
