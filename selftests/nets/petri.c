// SPDX-License-Identifier: GPL-2.0
/* The validator, and derivation against a search of every firing order. */

#include <linux/string.h>

#include "ktap.h"
#include "nets.h"

static const struct petri_vars no_vars;

static enum petri_flaw flaw_of(const struct petri_transition *transitions, u32 count)
{
	static const struct petri_place places[4];
	const struct petri_net net = {
		.places = places, .nr_places = ARRAY_SIZE(places),
		.transitions = transitions, .nr_transitions = count, .nr_vars = 2,
	};
	struct petri_graph graph;

	return petri_validate(&net, &graph);
}

#define FLAW_OF(...) ({							\
	const struct petri_transition transitions[] = { __VA_ARGS__ };	\
									\
	flaw_of(transitions, ARRAY_SIZE(transitions));			\
})

#define STEP(from, takes, to, gives) \
	{ .in = { PETRI_ARC(from, takes) }, .out = { PETRI_ARC(to, gives) } }

TEST(the_validator_names_each_flaw_of_a_net)
{
	const struct petri_net large = { .nr_places = PETRI_MAX_PLACES + 1 };
	struct petri_graph graph;

	CHECK_EQ(FLAW_OF(STEP(0, 1, 1, 2), STEP(1, 2, 2, 1)), PETRI_SOUND);

	CHECK_EQ(petri_validate(&large, &graph), PETRI_MALFORMED);
	CHECK_EQ(FLAW_OF(STEP(0, 1, 4, 1)), PETRI_MALFORMED);
	CHECK_EQ(FLAW_OF({ .in = { PETRI_ARC(0, 1), PETRI_ARC(0, 1) } }), PETRI_MALFORMED);
	CHECK_EQ(FLAW_OF({ .in = { PETRI_VAR_ARC(0, 2) } }), PETRI_MALFORMED);
	CHECK_EQ(FLAW_OF({ .cost = { PETRI_VAR(2) } }), PETRI_MALFORMED);

	CHECK_EQ(FLAW_OF(STEP(0, 1, 2, 1), STEP(1, 1, 2, 1)), PETRI_BREAKS_R1);

	CHECK_EQ(FLAW_OF(STEP(0, 1, 0, 1)), PETRI_CYCLIC);
	CHECK_EQ(FLAW_OF(STEP(0, 1, 1, 1), STEP(1, 1, 2, 1), STEP(2, 1, 0, 1)), PETRI_CYCLIC);

	CHECK_EQ(FLAW_OF(STEP(0, 1, 1, 1), STEP(1, 2, 2, 1)), PETRI_BREAKS_R2);
	/* Each consumer alone is served, but the last needs the other as well. */
	CHECK_EQ(FLAW_OF(STEP(0, 1, 1, 1), STEP(1, 1, 2, 1),
			 { .in = { PETRI_ARC(1, 1), PETRI_ARC(2, 1) } }), PETRI_BREAKS_R2);
	CHECK_EQ(FLAW_OF(STEP(0, 1, 1, 1), STEP(1, 1, 2, 1), STEP(1, 1, 3, 1)), PETRI_SOUND);
}

/* Every sequence that marks the goal has all the transitions that derivation chose. */
TEST(derivation_finds_the_least_sequence_whenever_a_search_finds_any)
{
	u32 feasible = 0, infeasible = 0, longest = 0;
	u64 seed = test_seed;

	for (u32 round = 0; round < (soak ? 200000 : 20000); round++) {
		struct petri_marking marking = { 0 };
		struct petri_sequence sequence;
		struct petri_graph graph;
		struct petri_draft draft;
		struct petri_vars vars;
		unsigned long common;
		u32 goal;

		context("round %u", round);
		random_net(&draft, &seed, true);
		random_state(&draft.net, &seed, &marking, &vars);
		goal = draft.net.nr_places - 1;
		CHECK(petri_validate(&draft.net, &graph) != PETRI_BREAKS_R1);

		if (!search_net(&draft.net, &marking, &vars, goal, &common)) {
			CHECK(!petri_derive(&graph, &marking, &vars, goal, &sequence));
			infeasible++;
			continue;
		}
		CHECK(petri_derive(&graph, &marking, &vars, goal, &sequence));
		CHECK_EQ(replay_sequence(&draft.net, &sequence, &marking, &vars), common);
		CHECK_EQ(sequence.transition[sequence.length - 1], graph.producer[goal]);
		longest = max_t(u32, longest, sequence.length);
		feasible++;
	}
	note("%u feasible, %u not, and the longest has %u steps", feasible, infeasible, longest);
	CHECK_GT(min(feasible, infeasible), (feasible + infeasible) / 10);
	CHECK_GT(longest, 5);
}

TEST(a_sound_net_with_constant_weights_needs_only_its_sources_filled)
{
	u64 seed = test_seed;
	u32 sound = 0;

	while (sound < 2000) {
		struct petri_marking marking = { 0 };
		struct petri_sequence sequence;
		struct petri_graph graph;
		struct petri_draft draft;

		random_net(&draft, &seed, true);
		make_weights_constant(&draft);
		if (petri_validate(&draft.net, &graph) != PETRI_SOUND)
			continue;
		for (u32 place = 0; place < draft.net.nr_places; place++)
			marking.tokens[place] = graph.producer[place] == PETRI_NONE ? 100 : 0;
		CHECK(petri_derive(&graph, &marking, &no_vars, draft.net.nr_places - 1, &sequence));
		sound++;
	}
}
