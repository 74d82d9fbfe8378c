// SPDX-License-Identifier: GPL-2.0
/* See check.h. With VERBOSE set, log lines are printed too. */

#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <linux/printk.h>

#include "check.h"

unsigned int log_lines;
char last_log[512];
static char where[1024];

#define FORMAT(buf, fmt) do {				\
	va_list args;					\
							\
	va_start(args, fmt);				\
	vsnprintf(buf, sizeof(buf), fmt, args);		\
	va_end(args);					\
} while (0)

void shim_log(const char *fmt, ...)
{
	FORMAT(last_log, fmt);
	log_lines++;
	if (getenv("VERBOSE"))
		printf("# %s", last_log);
}

void context(const char *fmt, ...)
{
	FORMAT(where, fmt);
}

void note(const char *fmt, ...)
{
	char text[512];

	FORMAT(text, fmt);
	printf("# %s\n", text);
}

void fail_at(const char *file, int line, const char *fmt, ...)
{
	char text[512];

	FORMAT(text, fmt);
	printf("# %s:%d: %s\n", file, line, text);
	abort();
}

/* A WARN_ON() in the code under test ends here too. */
static void aborted(int signal)
{
	if (*where)
		printf("# at: %s\n", where);
	if (log_lines)
		printf("# last log line: %s", last_log);
	fflush(stdout);
}

static void __attribute__((constructor)) watch_for_abort(void)
{
	signal(SIGABRT, aborted);
}

/* Steele, Lea and Flood's SplitMix64. */
static u64 split_mix(u64 *seed)
{
	u64 z = *seed += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return z ^ z >> 31;
}

u32 rnd(u64 *seed, u32 n)
{
	return (split_mix(seed) >> 32) * n >> 32;
}

u64 digest(u64 hash, const void *data, size_t bytes)
{
	for (size_t at = 0; at < bytes; at += sizeof(hash)) {
		u64 word;

		memcpy(&word, data + at, sizeof(word));
		word ^= hash;
		hash = split_mix(&word);
	}
	return hash;
}
