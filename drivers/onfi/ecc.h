/* SPDX-License-Identifier: GPL-2.0 */
/* A LUN's error-correcting code. The LUN's lock guards it. */
#ifndef ONFI_ECC_H
#define ONFI_ECC_H

#include <linux/types.h>

struct onfi_lun;

/**
 * struct onfi_ecc - the page that last crossed the bus with ECC
 * @page: its data and spare area, as they were on the bus
 * @codes: what that data encodes to, step by step
 * @just_read: it was a read, and both are whole
 */
struct onfi_ecc {
	u8 *page;
	u8 *codes;
	bool just_read;
};

int onfi_ecc_choose(struct onfi_lun *lun);
int onfi_ecc_start(struct onfi_lun *lun);

#endif
