/* SPDX-License-Identifier: GPL-2.0 */
/* Least, greatest and swap, for the host build. */
#ifndef SHIM_LINUX_MINMAX_H
#define SHIM_LINUX_MINMAX_H

#define __shim_pick(a, b, op, x, y) \
	({ typeof(a) x = (a); typeof(b) y = (b); x op y ? x : y; })
#define __shim_join(a, b)	a##b
#define __shim_name(n)		__shim_join(__shim_, n)

#define min(a, b) \
	__shim_pick(a, b, <, __shim_name(__COUNTER__), __shim_name(__COUNTER__))
#define max(a, b) \
	__shim_pick(a, b, >, __shim_name(__COUNTER__), __shim_name(__COUNTER__))
#define min3(a, b, c)		min(min(a, b), c)
#define max3(a, b, c)		max(max(a, b), c)
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define clamp(v, lo, hi)	min(max(v, lo), hi)
#define clamp_t(type, v, lo, hi) min_t(type, max_t(type, v, lo), hi)
#define swap(a, b) \
	do { typeof(a) __tmp = (a); (a) = (b); (b) = __tmp; } while (0)

#endif
