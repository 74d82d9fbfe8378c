/* SPDX-License-Identifier: GPL-2.0 */
/* A net in the Petri Net Markup Language of ISO/IEC 15909-2, as a place/transition net. */
#ifndef PNFTL_PETRI_PNML_H
#define PNFTL_PETRI_PNML_H

#include "dot.h"

void petri_pnml(const struct petri_net *net, const struct petri_marking *marking,
		const struct petri_vars *vars, petri_print_t print, void *ctx);

#endif
