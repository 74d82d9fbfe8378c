// SPDX-License-Identifier: GPL-2.0
/* pnftl(8), which runs the same core as the module. */

#include <stdarg.h>
#include <stdio.h>

#include <linux/printk.h>

#include "cli/cli.h"

void shim_log(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vfprintf(stderr, fmt, args);
	va_end(args);
}

static const struct cli_command *const commands[] = {
	NULL
};

int main(int argc, char **argv)
{
	return cli_main("pnftl", "Manages pnftl disks on raw NAND flash", commands, argc, argv);
}
