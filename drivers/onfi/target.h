/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sharing the bus and the targets, and waiting for them.
 *
 * An operation is onfi_begin(), its cycles with onfi_wait() among them, and
 * onfi_end(). It holds the bus throughout, except inside onfi_wait().
 */
#ifndef ONFI_TARGET_H
#define ONFI_TARGET_H

#include "package.h"

void onfi_target_init(struct onfi_package *package, unsigned int index);
void onfi_take_bus(struct onfi_target *target);
void onfi_release_bus(struct onfi_target *target);
void onfi_protect(struct onfi_package *package, bool on);
int onfi_restart_targets(struct onfi_package *package);

int onfi_begin(struct onfi_lun *lun, enum onfi_work work);
void onfi_end(struct onfi_lun *lun, enum onfi_work work, int err);

/* These need the bus. */
void onfi_command(struct onfi_package *package, u8 opcode);
void onfi_command_at(struct onfi_package *package, u8 opcode, u8 address);
void onfi_send_row(struct onfi_package *package, u32 row);
void onfi_read_bytes(struct onfi_package *package, void *buf, unsigned int len);
int onfi_lun_status(struct onfi_lun *lun);
int onfi_wait(struct onfi_lun *lun, enum onfi_work work, unsigned int timeout_ms);
int onfi_wait_target(struct onfi_target *target, unsigned int timeout_ms);
int onfi_reset(struct onfi_target *target);
void onfi_set_bus_mode(struct onfi_package *package, unsigned int mode);

#endif
