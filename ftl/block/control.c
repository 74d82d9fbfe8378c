// SPDX-License-Identifier: GPL-2.0
/*
 * The control device, /dev/pnftl_ctrl. Its ioctls attach, detach and sanitize disks, reserve
 * partitions, and ask for the bounds of future I/O. The headers in ftl/uapi/ define them.
 * This file checks permissions and copies the arguments, and leaves the work to main.c,
 * sanitize.c, reservation.c and admit.c.
 */

#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/srcu.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "admit.h"
#include "control.h"
#include "frontend.h"
#include "reservation.h"
#include "sanitize.h"

/*
 * The disks that the ioctls can be asked about. Changes hold mtd_table_mutex. Readers use
 * SRCU, so that a real-time caller never waits for another disk's attach or detach.
 */
static struct pnftl_dev __rcu *disks[PNFTL_MAX_DISKS];
DEFINE_STATIC_SRCU(disks_srcu);

static const struct pnftl_control_ops *control_ops;

/**
 * struct control_file - the state of one open file of the control device
 * @lock: protects @last_attach, since several threads can share the file
 * @last_attach: the result of the last attach through this file
 * @sanitize_lock: protects @sanitize
 * @sanitize: the last request to sanitize a disk through this file
 */
struct control_file {
	spinlock_t lock;	/* protects last_attach */
	struct pnftl_attach_result last_attach;
	struct mutex sanitize_lock;	/* protects sanitize */
	struct pnftl_sanitize sanitize;
};

/**
 * pnftl_control_add() - make a disk available to the admission ioctls
 * @dev: a published disk
 */
void pnftl_control_add(struct pnftl_dev *dev)
{
	rcu_assign_pointer(disks[dev->devnum], dev);
}

/**
 * pnftl_control_remove() - undo pnftl_control_add(), and wait for running ioctls
 * @dev: a disk, which need not have been added
 */
void pnftl_control_remove(struct pnftl_dev *dev)
{
	if (rcu_access_pointer(disks[dev->devnum]) != dev)
		return;
	RCU_INIT_POINTER(disks[dev->devnum], NULL);
	synchronize_srcu(&disks_srcu);
}

static int control_attach(struct control_file *ctl, struct pnftl_attach_req __user *arg)
{
	struct pnftl_attach_req *req = memdup_user(arg, sizeof(*req));
	struct pnftl_attach_result result = { };
	int devnum = -EINVAL;

	if (IS_ERR(req)) {
		devnum = PTR_ERR(req);
	} else {
		if (!req->flags && strnlen(req->spec, sizeof(req->spec)) < sizeof(req->spec))
			devnum = control_ops->attach(req->spec, &result);
		kfree(req);
	}

	spin_lock(&ctl->lock);
	ctl->last_attach = result;
	spin_unlock(&ctl->lock);

	if (devnum < 0)
		return devnum;
	return put_user(devnum, &arg->disk);
}

static int control_attach_result(struct control_file *ctl, struct pnftl_attach_result __user *arg)
{
	struct pnftl_attach_result result;

	spin_lock(&ctl->lock);
	result = ctl->last_attach;
	spin_unlock(&ctl->lock);

	if (copy_to_user(arg, &result, sizeof(result)))
		return -EFAULT;
	return 0;
}

static int control_detach(const struct pnftl_detach_req __user *arg)
{
	struct pnftl_detach_req req;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;
	if (req.flags)
		return -EINVAL;
	return control_ops->detach(req.disk);
}

static struct pnftl_dev *disk_by_number(u32 devnum)
{
	return srcu_dereference(disks[devnum], &disks_srcu);
}

static struct pnftl_dev *find_disk(u32 major, u32 minor)
{
	for (u32 devnum = 0; devnum < ARRAY_SIZE(disks); devnum++) {
		struct pnftl_dev *dev = disk_by_number(devnum);

		if (dev && pnftl_admit_matches(dev, major, minor))
			return dev;
	}
	return NULL;
}

static int control_admit(struct pnftl_admit_req __user *arg, bool prepare)
{
	struct pnftl_admit_req req;
	struct pnftl_dev *dev;
	int idx, err;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;

	idx = srcu_read_lock(&disks_srcu);
	dev = find_disk(req.major, req.minor);
	err = dev ? pnftl_admit(dev, &req, prepare) : -ENODEV;
	srcu_read_unlock(&disks_srcu, idx);

	if (!err && copy_to_user(arg, &req, sizeof(req)))
		return -EFAULT;
	return err;
}

static int control_reserve(struct pnftl_reserve_req __user *arg, bool may_change)
{
	struct pnftl_reserve_req req;
	struct pnftl_dev *dev;
	int idx, err;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;
	if (!may_change && req.flags != PNFTL_RESERVE_ASK)
		return -EBADF;

	idx = srcu_read_lock(&disks_srcu);
	dev = find_disk(req.major, req.minor);
	err = dev ? pnftl_reserve(dev, &req) : -ENODEV;
	srcu_read_unlock(&disks_srcu, idx);

	if ((!err || err == -ENOSPC) && copy_to_user(arg, &req, sizeof(req)))
		return -EFAULT;
	return err;
}

static int control_sanitize(struct control_file *ctl, const struct pnftl_sanitize_req __user *arg)
{
	struct pnftl_sanitize_req req;
	struct pnftl_dev *dev;
	int idx, err;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;
	if (req.flags)
		return -EINVAL;
	if (req.disk >= ARRAY_SIZE(disks))
		return -ENODEV;

	mutex_lock(&ctl->sanitize_lock);
	idx = srcu_read_lock(&disks_srcu);
	dev = disk_by_number(array_index_nospec(req.disk, ARRAY_SIZE(disks)));
	err = dev ? pnftl_sanitize_start(&ctl->sanitize, dev) : -ENODEV;
	srcu_read_unlock(&disks_srcu, idx);
	mutex_unlock(&ctl->sanitize_lock);
	return err;
}

static int control_sanitize_status(struct control_file *ctl,
				   struct pnftl_sanitize_status __user *arg)
{
	struct pnftl_sanitize_status status = { };
	int idx, err;

	mutex_lock(&ctl->sanitize_lock);
	idx = srcu_read_lock(&disks_srcu);
	err = pnftl_sanitize_status(&ctl->sanitize, disk_by_number(ctl->sanitize.devnum), &status);
	srcu_read_unlock(&disks_srcu, idx);
	mutex_unlock(&ctl->sanitize_lock);

	if (!err && copy_to_user(arg, &status, sizeof(status)))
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
		if (!(file->f_mode & FMODE_WRITE))
			return -EBADF;
		return control_admit(req, true);
	case PNFTL_IOC_RESERVE:
		return control_reserve(req, file->f_mode & FMODE_WRITE);
	case PNFTL_IOC_ATTACH:
		if (!capable(CAP_SYS_ADMIN))
			return -EPERM;
		return control_attach(file->private_data, req);
	case PNFTL_IOC_ATTACH_RESULT:
		return control_attach_result(file->private_data, req);
	case PNFTL_IOC_DETACH:
		if (!capable(CAP_SYS_ADMIN))
			return -EPERM;
		return control_detach(req);
	case PNFTL_IOC_SANITIZE:
		if (!capable(CAP_SYS_ADMIN))
			return -EPERM;
		return control_sanitize(file->private_data, req);
	case PNFTL_IOC_SANITIZE_STATUS:
		return control_sanitize_status(file->private_data, req);
	default:
		return -ENOTTY;
	}
}

static int control_open(struct inode *inode, struct file *file)
{
	struct control_file *ctl = kzalloc(sizeof(*ctl), GFP_KERNEL);

	if (!ctl)
		return -ENOMEM;
	spin_lock_init(&ctl->lock);
	mutex_init(&ctl->sanitize_lock);
	file->private_data = ctl;
	return nonseekable_open(inode, file);
}

static int control_release(struct inode *inode, struct file *file)
{
	struct control_file *ctl = file->private_data;
	int idx;

	idx = srcu_read_lock(&disks_srcu);
	pnftl_sanitize_cancel(&ctl->sanitize, disk_by_number(ctl->sanitize.devnum));
	srcu_read_unlock(&disks_srcu, idx);
	pnftl_sanitize_wait(&ctl->sanitize);
	kfree(ctl);
	return 0;
}

static const struct file_operations control_fops = {
	.owner		= THIS_MODULE,
	.open		= control_open,
	.release	= control_release,
	.unlocked_ioctl	= control_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

static struct miscdevice control_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= PNFTL_CTRL_NAME,
	.fops	= &control_fops,
};

/**
 * pnftl_control_init() - register the control device
 * @ops: the functions that attach and detach disks
 *
 * Return: 0, or the error of misc_register().
 */
int pnftl_control_init(const struct pnftl_control_ops *ops)
{
	control_ops = ops;
	return misc_register(&control_device);
}

/**
 * pnftl_control_exit() - remove the control device, if it was registered
 */
void pnftl_control_exit(void)
{
	if (!IS_ERR_OR_NULL(control_device.this_device))
		misc_deregister(&control_device);
}
