/* SPDX-License-Identifier: GPL-2.0 */
/* /dev/pnftl_ctrl; uapi/pnftl-ctrl.h has the contract. */
#ifndef PNFTL_CONTROL_H
#define PNFTL_CONTROL_H

#include "../uapi/pnftl-admit.h"

int pnftl_control_init(void);
void pnftl_control_exit(void);

/* main.c, for the control device. They take mtd_table_mutex. */
int pnftl_slot_attach(const char *spec);
int pnftl_slot_detach(unsigned int devnum);
int pnftl_slot_admit(struct pnftl_admit_req *req, bool prepare);

#endif
