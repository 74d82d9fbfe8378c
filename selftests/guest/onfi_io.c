// SPDX-License-Identifier: GPL-2.0
/*
 * onfi_io MTD STEP... [+ STEP...]...
 *
 * Drives an MTD by pages and blocks. Each step is one argument, such as
 * "write 32 4"; see steps[]. One that ends in "= EIO" or the like must fail
 * with that error. The lists between the "+" signs run at the same time.
 *
 * What a page holds follows from its number, so any run can check it.
 *
 * Exits with 1 if a step went wrong, or with 126 if the test is at fault.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <mtd/mtd-user.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define MISUSE		126
#define MAX_PAGE	16384
#define MAX_NUMBERS	3

static int mtd;
static struct mtd_info_user info;
static uint32_t wanted[MAX_PAGE / 4], got[MAX_PAGE / 4];
/* Shared by the lists: how many of them have finished. */
static int *finished;

static int result(long value)
{
	return value < 0 ? errno : 0;
}

static off_t page_offset(unsigned int page)
{
	return (off_t)page * info.writesize;
}

static void render(unsigned int page)
{
	for (unsigned int i = 0; i < info.writesize / 4; i++)
		wanted[i] = (page + 1) * 0x9e3779b1 + i * 0x85ebca6b;
}

static int erase_block(unsigned int block, const unsigned int *more)
{
	struct erase_info_user64 erase = { (uint64_t)block * info.erasesize, info.erasesize };

	return result(ioctl(mtd, MEMERASE64, &erase));
}

static int write_page(unsigned int page, const unsigned int *more)
{
	render(page);
	return result(pwrite(mtd, wanted, info.writesize, page_offset(page)));
}

static int compare(unsigned int page, unsigned int from, unsigned int len)
{
	if (pread(mtd, got, len, page_offset(page) + from) < 0)
		return errno;
	if (memcmp(got, (char *)wanted + from, len))
		errx(1, "page %u has the wrong contents", page);
	return 0;
}

static int read_page(unsigned int page, const unsigned int *more)
{
	render(page);
	return compare(page, 0, info.writesize);
}

/* A part of a page goes through the raw NAND core's cache. */
static int read_part(unsigned int page, const unsigned int *more)
{
	render(page);
	return compare(page, 101, 333);
}

static int read_erased(unsigned int page, const unsigned int *more)
{
	memset(wanted, 0xff, info.writesize);
	return compare(page, 0, info.writesize);
}

/* Reads a page again and again until another list ends, which must be in time. */
static int hog(unsigned int page, const unsigned int *more)
{
	int error = 0;

	for (unsigned int i = 0; !error && !__atomic_load_n(finished, __ATOMIC_SEQ_CST); i++) {
		if (i == more[0])
			errx(1, "no other list ended within %u reads of page %u", i, page);
		error = read_page(page, more);
	}
	return error;
}

/* Prints the bits corrected, those of the worst step, and the steps lost. */
static int print_flips(unsigned int page, const unsigned int *more)
{
	struct mtd_read_req req = {
		.start = page_offset(page),
		.len = info.writesize,
		.usr_data = (uintptr_t)got,
	};
	int error = result(ioctl(mtd, MEMREAD, &req));

	printf("%u %u %u\n", req.ecc_stats.corrected_bitflips, req.ecc_stats.max_bitflips,
	       req.ecc_stats.uncorrectable_errors);
	return error == EUCLEAN ? 0 : error;
}

/* Programs more[1] into byte more[0] of the spare area, and nothing else. */
static int write_spare(unsigned int page, const unsigned int *more)
{
	uint8_t byte = more[1];
	struct mtd_oob_buf64 oob = {
		.start = page_offset(page) + more[0],
		.length = 1,
		.usr_ptr = (uintptr_t)&byte,
	};

	return result(ioctl(mtd, MEMWRITEOOB64, &oob));
}

static int mark_bad(unsigned int block, const unsigned int *more)
{
	int64_t offset = (int64_t)block * info.erasesize;

	return result(ioctl(mtd, MEMSETBADBLOCK, &offset));
}

static int print_if_bad(unsigned int block, const unsigned int *more)
{
	int64_t offset = (int64_t)block * info.erasesize;
	int bad = ioctl(mtd, MEMGETBADBLOCK, &offset);

	if (bad > 0)
		printf("%u\n", block);
	return result(bad);
}

static int nap(unsigned int ms, const unsigned int *more)
{
	return result(usleep(ms * 1000));
}

/* A step that takes no more numbers takes FIRST [COUNT]. */
static const struct step {
	const char *name;
	int more;
	int (*run)(unsigned int number, const unsigned int *more);
} steps[] = {
	{ "erase",	0, erase_block },
	{ "write",	0, write_page },
	{ "read",	0, read_page },
	{ "part",	0, read_part },
	{ "erased",	0, read_erased },
	{ "flips",	0, print_flips },
	{ "markbad",	0, mark_bad },
	{ "bad",	0, print_if_bad },
	{ "nap",	0, nap },
	{ "hog",	1, hog },
	{ "spare",	2, write_spare },
	{ }
};

static void run_step(const char *text)
{
	const char *equals = strstr(text, " = "), *outcome;
	unsigned int n[MAX_NUMBERS] = { 0, 1 };
	const struct step *step = steps;
	int error = 0, count;
	char name[16];

	count = sscanf(text, "%15s %u %u %u", name, &n[0], &n[1], &n[2]) - 1;
	while (count > 0 && step->name && strcmp(step->name, name))
		step++;
	if (count <= 0 || !step->name || count <= step->more)
		errx(MISUSE, "bad step '%s'", text);

	for (unsigned int i = 0; !error && i < (step->more ? 1 : n[1]); i++)
		error = step->run(n[0] + i, n + 1);
	outcome = error ? strerrorname_np(error) : "success";
	if (strcmp(outcome, equals ? equals + 3 : "success"))
		errx(1, "'%s' gave %s", text, outcome);
}

static void run_list(char **list)
{
	for (; *list && strcmp(*list, "+"); list++)
		run_step(*list);
	__atomic_fetch_add(finished, 1, __ATOMIC_SEQ_CST);
	exit(0);
}

int main(int argc, char **argv)
{
	int gate[2], status, worst = 0;
	char byte;

	if (argc < 3)
		errx(MISUSE, "usage: onfi_io MTD STEP... [+ STEP...]...");
	mtd = open(argv[1], O_RDWR);
	if (mtd < 0 || ioctl(mtd, MEMGETINFO, &info) || info.writesize > MAX_PAGE)
		err(MISUSE, "%s", argv[1]);
	finished = mmap(NULL, sizeof(*finished), PROT_READ | PROT_WRITE,
			MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (finished == MAP_FAILED || pipe(gate))
		err(MISUSE, "cannot set up");

	/* The lists start together, when the last copy of the gate closes. */
	for (int i = 1; i < argc; i++) {
		pid_t child = i == 1 || !strcmp(argv[i], "+") ? fork() : 1;

		if (child < 0)
			err(MISUSE, "fork");
		if (!child && !close(gate[1]) && !read(gate[0], &byte, 1))
			run_list(argv + i + 1);
	}
	close(gate[1]);

	while (wait(&status) > 0)
		if (!worst)
			worst = WIFEXITED(status) ? WEXITSTATUS(status) : MISUSE;
	return worst;
}
