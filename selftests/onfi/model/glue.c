// SPDX-License-Identifier: GPL-2.0
/*
 * Joins SPIN's verifier to the simulator's state tables.
 *
 * If $TRACE names a copy of onfi_sim's trace, a step is possible only if it is
 * the trace's next event. The search then succeeds, by reaching the trace's
 * end, if and only if the modelled host could have made that trace.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "glue.h"

#define MAX_EVENTS	8192

static struct {
	unsigned int lun;
	char name[16];
} trace[MAX_EVENTS];
static int trace_len, furthest;

static void report(void)
{
	printf("followed %d of %d events\n", furthest, trace_len);
	puts(furthest == trace_len ? "trace accepted" : "trace rejected");
}

static void load_trace(const char *name)
{
	FILE *file = fopen(name, "r");

	if (!file)
		err(2, "%s", name);
	while (trace_len < MAX_EVENTS &&
	       fscanf(file, "0 %u %15s ", &trace[trace_len].lun, trace[trace_len].name) == 2)
		trace_len++;
	if (!trace_len || !feof(file))
		errx(2, "%s:%d: not an event of target 0", name, trace_len + 1);
	fclose(file);
	atexit(report);
}

bool model_allows(short position, enum sim_event event, unsigned int lun)
{
	static bool started;

	if (!started && getenv("TRACE"))
		load_trace(getenv("TRACE"));
	started = true;
	if (!trace_len)
		return true;
	/* Only these name a LUN. */
	if ((event == SIM_EV_ADDRESS || event == SIM_EV_DONE) && trace[position].lun != lun)
		return false;
	return !strcmp(trace[position].name, sim_event_name(event));
}

/* Returns the rule that the event broke, or 0. */
int model_step(struct sim_protocol *chip, short *position, enum sim_event event,
	       unsigned int lun)
{
	enum sim_rule rule = sim_protocol_step(chip, event, lun).rule;

	if (rule != SIM_LEGAL)
		printf("the host breaks %s\n", sim_rule_name(rule));
	else if (trace_len && ++*position > furthest)
		furthest = *position;
	if (trace_len && furthest == trace_len)
		exit(0);
	return rule;
}
