/* SPDX-License-Identifier: GPL-2.0 */
/* The write net of Yoo, Lee and Hong, with the fixed costs of their Table 1. */
#ifndef NETS_PAPER_H
#define NETS_PAPER_H

#include "model.h"

extern const struct petri_net paper_net;

/* The same with 9, 7, 5, 3 or 1 transitions, as in their Figure 15. */
void paper_reduce(struct petri_draft *draft, unsigned int transitions);

#endif
