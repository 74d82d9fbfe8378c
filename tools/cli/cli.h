/* SPDX-License-Identifier: GPL-2.0 */
/* What the commands share: subcommands, their options and help, and messages. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include <linux/compiler.h>
#include <linux/types.h>

#define CLI_EXIT_FAILURE	1
#define CLI_EXIT_USAGE		2

/* The comments give the type of the variable. units.h describes the accepted syntax. */
enum cli_type {
	CLI_FLAG,	/* bool */
	CLI_TEXT,	/* const char * */
	CLI_NUMBER,	/* u32 */
	CLI_PERCENT,	/* u32 */
	CLI_SIZE,	/* u64, in bytes */
	CLI_TIME,	/* u64, in microseconds */
};

/**
 * struct cli_option - an option; a list of them ends with an empty one
 * @name: its long form, without the dashes
 * @letter: its short form, or 0
 * @type: an &enum cli_type
 * @value: the variable to set; it is left alone unless the option is given
 * @meta: stands for its argument in the help; NULL for a flag
 * @help: one line
 * @min: the least value
 * @max: the greatest; 0 for as much as the type holds
 * @usual_min: a shorter time is probably in the wrong unit, and gets a warning
 * @usual_max: likewise for a longer one, unless this is 0
 * @abbreviation: a prefix of @name that a release took for it, and that a newer option
 *	would make ambiguous; or NULL
 */
struct cli_option {
	const char *name;
	char letter;
	enum cli_type type;
	void *value;
	const char *meta;
	const char *help;
	u64 min;
	u64 max;
	u64 usual_min;
	u64 usual_max;
	const char *abbreviation;
};

/* For a deadline, a period or the like: no flash is so quick, so milliseconds were meant. */
#define CLI_USUAL_DEADLINE	.usual_min = 200

#define CLI_OPTION_LISTS	6

/**
 * struct cli_command - a subcommand
 * @name: as it is typed
 * @operands: for the help, as in "MTD [FILE]"
 * @min_operands: fewer are refused
 * @max_operands: more are refused
 * @summary: one line
 * @details: paragraphs for its own help, or NULL
 * @options: its option lists; --help and --version are added
 * @run: gets the operands, with NULL after the last; returns the exit status
 * @failure: the status of cli_die(), if not %CLI_EXIT_FAILURE
 * @misuse: the status of cli_misuse(), if not %CLI_EXIT_USAGE
 */
struct cli_command {
	const char *name;
	const char *operands;
	int min_operands;
	int max_operands;
	const char *summary;
	const char *details;
	const struct cli_option *options[CLI_OPTION_LISTS];
	int (*run)(char **operands);
	int failure;
	int misuse;
};

int cli_main(const char *program, const char *summary,
	     const struct cli_command *const *commands, int argc, char **argv);

__printf(1, 2) void cli_warn(const char *fmt, ...);
__printf(1, 2) _Noreturn void cli_die(const char *fmt, ...);
__printf(1, 2) _Noreturn void cli_misuse(const char *fmt, ...);

void *cli_alloc(size_t count, size_t size);
void *cli_grow(void *array, size_t count, size_t size);
__printf(1, 2) char *cli_format(const char *fmt, ...);

__printf(1, 2) void cli_confirm(const char *fmt, ...);

void cli_progress(const char *what, u64 done, u64 total);

#endif
