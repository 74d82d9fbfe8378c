// SPDX-License-Identifier: GPL-2.0
/*
 * The firing rule, and the shortest sequence that marks a goal place.
 *
 * A place that lacks tokens has only one producer (R1), so every feasible
 * sequence contains that producer, and there is nothing to search for. What a
 * depth-first walk from the goal collects is therefore the least sequence. In
 * an acyclic net the order of firings cannot matter to feasibility, so if a
 * place still lacks tokens after its producer has fired, there is none (R2).
 */

#include <linux/bitops.h>

#include "petri.h"

/**
 * petri_lacking() - find what keeps a transition from firing
 * @t: the transition
 * @marking: the tokens at hand
 * @vars: the values of the net's variables
 *
 * Return: the first input place with too few tokens, or -1 if @t is enabled.
 */
int petri_lacking(const struct petri_transition *t,
		  const struct petri_marking *marking,
		  const struct petri_vars *vars)
{
	const struct petri_arc *arc;

	petri_for_each_arc(arc, t->in)
		if (marking->tokens[arc->place] < petri_amount(arc->weight, vars))
			return arc->place;
	return -1;
}

/**
 * petri_fire() - move the tokens of an enabled transition
 * @t: the transition; its function is not called
 * @marking: changed in place
 * @vars: the values of the net's variables
 */
void petri_fire(const struct petri_transition *t, struct petri_marking *marking,
		const struct petri_vars *vars)
{
	const struct petri_arc *arc;

	petri_for_each_arc(arc, t->in)
		marking->tokens[arc->place] -= petri_amount(arc->weight, vars);
	petri_for_each_arc(arc, t->out)
		marking->tokens[arc->place] += petri_amount(arc->weight, vars);
}

/**
 * petri_derive() - find the shortest sequence that puts new tokens in a place
 * @graph: an acyclic net that obeys R1
 * @arrival: the marking to start from
 * @vars: the values of the net's variables, for the whole sequence
 * @goal: the place
 * @sequence: the result; its last transition is the producer of @goal
 *
 * Each transition is pushed and popped at most once, and is looked at once more
 * for each of its inputs, so the time is linear in the size of the net.
 *
 * Return: false if no sequence does it without firing a transition twice.
 */
bool petri_derive(const struct petri_graph *graph,
		  const struct petri_marking *arrival,
		  const struct petri_vars *vars, unsigned int goal,
		  struct petri_sequence *sequence)
{
	const struct petri_transition *all = graph->net->transitions;
	struct petri_marking marking = *arrival;
	u8 stack[PETRI_MAX_TRANSITIONS];
	unsigned int depth = 0;
	unsigned long used = 0;
	int wanted = goal;

	sequence->length = 0;
	do {
		if (wanted >= 0) {
			u8 t = graph->producer[wanted];

			if (t == PETRI_NONE || (used & BIT(t)))
				return false;
			used |= BIT(t);
			stack[depth++] = t;
		}

		wanted = petri_lacking(&all[stack[depth - 1]], &marking, vars);
		if (wanted < 0) {
			petri_fire(&all[stack[--depth]], &marking, vars);
			sequence->transition[sequence->length++] = stack[depth];
		}
	} while (depth);

	return true;
}
