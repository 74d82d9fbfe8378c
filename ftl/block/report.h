/* SPDX-License-Identifier: GPL-2.0 */
/* What is kept of a finished request, for debugfs and for tracing. */
#ifndef PNFTL_REPORT_H
#define PNFTL_REPORT_H

#include "../petri/petri.h"
#include "clock.h"

/* Holds any fault-free sequence; a longer one is cut short. */
#define PNFTL_SEQUENCE_CHARS	256

/**
 * struct pnftl_report - a finished request
 * @start: when its lane took it up
 * @type: as in the request
 * @lpn: likewise
 * @error: likewise
 * @faulted: likewise
 * @bound_us: on the chip clock and the wall clock
 * @actual_us: likewise
 * @plan: its sequence
 */
struct pnftl_report {
	ktime_t start;
	enum pnftl_request_type type;
	u32 lpn;
	int error;
	bool faulted;
	u32 bound_us[PNFTL_WALL + 1];
	u32 actual_us[PNFTL_WALL + 1];
	struct pnftl_plan plan;
};

void pnftl_report_sequence(const struct pnftl_report *report, const struct petri_net *net,
			   char *text);
void pnftl_report_trace(const struct pnftl_report *report, const struct petri_net *net,
			const char *disk, unsigned int lane);

#endif
