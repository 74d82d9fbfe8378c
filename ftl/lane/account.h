/* SPDX-License-Identifier: GPL-2.0 */
/* Bounds against actual times, for one type of request on one clock. */
#ifndef PNFTL_ACCOUNT_H
#define PNFTL_ACCOUNT_H

#include <linux/types.h>

/* Bucket 0 is for 0 us, and bucket n for 2^(n-1) to 2^n - 1, or more if last. */
#define PNFTL_BUCKETS	24

/**
 * struct pnftl_account - all zero when clear
 * @count: requests that met no media fault; only they are in the other figures
 * @faulted: those that did
 * @overruns: those that took longer than their bound
 * @bound_sum_us: for the mean
 * @actual_sum_us: likewise
 * @bound_max_us: the largest bound
 * @actual_max_us: the longest time
 * @bounds: a histogram
 * @actuals: likewise
 */
struct pnftl_account {
	u64 count;
	u64 faulted;
	u64 overruns;
	u64 bound_sum_us;
	u64 actual_sum_us;
	u32 bound_max_us;
	u32 actual_max_us;
	u64 bounds[PNFTL_BUCKETS];
	u64 actuals[PNFTL_BUCKETS];
};

void pnftl_account_add(struct pnftl_account *account, u32 bound_us, u32 actual_us,
		       bool faulted);
void pnftl_account_merge(struct pnftl_account *sum, const struct pnftl_account *account);

#endif
