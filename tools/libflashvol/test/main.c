// SPDX-License-Identifier: GPL-2.0
/* The conformance test as a command, for guests and boards. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "conformance.h"

int main(int argc, char **argv)
{
	if (argc != 3 || strcmp(argv[1], "--erase")) {
		fputs("Usage: [SEED=N] flashvol-conformance --erase VOLUME\n"
		      "Destroys what the volume holds. It needs three erase units of 4 KiB or more.\n",
		      stderr);
		return 2;
	}
	conform(argv[2], strtoul(getenv("SEED") ?: "1", NULL, 0), true);
	return 0;
}
