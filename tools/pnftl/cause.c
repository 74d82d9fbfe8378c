// SPDX-License-Identifier: GPL-2.0
/* The core's log lines; cause.h has the idea. */

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <linux/kernel.h>
#include <linux/printk.h>

#include "cli/cli.h"
#include "cause.h"

#define PREFIX		"pnftl: "
#define LINE_BYTES	(PATH_MAX + 512)

static const struct {
	const char *module;
	const char *command;
} wordings[] = {
	{ "save a dump, and use format=always to start anew",
	  "'pnftl extract' saves what is left, and 'pnftl format' starts anew" },
	{ "flash_erase or format=always", "'pnftl format'" },
	{ "format=never forbids a format; attach it once without that",
	  "--no-format was given; use 'pnftl format' first" },
	{ "ro forbids a format; attach it once without that",
	  "it is only to be read; 'pnftl format' makes one" },
	{ "give the option ro", "give --read-only" },
	{ "attach it with ro", "attach it with --read-only" },
	{ " capacity=", " --capacity=" },
	{ " max_write_us=", " --max-write=" },
	{ " atomic=;", " --atomic;" },
	{ " atomic=", " --atomic=" },
	{ "group_blocks=", "--group-blocks=" },
	{ "group_logs=", "--group-logs=" },
	{ " scheme=", " --scheme=" },
	{ " pairing=", " --pairing=" },
};

static char kept[LINE_BYTES];

void cause_forget(void)
{
	kept[0] = '\0';
}

void cause_note(const char *line)
{
	size_t used = 0;

	if (strncmp(line, PREFIX, strlen(PREFIX)))
		return;

	for (line += strlen(PREFIX); *line && *line != '\n' && used < sizeof(kept) - 1;) {
		size_t i = 0;

		while (i < ARRAY_SIZE(wordings) &&
		       strncmp(line, wordings[i].module, strlen(wordings[i].module)))
			i++;
		if (i < ARRAY_SIZE(wordings) && used + strlen(wordings[i].command) < sizeof(kept)) {
			used = stpcpy(kept + used, wordings[i].command) - kept;
			line += strlen(wordings[i].module);
		} else {
			kept[used++] = *line++;
		}
	}
	kept[used] = '\0';
}

void shim_log(const char *fmt, ...)
{
	char line[LINE_BYTES];
	va_list args;

	va_start(args, fmt);
	vsnprintf(line, sizeof(line), fmt, args);
	va_end(args);
	cause_note(line);
}

const char *cause_text(void)
{
	return kept[0] ? kept : NULL;
}

void cause_die(const char *name, int err)
{
	if (kept[0])
		cli_die("%s", kept);
	cli_die("%s: %s", name, strerror(-err));
}
