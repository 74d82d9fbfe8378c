// SPDX-License-Identifier: GPL-2.0
/* The control device, which attaches and detaches disks, and admits I/O. */

#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "../uapi/pnftl-ctrl.h"
#include "control.h"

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
	int err;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;
	err = pnftl_slot_admit(&req, prepare);
	if (!err && copy_to_user(arg, &req, sizeof(req)))
		return -EFAULT;
	return err;
}

static long control_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	if (cmd == PNFTL_IOC_PREDICT)
		return control_admit((void __user *)arg, false);
	if (cmd == PNFTL_IOC_PREPARE)
		return file->f_mode & FMODE_WRITE ? control_admit((void __user *)arg, true) : -EBADF;
	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;

	switch (cmd) {
	case PNFTL_IOC_ATTACH:
		return control_attach((void __user *)arg);
	case PNFTL_IOC_DETACH:
		return control_detach((void __user *)arg);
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
