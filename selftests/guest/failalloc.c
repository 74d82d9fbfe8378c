// SPDX-License-Identifier: GPL-2.0
/*
 * failalloc N MODULE_FILE PARAMETERS
 *
 * Loads a module while the kernel fails this process's Nth allocation. Prints
 * "loaded" or "refused", or "unreached" if loading took fewer than N. A shell
 * could not do this: its fork and exec would use up the count.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static char image[16 << 20];

int main(int argc, char **argv)
{
	char left[16] = "";
	int module, knob;
	ssize_t bytes;
	long failed;

	if (argc != 4)
		errx(2, "usage: failalloc N MODULE_FILE PARAMETERS");
	module = open(argv[2], O_RDONLY);
	bytes = read(module, image, sizeof(image));
	if (module < 0 || bytes <= 0)
		err(2, "%s", argv[2]);

	knob = open("/proc/thread-self/fail-nth", O_RDWR);
	if (knob < 0 || write(knob, argv[1], strlen(argv[1])) < 0)
		err(2, "/proc/thread-self/fail-nth");
	failed = syscall(SYS_init_module, image, bytes, argv[3]);
	if (pread(knob, left, sizeof(left) - 1, 0) < 0 || write(knob, "0", 1) < 0)
		err(2, "/proc/thread-self/fail-nth");

	if (!atoi(left))
		puts(failed ? "refused" : "loaded");
	else if (!failed)
		puts("unreached");
	else
		errx(1, "%s did not load, though no allocation failed", argv[2]);
	return 0;
}
