/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An exhaustive search, by repeating a deterministic run until it has taken every
 * path: do { run, asking path_branch() at each choice } while (path_next()).
 */
#ifndef TEST_PATHS_H
#define TEST_PATHS_H

#include "check.h"

/* A number below @options. */
unsigned int path_branch(unsigned int options);
/*
 * Whether an earlier path has come to a state with this digest, and so has been through all
 * that can follow. The run may then stop.
 */
bool path_merges(u64 state);
/* Returns false after the last path, and is then ready for another search. */
bool path_next(void);

#endif
