/* SPDX-License-Identifier: GPL-2.0 */
/* The simulator's files in debugfs. */
#ifndef ONFI_SIM_DEBUGFS_H
#define ONFI_SIM_DEBUGFS_H

struct dentry;
struct sim_chip;

struct dentry *sim_debugfs_create(struct sim_chip *chip);
void sim_cycles_create(struct sim_chip *chip, struct dentry *dir);

#endif
