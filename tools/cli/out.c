// SPDX-License-Identifier: GPL-2.0
/* Results as text or as JSON; out.h has the idea. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "out.h"
#include "units.h"

#define KEY_WIDTH	24
#define MAX_COLUMNS	16

bool out_json;

const struct cli_option out_options[] = {
	{ "json", 'j', CLI_FLAG, &out_json, NULL, "print JSON" },
	{ }
};

/* Nothing has been printed in the innermost object, or in the text. */
static bool first;
/* A table or a note has just ended, so text needs an empty line. */
static bool apart;

/* As text, a table is kept until its widths are known. */
static struct table {
	bool open;
	size_t rows;
	size_t columns;
	const char *keys[MAX_COLUMNS];
	bool left[MAX_COLUMNS];
	char **cells;
	size_t count;
} table;

int out_utf8_length(const char *text)
{
	static const u32 least[] = { [2] = 0x80, 0x800, 0x10000 };
	const u8 *p = (const u8 *)text;
	int length = *p >= 0xf8 ? 0 : *p >= 0xf0 ? 4 : *p >= 0xe0 ? 3 : *p >= 0xc0 ? 2 : 0;
	u32 code = *p & 0x7f >> length;

	if (!length)
		return *p < 0x80;
	for (int i = 1; i < length; i++) {
		if ((p[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (p[i] & 0x3f);
	}
	if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
		return 0;
	return length;
}

/* JSON's string, or text that cannot steer a terminal. */
static char *escape(const char *text)
{
	char *result = cli_alloc(strlen(text) + 1, sizeof("\\ufffd")), *end = result;

	if (out_json)
		*end++ = '"';
	for (int length; *text; text += length ?: 1) {
		u8 c = *text;

		length = out_utf8_length(text);
		if (out_json && (c == '"' || c == '\\'))
			*end++ = '\\';
		if (length && c >= ' ' && c != 0x7f)
			end = mempcpy(end, text, length);
		else if (out_json)
			end += sprintf(end, "\\u%04x", length ? c : 0xfffd);
		else
			end += sprintf(end, "\\x%02x", c);
	}
	if (out_json)
		*end++ = '"';
	return result;
}

static void add_cell(const char *key, char *value, bool left)
{
	if (table.rows == 1) {
		assert(table.columns < MAX_COLUMNS);
		table.left[table.columns] = left;
		table.keys[table.columns++] = key;
	}
	table.cells = cli_grow(table.cells, table.count, sizeof(*table.cells));
	table.cells[table.count++] = value;
}

/* Frees @value. */
static void emit(const char *key, char *value, bool left)
{
	if (table.open && !out_json) {
		add_cell(key, value, left);
		return;
	}
	if (table.open)
		printf("%s\"%s\": %s", first ? "" : ", ", key, value);
	else if (out_json)
		printf("%s\n  \"%s\": %s", first ? "" : ",", key, value);
	else
		printf("%s%s:%*s%s\n", apart ? "\n" : "", key,
		       max(KEY_WIDTH - (int)strlen(key), 1), "", value);
	first = false;
	apart = false;
	free(value);
}

void out_begin(void)
{
	first = true;
	apart = false;
	if (out_json)
		putchar('{');
}

void out_end(void)
{
	if (out_json)
		puts("\n}");
}

void out_number(const char *key, u64 value)
{
	emit(key, cli_format("%llu", value), false);
}

void out_signed(const char *key, s64 value)
{
	emit(key, cli_format("%lld", value), false);
}

void out_real(const char *key, double value, int decimals)
{
	emit(key, cli_format("%.*f", decimals, value), false);
}

void out_bytes(const char *key, u64 bytes)
{
	if (out_json || table.open || bytes < 1024)
		out_number(key, bytes);
	else
		emit(key, cli_format("%llu (%s)", bytes, cli_size(bytes).text), false);
}

void out_bool(const char *key, bool value)
{
	static const char *const words[2][2] = { { "no", "yes" }, { "false", "true" } };

	emit(key, cli_format("%s", words[out_json][value]), true);
}

void out_text(const char *key, const char *text)
{
	emit(key, text ? escape(text) : cli_format("%s", out_json ? "null" : "-"), true);
}

void out_note(const char *fmt, ...)
{
	va_list args;

	if (out_json)
		return;
	if (!first)
		putchar('\n');
	va_start(args, fmt);
	vprintf(fmt, args);
	va_end(args);
	putchar('\n');
	first = false;
	apart = true;
}

void out_table(const char *key)
{
	if (out_json)
		emit(key, cli_format("["), false);
	table = (struct table) { .open = true };
}

void out_row(void)
{
	if (out_json) {
		printf("%s\n    {", table.rows ? "}," : "");
		first = true;
	}
	table.rows++;
}

static void print_row(const char *const *cells, const int *widths)
{
	for (size_t i = 0; i < table.columns; i++) {
		int width = !table.left[i] ? widths[i] : i + 1 < table.columns ? -widths[i] : 0;

		printf("%s%*s", i ? "  " : "", width, cells[i]);
	}
	putchar('\n');
}

static void print_table(void)
{
	int widths[MAX_COLUMNS];

	for (size_t i = 0; i < table.columns; i++)
		widths[i] = strlen(table.keys[i]);
	for (size_t i = 0; i < table.count; i++)
		widths[i % table.columns] = max_t(int, widths[i % table.columns],
						  strlen(table.cells[i]));

	if (!first)
		putchar('\n');
	print_row(table.keys, widths);
	for (size_t row = 0; row < table.rows; row++)
		print_row((const char *const *)table.cells + row * table.columns, widths);

	while (table.count)
		free(table.cells[--table.count]);
	free(table.cells);
	first = false;
	apart = true;
}

void out_table_end(void)
{
	if (out_json) {
		fputs(table.rows ? "}\n  ]" : "]", stdout);
		first = false;
	} else if (table.rows) {
		print_table();
	}
	table.open = false;
}
