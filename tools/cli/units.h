/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Quantities as people type them. Numbers are decimal, also after a leading
 * zero, or hexadecimal after 0x. A fraction is fine if the result is whole, and
 * so are spaces around the number and its unit.
 *
 * Each parser returns NULL, or what is wrong, worded to follow the quoted text.
 */
#ifndef CLI_UNITS_H
#define CLI_UNITS_H

#include <linux/types.h>

const char *cli_parse_number(const char *text, u64 *value);
/* 80 or 80%. */
const char *cli_parse_percent(const char *text, u64 *value);
/* 64k, 64K, 64KB and 64KiB are all 65536, as on a NAND datasheet; likewise M, G and T. */
const char *cli_parse_size(const char *text, u64 *bytes);
/* ns, us, ms, s, min, h or d; microseconds if there is no unit. */
const char *cli_parse_time(const char *text, u64 *us);

/* A size for people, as in "819.2 MiB". Use it as cli_size(bytes).text. */
struct cli_words {
	char text[32];
};

struct cli_words cli_size(u64 bytes);

#endif
