/* SPDX-License-Identifier: GPL-2.0 */
/* Random nets, and a search that knows nothing of derivation. */
#ifndef TEST_NETS_H
#define TEST_NETS_H

#include "tools/nets/model.h"

/* Acyclic, with nodes in no particular order; its last place is terminal. */
void random_net(struct petri_draft *draft, u64 *seed, bool obey_r1);
void make_weights_constant(struct petri_draft *draft);
void random_state(const struct petri_net *net, u64 *seed, struct petri_marking *marking,
		  struct petri_vars *vars);

/*
 * Tries every order in which no transition fires twice. Returns whether any fires a
 * producer of @goal; @common then has the transitions that all of those share.
 */
bool search_net(const struct petri_net *net, const struct petri_marking *marking,
		const struct petri_vars *vars, unsigned int goal, unsigned long *common);

/* Fails the test unless each step is enabled and new. Returns the set of them. */
unsigned long replay_sequence(const struct petri_net *net, const struct petri_sequence *sequence,
			      struct petri_marking *marking, const struct petri_vars *vars);

#endif
