/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A command's results on stdout, said once, and shown as text or as JSON.
 *
 * As text, a value is a line "key: value", and a table has aligned columns
 * under the keys of its first row. As JSON, all is one object, in which a table
 * is an array of objects.
 */
#ifndef CLI_OUT_H
#define CLI_OUT_H

#include "cli.h"

/* A list with --json, which sets out_json. */
extern const struct cli_option out_options[];
extern bool out_json;

void out_begin(void);
void out_end(void);

void out_number(const char *key, u64 value);
void out_signed(const char *key, s64 value);
void out_real(const char *key, double value, int decimals);
/* As text, outside a table, this adds the size in KiB, MiB or GiB. */
void out_bytes(const char *key, u64 bytes);
void out_bool(const char *key, bool value);
/* @text may be any bytes, or NULL for none. */
void out_text(const char *key, const char *text);
/* A paragraph for people, which JSON leaves out. */
__printf(1, 2) void out_note(const char *fmt, ...);

/* Tables do not nest. Each row starts with out_row(), and has the same keys. */
void out_table(const char *key);
void out_row(void);
void out_table_end(void);

/* The length of the UTF-8 character that starts @text, or 0 if there is none. */
int out_utf8_length(const char *text);

#endif
