/* SPDX-License-Identifier: GPL-2.0 */
/* What the SPIN models call. */
#ifndef MODEL_GLUE_H
#define MODEL_GLUE_H

#include "protocol.h"

bool model_allows(short position, enum sim_event event, unsigned int lun);
int model_step(struct sim_protocol *chip, short *position, enum sim_event event,
	       unsigned int lun);

#endif
