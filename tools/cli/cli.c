// SPDX-License-Identifier: GPL-2.0
/* Subcommands, options and messages; cli.h has the contracts. */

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
/* What getopt_long() returns for the first option, clear of all letters. */
#define FIRST_OPTION	256

/* A terminal's line is redrawn; a log gets a new one, and so seldom. */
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

static __printf(1, 0) void say(const char *fmt, va_list args)
{
	end_progress();
	fflush(stdout);
	fprintf(stderr, "%s: ", program_name);
	vfprintf(stderr, fmt, args);
}

#define say_arguments(fmt) ({		\
	va_list args;			\
					\
	va_start(args, fmt);		\
	say(fmt, args);			\
	va_end(args);			\
})

void cli_warn(const char *fmt, ...)
{
	say_arguments(fmt);
	fputc('\n', stderr);
}

void cli_die(const char *fmt, ...)
{
	say_arguments(fmt);
	fputc('\n', stderr);
	exit(current && current->failure ? current->failure : CLI_EXIT_FAILURE);
}

void cli_misuse(const char *fmt, ...)
{
	say_arguments(fmt);
	fprintf(stderr, "\nTry '%s%s%s --help'.\n", program_name, current ? " " : "",
		current ? current->name : "");
	exit(current && current->misuse ? current->misuse : CLI_EXIT_USAGE);
}

void *cli_alloc(size_t count, size_t size)
{
	void *memory = calloc(count ?: 1, size ?: 1);

	if (!memory)
		cli_die("out of memory");
	return memory;
}

void *cli_grow(void *array, size_t count, size_t size)
{
	if (!(count & (count + 1)))
		array = reallocarray(array, 2 * (count + 1), size);
	if (!array)
		cli_die("out of memory");
	return array;
}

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

void cli_confirm(const char *fmt, ...)
{
	char answer[16];

	say_arguments(fmt);
	fputs(" [y/N] ", stderr);
	if (!fgets(answer, sizeof(answer), stdin)) {
		fputc('\n', stderr);
		cli_die("no answer, so nothing was changed; give --yes to go on without asking");
	}
	answer[strcspn(answer, " \t\r\n")] = '\0';
	if (strcasecmp(answer, "y") && strcasecmp(answer, "yes"))
		cli_die("nothing was changed");
}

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

/* Returns false if it has shown the help or the version instead. */
static bool parse_options(int argc, char **argv)
{
	const struct cli_option *all[MAX_OPTIONS], *o;
	struct option longs[MAX_OPTIONS + 1] = { 0 };
	char shorts[2 * MAX_OPTIONS + 2] = ":", *next = shorts + 1;
	size_t count = list_options(all);
	int code;

	for (size_t i = 0; i < count; i++) {
		o = all[i];
		longs[i] = (struct option) { o->name, o->type != CLI_FLAG, NULL, FIRST_OPTION + i };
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

static int run(int argc, char **argv)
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

static int dispatch(const char *summary, const struct cli_command *const *commands, int argc,
		    char **argv)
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
	return run(argc - 1, argv + 1);
}

int cli_main(const char *program, const char *summary,
	     const struct cli_command *const *commands, int argc, char **argv)
{
	int status;

	program_name = program;
	status = dispatch(summary, commands, argc, argv);
	if (fflush(stdout) || ferror(stdout))
		cli_die("cannot write the output: %s", strerror(errno));
	return status;
}
