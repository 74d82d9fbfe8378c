/* SPDX-License-Identifier: GPL-2.0 */
/* Assertions, seeded random numbers, and the log lines of the code under test. */
#ifndef TEST_CHECK_H
#define TEST_CHECK_H

#include <linux/kernel.h>

__printf(3, 4) _Noreturn void fail_at(const char *file, int line, const char *fmt, ...);

#define FAIL(...)	fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(cond)	((cond) ? (void)0 : FAIL("%s", #cond))

#define COMPARE(a, op, b) do {							\
	long long left = (a), right = (b);					\
										\
	if (!(left op right))							\
		FAIL("%s %s %s, but they are %lld and %lld", #a, #op, #b, left, right); \
} while (0)

#define CHECK_EQ(a, b)	COMPARE(a, ==, b)
#define CHECK_LE(a, b)	COMPARE(a, <=, b)
#define CHECK_GT(a, b)	COMPARE(a, >, b)

/* Says where a test has got to. It is printed if the test fails. */
__printf(1, 2) void context(const char *fmt, ...);
/* A figure for the reader. */
__printf(1, 2) void note(const char *fmt, ...);

/* A number below @n, from the generator whose state is @seed. */
u32 rnd(u64 *seed, u32 n);

/* Mix some bytes, a multiple of eight, into @hash; or mix in some numbers. */
u64 digest(u64 hash, const void *data, size_t bytes);
#define DIGEST(hash, ...)	digest(hash, (u64[]){ __VA_ARGS__ }, sizeof((u64[]){ __VA_ARGS__ }))

extern unsigned int log_lines;
extern char last_log[512];

#endif
