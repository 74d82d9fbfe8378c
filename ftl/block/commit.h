/* SPDX-License-Identifier: GPL-2.0 */
/* Commits the writes that nobody flushes. */
#ifndef PNFTL_COMMIT_H
#define PNFTL_COMMIT_H

#include "clock.h"

struct pnftl_dev;

/**
 * struct pnftl_committer - changed only by the submitter
 * @task: its thread
 * @dirty: something was written since the last commit
 * @first_write: when the oldest such write came, in jiffies
 * @last_write: and the newest
 */
struct pnftl_committer {
	struct task_struct *task;
	bool dirty;
	unsigned long first_write;
	unsigned long last_write;
};

/* @busy: someone else is the submitter, which can only be a commit. */
static inline enum pnftl_cache pnftl_cache_state(const struct pnftl_committer *committer,
						 bool busy)
{
	if (busy)
		return PNFTL_CACHE_COMMITTING;
	return READ_ONCE(committer->dirty) ? PNFTL_CACHE_DIRTY : PNFTL_CACHE_CLEAN;
}

int pnftl_committer_start(struct pnftl_dev *dev);
void pnftl_committer_stop(struct pnftl_dev *dev);
void pnftl_commit(struct pnftl_dev *dev);

/* For the submitter. */
void pnftl_mark_dirty(struct pnftl_committer *committer);
void pnftl_mark_clean(struct pnftl_committer *committer);

#endif
