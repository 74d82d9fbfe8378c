// SPDX-License-Identifier: GPL-2.0
/* See nets.h. The firing rule is written out anew here, so that it is checked too. */

#include <linux/bitmap.h>
#include <linux/string.h>

#include "check.h"
#include "nets.h"

#define MOST_TRANSITIONS	9
#define SOURCES			2
#define VARS			3
#define SEARCH_TRANSITIONS	16

static void link_place(struct petri_arc *list, u32 place, u32 most, u64 *seed)
{
	while (list->weight.n && list->place != place)
		list++;
	list->place = place;
	list->weight.n = 1 + rnd(seed, most);
	list->weight.var = rnd(seed, 5) ? 0 : 1 + rnd(seed, VARS - 1);
}

/* Places are numbered as they are made, and a transition takes only from earlier ones. */
void random_net(struct petri_draft *draft, u64 *seed, bool obey_r1)
{
	u32 count = 1 + rnd(seed, obey_r1 ? MOST_TRANSITIONS : 5), places = SOURCES;

	petri_draft(draft, &(struct petri_net) { .nr_vars = VARS });
	for (u32 made = 0; made < count; made++) {
		struct petri_transition t = { "t" };
		u32 taken = 0, at = rnd(seed, made + 1);

		for (u32 arcs = rnd(seed, 4); arcs; arcs--) {
			u32 place = places - 1 - rnd(seed, 1 + rnd(seed, places));

			link_place(t.in, place, 2, seed);
			taken = max(taken, place);
		}
		if (!obey_r1 && taken + 1 < places && places > SOURCES)
			link_place(t.out, places - 1, 3, seed);
		for (u32 arcs = 1 + rnd(seed, 2); arcs; arcs--)
			link_place(t.out, places++, 3, seed);

		draft->transitions[made] = draft->transitions[at];
		draft->transitions[at] = t;
		draft->members[made] = BIT(made);
	}
	for (u32 place = 0; place < places; place++)
		draft->places[place] = (struct petri_place) { "p", place == places - 1 };
	draft->net.nr_places = places;
	draft->net.nr_transitions = count;
}

void make_weights_constant(struct petri_draft *draft)
{
	for (u32 t = 0; t < draft->net.nr_transitions; t++) {
		for (u32 i = 0; i < PETRI_MAX_ARCS; i++) {
			draft->transitions[t].in[i].weight.var = 0;
			draft->transitions[t].out[i].weight.var = 0;
		}
	}
}

void random_state(const struct petri_net *net, u64 *seed, struct petri_marking *marking,
		  struct petri_vars *vars)
{
	for (u32 place = 0; place < net->nr_places; place++)
		marking->tokens[place] = place < SOURCES ? rnd(seed, 12) : !rnd(seed, 3);
	for (u32 v = 0; v < PETRI_MAX_VARS; v++)
		vars->value[v] = rnd(seed, 3);
}

static u32 weight(const struct petri_arc *arc, const struct petri_vars *vars)
{
	return arc->weight.n * (arc->weight.var ? vars->value[arc->weight.var] : 1);
}

/* Returns false, with @marking spoilt, if it is not enabled. */
static bool fire(const struct petri_transition *t, struct petri_marking *marking,
		 const struct petri_vars *vars)
{
	for (u32 i = 0; i < PETRI_MAX_ARCS && t->in[i].weight.n; i++) {
		if (marking->tokens[t->in[i].place] < weight(&t->in[i], vars))
			return false;
		marking->tokens[t->in[i].place] -= weight(&t->in[i], vars);
	}
	for (u32 i = 0; i < PETRI_MAX_ARCS && t->out[i].weight.n; i++)
		marking->tokens[t->out[i].place] += weight(&t->out[i], vars);
	return true;
}

struct search {
	const struct petri_net *net;
	const struct petri_vars *vars;
	unsigned int goal;
	unsigned long common;
	bool found;
	DECLARE_BITMAP(seen, BIT(SEARCH_TRANSITIONS));
};

/* The marking follows from the set that has fired, so each set is visited once. */
static void visit(struct search *s, const struct petri_marking *marking, unsigned long fired)
{
	for (u32 t = 0; t < s->net->nr_transitions; t++) {
		const struct petri_transition *transition = &s->net->transitions[t];
		struct petri_marking next = *marking;
		const struct petri_arc *arc;

		if (fired & BIT(t) || !fire(transition, &next, s->vars))
			continue;
		petri_for_each_arc(arc, transition->out) {
			if (arc->place == s->goal) {
				s->common &= fired | BIT(t);
				s->found = true;
			}
		}
		if (!test_bit(fired | BIT(t), s->seen)) {
			__set_bit(fired | BIT(t), s->seen);
			visit(s, &next, fired | BIT(t));
		}
	}
}

bool search_net(const struct petri_net *net, const struct petri_marking *marking,
		const struct petri_vars *vars, unsigned int goal, unsigned long *common)
{
	struct search s = { .net = net, .vars = vars, .goal = goal, .common = ~0UL };

	CHECK_LE(net->nr_transitions, SEARCH_TRANSITIONS);
	visit(&s, marking, 0);
	*common = s.common;
	return s.found;
}

unsigned long replay_sequence(const struct petri_net *net, const struct petri_sequence *sequence,
			      struct petri_marking *marking, const struct petri_vars *vars)
{
	unsigned long fired = 0;

	for (u32 i = 0; i < sequence->length; i++) {
		CHECK(!(fired & BIT(sequence->transition[i])));
		CHECK(fire(&net->transitions[sequence->transition[i]], marking, vars));
		fired |= BIT(sequence->transition[i]);
	}
	return fired;
}
