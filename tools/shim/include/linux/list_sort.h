/* SPDX-License-Identifier: GPL-2.0 */
/* A stable sort of a list, for the host build. */
#ifndef SHIM_LINUX_LIST_SORT_H
#define SHIM_LINUX_LIST_SORT_H

#include <linux/list.h>

static inline void list_sort(void *priv, struct list_head *head,
			     int (*cmp)(void *priv, const struct list_head *a,
					const struct list_head *b))
{
	struct list_head back, *at = head->next;

	if (head->next == head->prev)
		return;

	INIT_LIST_HEAD(&back);
	for (; at != head && at->next != head; at = at->next)
		list_move(head->prev, &back);
	list_sort(priv, head, cmp);
	list_sort(priv, &back, cmp);

	for (at = head->next; !list_empty(&back);) {
		if (at == head || cmp(priv, at, back.next) > 0)
			list_move_tail(back.next, at);
		else
			at = at->next;
	}
}

#endif
