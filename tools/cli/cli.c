// SPDX-License-Identifier: GPL-2.0
/*
 * The command-line framework of pnftl(8) and flashvol(8).
 *
 * A program is a list of subcommands, and each subcommand has tables of options.
 * From those tables this file parses the arguments, checks their ranges and prints
 * the help. It also has the functions that report errors and progress. The
 * commands are short-lived, so most errors end the process through cli_die().
 */

#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "cli.h"
#include "units.h"

#define MAX_OPTIONS	64
/* getopt_long() returns this plus an option's index, which no letter can equal. */
#define FIRST_OPTION	256

/*
 * Progress is redrawn in place on a terminal. A file gets a new line each time, so
 * less often.
 */
#define TERMINAL_PROGRESS_MS	200
#define LOG_PROGRESS_MS		5000

static const char *program_name = "pnftl";
static const struct cli_command *current;
static bool progress_shown;

static void end_progress(void)
{
	if (progress_shown)
		fputs("\r\033[K", stderr);
	progress_shown = false;
}

static __printf(1, 0) void print_message(const char *fmt, va_list args)
{
	end_progress();
	fflush(stdout);
	fprintf(stderr, "%s: ", program_name);
	vfprintf(stderr, fmt, args);
}

#define print_varargs(fmt) ({		\
	va_list args;			\
					\
	va_start(args, fmt);		\
	print_message(fmt, args);	\
	va_end(args);			\
})

/**
 * cli_warn() - Print a line on stderr, after the program's name.
 * @fmt: a printf() format, without a newline
 * @...: its arguments
 */
void cli_warn(const char *fmt, ...)
{
	print_varargs(fmt);
	fputc('\n', stderr);
}

/**
 * cli_die() - Print an error and exit with the command's failure status.
 * @fmt: a printf() format, without a newline
 * @...: its arguments
 */
void cli_die(const char *fmt, ...)
{
	print_varargs(fmt);
	fputc('\n', stderr);
	exit(current && current->failure ? current->failure : CLI_EXIT_FAILURE);
}

/**
 * cli_misuse() - Print a usage error, point to --help, and exit.
 * @fmt: a printf() format, without a newline
 * @...: its arguments
 */
void cli_misuse(const char *fmt, ...)
{
	print_varargs(fmt);
	fprintf(stderr, "\nTry '%s%s%s --help'.\n", program_name, current ? " " : "",
		current ? current->name : "");
	exit(current && current->misuse ? current->misuse : CLI_EXIT_USAGE);
}

/**
 * cli_alloc() - Allocate a zeroed array, or die.
 * @count: the number of elements, which may be 0
 * @size: the size of one
 *
 * Return: the array, which the caller frees.
 */
void *cli_alloc(size_t count, size_t size)
{
	void *memory = calloc(count ?: 1, size ?: 1);

	if (!memory)
		cli_die("out of memory");
	return memory;
}

/**
 * cli_grow() - Make room for one more element in an array, or die.
 * @array: NULL, or the result of an earlier call
 * @count: the number of elements in use
 * @size: the size of one
 *
 * The capacity is not stored. It doubles whenever @count + 1 is a power of two, so
 * this must be called before every append.
 *
 * Return: the array, which may have moved.
 */
void *cli_grow(void *array, size_t count, size_t size)
{
	if (!(count & (count + 1)))
		array = reallocarray(array, 2 * (count + 1), size);
	if (!array)
		cli_die("out of memory");
	return array;
}

/**
 * cli_format() - Format a string into new memory, or die.
 * @fmt: a printf() format
 * @...: its arguments
 *
 * Return: the string, which the caller frees.
 */
char *cli_format(const char *fmt, ...)
{
	va_list args;
	char *text;
	int length;

	va_start(args, fmt);
	length = vasprintf(&text, fmt, args);
	va_end(args);
	if (length < 0)
		cli_die("out of memory");
	return text;
}

/**
 * cli_confirm() - Ask a question on stderr, and die unless stdin answers yes.
 * @fmt: a printf() format for the question
 * @...: its arguments
 *
 * The command must have a --yes option, because the error recommends it.
 */
void cli_confirm(const char *fmt, ...)
{
	char answer[16];

	print_varargs(fmt);
	fputs(" [y/N] ", stderr);
	if (!fgets(answer, sizeof(answer), stdin)) {
		fputc('\n', stderr);
		cli_die("no answer, so nothing was changed; give --yes to go on without asking");
	}
	answer[strcspn(answer, " \t\r\n")] = '\0';
	if (strcasecmp(answer, "y") && strcasecmp(answer, "yes"))
		cli_die("nothing was changed");
}

/**
 * cli_progress() - Show the progress of long work on stderr.
 * @what: the name of the work
 * @done: how much is finished; passing @total ends the display
 * @total: how much there is
 *
 * The output is rate-limited, so this may be called for every step.
 */
void cli_progress(const char *what, u64 done, u64 total)
{
	static int terminal = -1;
	static u64 last_ms;
	struct timespec now;
	u64 now_ms;

	if (done >= total) {
		end_progress();
		last_ms = 0;
		return;
	}
	if (terminal < 0)
		terminal = isatty(STDERR_FILENO);

	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	now_ms = now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
	last_ms = last_ms ?: now_ms;
	if (now_ms - last_ms < (terminal ? TERMINAL_PROGRESS_MS : LOG_PROGRESS_MS))
		return;

	last_ms = now_ms;
	fprintf(stderr, "%s%s: %s: %llu%%%s", terminal ? "\r" : "", program_name, what,
		done * 100 / total, terminal ? "\033[K" : "\n");
	progress_shown = terminal;
}

static const struct cli_option help = { "help", 'h', .help = "show this help" };
static const struct cli_option version = { "version", 'V', .help = "show the version" };

static void show_version(void)
{
	printf("%s %s\n", program_name, CLI_VERSION);
}

static size_t list_options(const struct cli_option **all)
{
	size_t count = 0;

	for (int list = 0; list < CLI_OPTION_LISTS && current->options[list]; list++) {
		for (const struct cli_option *o = current->options[list]; o->name; o++) {
			assert(count < MAX_OPTIONS - 2);
			all[count++] = o;
		}
	}
	all[count++] = &help;
	all[count++] = &version;
	return count;
}

static void command_help(const struct cli_option **all, size_t count)
{
	printf("Usage: %s %s [OPTION...] %s\n%s.\n\n", program_name, current->name,
	       current->operands ?: "", current->summary);
	if (current->details)
		printf("%s\n\n", current->details);

	for (size_t i = 0; i < count; i++) {
		const struct cli_option *o = all[i];
		int width = o->letter ? printf("  -%c, ", o->letter) : printf("      ");

		width += printf("--%s%s%s", o->name, o->meta ? "=" : "", o->meta ?: "");
		printf("%*s%s\n", max(30 - width, 2), "", o->help);
	}
}

static void warn_if_unusual(const struct cli_option *o, const char *text, u64 us)
{
	u64 number;

	if (us < o->usual_min && !cli_parse_number(text, &number))
		cli_warn("--%s: '%s' is taken as %llu us, which is unusually short; for milliseconds, write %llums",
			 o->name, text, us, us);
	else if (us < o->usual_min || (o->usual_max && us > o->usual_max))
		cli_warn("--%s: '%s' is %llu us, which is unusually %s; check the unit", o->name,
			 text, us, us < o->usual_min ? "short" : "long");
}

static void set_option(const struct cli_option *o, const char *text)
{
	bool wide = o->type == CLI_SIZE || o->type == CLI_TIME;
	const char *unit = o->type == CLI_TIME ? " us" : o->type == CLI_SIZE ? " bytes" : "";
	u64 value, most = o->max ?: wide ? U64_MAX : U32_MAX;
	const char *flaw;

	switch (o->type) {
	case CLI_FLAG:
		*(bool *)o->value = true;
		return;
	case CLI_TEXT:
		*(const char **)o->value = text;
		return;
	case CLI_NUMBER:
		flaw = cli_parse_number(text, &value);
		break;
	case CLI_PERCENT:
		flaw = cli_parse_percent(text, &value);
		break;
	case CLI_SIZE:
		flaw = cli_parse_size(text, &value);
		break;
	default:
		flaw = cli_parse_time(text, &value);
	}

	if (flaw)
		cli_misuse("--%s: '%s' %s", o->name, text, flaw);
	if (value < o->min)
		cli_misuse("--%s: '%s' is too small; the least is %llu%s", o->name, text, o->min,
			   unit);
	if (value > most)
		cli_misuse("--%s: '%s' is too large; the most is %llu%s", o->name, text, most,
			   unit);
	warn_if_unusual(o, text, value);
	if (wide)
		*(u64 *)o->value = value;
	else
		*(u32 *)o->value = value;
}

static const struct cli_option *find_option(const struct cli_option **all, size_t count, int code)
{
	if (code >= FIRST_OPTION)
		return all[code - FIRST_OPTION];
	for (size_t i = 0; code && i < count; i++)
		if (all[i]->letter == code)
			return all[i];
	return NULL;
}

static struct option long_option(const char *name, const struct cli_option *o, size_t index)
{
	return (struct option) { name, o->type != CLI_FLAG, NULL, FIRST_OPTION + index };
}

/* Returns false if it printed the help or the version, so that the command must not run. */
static bool parse_options(int argc, char **argv)
{
	const struct cli_option *all[MAX_OPTIONS], *o;
	struct option longs[2 * MAX_OPTIONS + 1] = { 0 }, *last = longs;
	char shorts[2 * MAX_OPTIONS + 2] = ":", *next = shorts + 1;
	size_t count = list_options(all);
	int code;

	for (size_t i = 0; i < count; i++) {
		o = all[i];
		*last++ = long_option(o->name, o, i);
		if (o->abbreviation)
			*last++ = long_option(o->abbreviation, o, i);
		if (o->letter)
			*next++ = o->letter;
		if (o->letter && o->type != CLI_FLAG)
			*next++ = ':';
	}

	while ((code = getopt_long(argc, argv, shorts, longs, NULL)) != -1) {
		bool wrong = code == '?' || code == ':';

		o = find_option(all, count, wrong ? optopt : code);
		if (!o && optopt)
			cli_misuse("unknown option '-%c'", optopt);
		if (!o)
			cli_misuse("unknown or ambiguous option '%s'", argv[optind - 1]);
		if (wrong)
			cli_misuse("--%s %s value", o->name, code == ':' ? "needs a" : "takes no");
		if (o == &help)
			command_help(all, count);
		if (o == &version)
			show_version();
		if (!o->value)
			return false;
		set_option(o, optarg);
	}
	return true;
}

static int run_command(int argc, char **argv)
{
	if (!parse_options(argc, argv))
		return 0;
	if (argc - optind < current->min_operands)
		cli_misuse("%s needs %s", current->name, current->operands);
	if (argc - optind > current->max_operands)
		cli_misuse("unexpected operand '%s'", argv[optind + current->max_operands]);
	return current->run(argv + optind);
}

static void program_help(const char *summary, const struct cli_command *const *commands)
{
	printf("Usage: %s COMMAND [OPTION...] [OPERAND...]\n%s.\n\nCommands:\n", program_name,
	       summary);
	for (; *commands; commands++)
		printf("  %-9s %s\n", (*commands)->name, (*commands)->summary);
	printf("\n  -h, --help     show this help; after a command, that command's\n"
	       "  -V, --version  show the version\n");
}

static int dispatch_command(const char *summary, const struct cli_command *const *commands,
			    int argc, char **argv)
{
	const char *word = argv[1];

	if (argc < 2)
		cli_misuse("name a command");
	if (!strcmp(word, "-h") || !strcmp(word, "--help") || !strcmp(word, "help")) {
		program_help(summary, commands);
		return 0;
	}
	if (!strcmp(word, "-V") || !strcmp(word, "--version")) {
		show_version();
		return 0;
	}

	while (*commands && strcmp((*commands)->name, word))
		commands++;
	if (!*commands && word[0] == '-')
		cli_misuse("name a command before '%s'", word);
	if (!*commands)
		cli_misuse("unknown command '%s'", word);
	current = *commands;
	return run_command(argc - 1, argv + 1);
}

/**
 * cli_main() - Parse the arguments and run the subcommand that they name.
 * @program: the program's name, for messages
 * @summary: one line for the help
 * @commands: the subcommands, followed by NULL
 * @argc: as passed to main()
 * @argv: as passed to main()
 *
 * Return: the exit status.
 */
int cli_main(const char *program, const char *summary,
	     const struct cli_command *const *commands, int argc, char **argv)
{
	int status;

	program_name = program;
	status = dispatch_command(summary, commands, argc, argv);
	if (fflush(stdout) || ferror(stdout))
		cli_die("cannot write the output: %s", strerror(errno));
	return status;
}
