/* SPDX-License-Identifier: GPL-2.0 */
/* Drawing a net, in Graphviz's language. */
#ifndef PNFTL_PETRI_DOT_H
#define PNFTL_PETRI_DOT_H

#include <linux/compiler.h>

#include "petri.h"

typedef void (*petri_print_t)(void *ctx, const char *format, ...) __printf(2, 3);

void petri_dot(const struct petri_net *net, const struct petri_marking *marking,
	       petri_print_t print, void *ctx);

#endif
