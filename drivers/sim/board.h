/* SPDX-License-Identifier: GPL-2.0 */
/* The wiring between the simulated chip and onfi_nand. There is one board. */
#ifndef ONFI_SIM_BOARD_H
#define ONFI_SIM_BOARD_H

struct sim_chip;

int sim_board_add(struct sim_chip *chip, const char *wiring);
void sim_board_remove(void);

#endif
