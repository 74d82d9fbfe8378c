// SPDX-License-Identifier: GPL-2.0
/* See paths.h. */

#include "paths.h"

#define MAX_CHOICES	4000

static u8 taken[MAX_CHOICES], offered[MAX_CHOICES];
static u32 length, at;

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

bool path_next(void)
{
	char text[MAX_CHOICES + 1] = "";

	while (length && ++taken[length - 1] == offered[length - 1])
		length--;
	at = 0;

	for (u32 i = 0; i < length; i++)
		text[i] = taken[i] < 10 ? '0' + taken[i] : 'a' + taken[i] - 10;
	context("path %s", text);
	return length;
}
