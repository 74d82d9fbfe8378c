// SPDX-License-Identifier: GPL-2.0
/* See paths.h. */

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "paths.h"

#define MAX_CHOICES	4000

static u8 taken[MAX_CHOICES], offered[MAX_CHOICES];
static u32 length, at;
static void *states;

unsigned int path_branch(unsigned int options)
{
	CHECK(at < MAX_CHOICES);
	if (at == length) {
		taken[at] = 0;
		offered[length++] = options;
	}
	CHECK_EQ(offered[at], options);
	return taken[at++];
}

static int compare_states(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(u64));
}

bool path_merges(u64 state)
{
	u64 *copy;

	/* Up to its last choice, a path only retraces the one before it. */
	if (at < length)
		return false;
	if (tfind(&state, &states, compare_states))
		return true;
	copy = malloc(sizeof(*copy));
	*copy = state;
	CHECK(tsearch(copy, &states, compare_states));
	return false;
}

bool path_next(void)
{
	char text[MAX_CHOICES + 1] = "";

	while (length && ++taken[length - 1] == offered[length - 1])
		length--;
	at = 0;
	if (!length) {
		tdestroy(states, free);
		states = NULL;
	}

	for (u32 i = 0; i < length; i++)
		text[i] = taken[i] < 10 ? '0' + taken[i] : 'a' + taken[i] - 10;
	context("path %s", text);
	return length;
}
