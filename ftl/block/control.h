/* SPDX-License-Identifier: GPL-2.0 */
/* /dev/pnftl_ctrl; uapi/pnftl-ctrl.h has the contract. */
#ifndef PNFTL_CONTROL_H
#define PNFTL_CONTROL_H

struct pnftl_dev;

int pnftl_control_init(void);
void pnftl_control_exit(void);
void pnftl_control_add(struct pnftl_dev *dev);
void pnftl_control_remove(struct pnftl_dev *dev);

/* main.c, for the control device. They take mtd_table_mutex. */
int pnftl_slot_attach(const char *spec);
int pnftl_slot_detach(unsigned int devnum);

#endif
