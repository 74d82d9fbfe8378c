// SPDX-License-Identifier: GPL-2.0
/*
 * series DISK [NAME=NUMBER...]
 *
 * Asks a disk for the bound of some reads, writes and a flush, issues them at
 * random places, and times them as a program would. See settings[] for the names.
 * It prints the last answer and what it measured, as "name value" lines. With
 * rounds=0 it only asks, and DISK may be any file.
 *
 * Exits with 1 after an overrun or an error, or with 126 if the test is at fault.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

#include "../../ftl/uapi/pnftl-admit.h"

#define MISUSE		126
#define BUFFER_BYTES	65536
#define POLL_US		10000

static unsigned long rounds = 1, reads, writes, bytes, stride = 1, dirt, pause_us, seed = 1;
static unsigned long prepare, settle, periodic, flags, read_only;

static const struct setting {
	const char *name;
	unsigned long *value;
} settings[] = {
	{ "rounds", &rounds },
	{ "reads", &reads },
	{ "writes", &writes },
	{ "bytes", &bytes },		/* of each write; a page by default */
	{ "stride", &stride },		/* use only every Nth page, and so one of N lanes */
	{ "dirt", &dirt },		/* pages written before the question, with no flush */
	{ "pause", &pause_us },		/* before the question: up to so many us, at random */
	{ "prepare", &prepare },	/* 1: prepare; 2: and wait until the disk is ready */
	{ "settle", &settle },		/* wait until the disk is no longer working */
	{ "periodic", &periodic },	/* keep the period that the disk names */
	{ "flags", &flags },
	{ "read_only", &read_only },	/* open the control device so */
	{ "seed", &seed },
	{ }
};

static struct pnftl_admit_req req;
static uint64_t disk_pages, longest_call_us;
static int ctrl, disk;
static void *buffer;

static uint64_t clock_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000ULL + now.tv_nsec / 1000;
}

static void raise_to(uint64_t *most, uint64_t value)
{
	*most = value > *most ? value : *most;
}

static void ask(unsigned long call)
{
	uint64_t start = clock_us();

	if (ioctl(ctrl, call, &req))
		err(1, "asking");
	raise_to(&longest_call_us, clock_us() - start);
}

static void transfer(bool write, unsigned long count, size_t size)
{
	while (count--) {
		off_t at = random() % (disk_pages / stride) * stride * req.page_size;

		if ((write ? pwrite(disk, buffer, size, at) : pread(disk, buffer, size, at)) !=
		    (ssize_t)size)
			err(1, "%s", write ? "writing" : "reading");
	}
}

static void get_ready(void)
{
	if (prepare)
		ask(PNFTL_IOC_PREPARE);
	if (pause_us)
		usleep(random() % pause_us);
	ask(PNFTL_IOC_PREDICT);
	while (req.state & PNFTL_ADMIT_WORKING &&
	       (settle || (prepare == 2 && req.ready < writes))) {
		usleep(POLL_US);
		ask(PNFTL_IOC_PREDICT);
	}
}

/* The least of what the answer promises for this round. */
static uint64_t promise_us(void)
{
	uint64_t us = req.bound_us;

	if (!dirt && req.guarantee_us < us)
		us = req.guarantee_us;
	return periodic && req.periodic_us < us ? req.periodic_us : us;
}

static int run(void)
{
	uint64_t bound_sum = 0, bound_max = 0, actual_sum = 0, actual_max = 0, start = 0;
	unsigned long overruns = 0, closest = 0;

	for (unsigned long round = 0; round < rounds; round++) {
		uint64_t actual, now = clock_us();

		if (periodic && now < start + req.period_us)
			usleep(start + req.period_us - now);
		transfer(true, dirt, req.page_size);
		get_ready();
		settle = settle && !periodic;

		start = clock_us();
		transfer(false, reads, req.page_size);
		transfer(true, writes, bytes ?: req.page_size);
		if (writes && fsync(disk))
			err(1, "flushing");
		actual = clock_us() - start;

		bound_sum += promise_us();
		actual_sum += actual;
		raise_to(&bound_max, promise_us());
		raise_to(&actual_max, actual);
		if (actual * 100 / promise_us() > closest)
			closest = actual * 100 / promise_us();
		if (actual > promise_us() && !overruns++)
			warnx("round %lu took %llu us, not %llu", round,
			      (unsigned long long)actual, (unsigned long long)promise_us());
	}
	printf("bound_mean %llu\nbound_max %llu\nactual_mean %llu\nactual_max %llu\n",
	       (unsigned long long)bound_sum / rounds, (unsigned long long)bound_max,
	       (unsigned long long)actual_sum / rounds, (unsigned long long)actual_max);
	printf("closest_percent %lu\noverruns %lu\n", closest, overruns);
	return !!overruns;
}

static void set(char *text)
{
	const char *name = strsep(&text, "=");
	const struct setting *setting = settings;

	while (setting->name && strcmp(setting->name, name))
		setting++;
	if (!setting->name || !text)
		errx(MISUSE, "unknown setting '%s'", name);
	*setting->value = strtoul(text, NULL, 0);
}

static void open_disk(const char *path)
{
	uint64_t disk_bytes;

	disk = open(path, O_RDWR | O_DIRECT);
	if (disk < 0 || ioctl(disk, BLKGETSIZE64, &disk_bytes))
		err(1, "%s", path);
	disk_pages = disk_bytes / req.page_size;
	buffer = aligned_alloc(BUFFER_BYTES, BUFFER_BYTES);
	if (!buffer || getrandom(buffer, BUFFER_BYTES, GRND_INSECURE) < 0 || mlockall(MCL_CURRENT))
		err(MISUSE, "making a buffer");
}

int main(int argc, char **argv)
{
	struct stat st;
	int status = 0;

	if (argc < 2 || stat(argv[1], &st))
		errx(MISUSE, "usage: series DISK [NAME=NUMBER...]");
	for (int i = 2; i < argc; i++)
		set(argv[i]);
	srandom(seed);

	req = (struct pnftl_admit_req) {
		.flags = flags,
		.major = major(S_ISBLK(st.st_mode) ? st.st_rdev : st.st_dev),
		.minor = minor(S_ISBLK(st.st_mode) ? st.st_rdev : st.st_dev),
		.reads = reads,
		.writes = writes,
	};
	ctrl = open("/dev/pnftl_ctrl", read_only ? O_RDONLY : O_RDWR);
	if (ctrl < 0)
		err(1, "/dev/pnftl_ctrl");
	ask(PNFTL_IOC_PREDICT);
	if (rounds) {
		open_disk(argv[1]);
		longest_call_us = 0;
		status = run();
	} else {
		get_ready();
	}

	printf("page_size %u\natomic %u\nstate %u\nready %u\n", req.page_size, req.atomic,
	       req.state, req.ready);
	printf("bound_us %u\nguarantee_us %u\nperiodic_us %u\nperiod_us %u\n", req.bound_us,
	       req.guarantee_us, req.periodic_us, req.period_us);
	printf("longest_call_us %llu\n", (unsigned long long)longest_call_us);
	return status;
}
