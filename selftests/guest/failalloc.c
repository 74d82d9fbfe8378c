// SPDX-License-Identifier: GPL-2.0
/*
 * failalloc SPEC
 *
 * Attaches a disk again and again, while the kernel fails this process's first
 * allocation, then its second, and so on. Prints how many were failed, and how many
 * attaches failed with them. A shell's fork and exec would use up the count.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "../../ftl/uapi/pnftl-ctrl.h"

#define KNOB	"/proc/thread-self/fail-nth"
/* These cover the FTL and its threads. The block layer's many hundreds are sampled. */
#define EACH	100
#define STRIDE	37

int main(int argc, char **argv)
{
	int ctrl = open("/dev/" PNFTL_CTRL_NAME, O_RDWR), knob = open(KNOB, O_RDWR);
	int rounds = 0, refusals = 0;

	if (argc != 2)
		errx(2, "usage: failalloc SPEC");
	if (ctrl < 0 || knob < 0)
		err(2, "cannot open the control device and " KNOB);

	for (int n = 1; ; n += n < EACH ? 1 : STRIDE, rounds++) {
		struct pnftl_attach_req attach = { 0 };
		struct pnftl_detach_req detach = { 0 };
		char count[16], left[16] = "";
		int failed;

		snprintf(attach.spec, sizeof(attach.spec), "%s", argv[1]);
		if (write(knob, count, sprintf(count, "%d", n)) < 0)
			err(2, KNOB);
		failed = ioctl(ctrl, PNFTL_IOC_ATTACH, &attach);
		if (pread(knob, left, sizeof(left) - 1, 0) < 0 || write(knob, "0", 1) < 0)
			err(2, KNOB);

		refusals += !!failed;
		detach.disk = attach.disk;
		if (!failed && ioctl(ctrl, PNFTL_IOC_DETACH, &detach))
			err(1, "cannot detach after allocation %d has failed", n);
		if (!atoi(left))
			continue;
		if (failed)
			errx(1, "attach failed, though no allocation did");
		printf("%d %d\n", rounds, refusals);
		return 0;
	}
}
