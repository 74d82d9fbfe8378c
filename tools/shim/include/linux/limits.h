/* SPDX-License-Identifier: GPL-2.0 */
/* Limits of the fixed-width types, for the host build. */
#ifndef SHIM_LINUX_LIMITS_H
#define SHIM_LINUX_LIMITS_H

#include_next <linux/limits.h>

#define U8_MAX	0xffU
#define U16_MAX	0xffffU
#define U32_MAX	0xffffffffU
#define S32_MAX	0x7fffffff
#define U64_MAX	0xffffffffffffffffULL

#endif
