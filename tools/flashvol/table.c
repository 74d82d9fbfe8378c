// SPDX-License-Identifier: GPL-2.0
/* Reading a volume table, as any editor may have saved it. */

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include <linux/blkpg.h>
#include <linux/kernel.h>

#include "cli/out.h"
#include "cli/units.h"
#include "commands.h"
#include "table.h"

#define MAX_FILE_BYTES	(1 << 20)
/* No chip comes near it, and no sum of such sizes overflows. */
#define MAX_BYTES	(1ULL << 48)
#define BLANKS		" \t\v\f"
#define UTF8_BOM	"\xef\xbb\xbf"
#define UTF8_NBSP	"\xc2\xa0"

/* Without the blanks, and then the quotes, around it. */
static char *trim(char *text)
{
	size_t length;

	text += strspn(text, BLANKS);
	length = strlen(text);
	while (length && strchr(BLANKS, text[length - 1]))
		length--;
	if (length > 1 && strchr("\"'", *text) && text[length - 1] == *text &&
	    !memchr(text + 1, *text, length - 2)) {
		text++;
		length -= 2;
	}
	text[length] = '\0';
	return text;
}

static void check_name(const struct table *table, const char *where, const char *name)
{
	const char *digits = name + (strncmp(name, "mtd", 3) ? 0 : 3);

	if (!*name)
		cli_die("%s: a volume has no name", where);
	for (const char *c = name; *c; c += out_utf8_length(c))
		if (!out_utf8_length(c) || iscntrl((u8)*c))
			cli_die("%s: a name has a control character, or is not UTF-8; save the table as UTF-8",
				where);
	if (strlen(name) >= BLKPG_DEVNAMELTH)
		cli_die("%s: the name '%s' is too long; the most is %d bytes", where, name,
			BLKPG_DEVNAMELTH - 1);
	if (*digits && !digits[strspn(digits, "0123456789")])
		cli_die("%s: the name '%s' would be taken for an MTD's number; choose another",
			where, name);

	for (size_t i = 0; i < table->count; i++)
		if (!strcmp(table->volumes[i].name, name))
			cli_die("%s: there is already a volume '%s', at %s", where, name,
				table->volumes[i].where);
}

static u64 parse_bytes(const struct volume *v, const char *what, const char *text)
{
	u64 bytes;
	const char *flaw = cli_parse_size(text, &bytes);

	if (flaw || bytes > MAX_BYTES)
		cli_die("%s: the %s of '%s', '%s', %s", v->where, what, v->name, text,
			flaw ?: "is too large");
	return bytes;
}

void table_add(struct table *table, const char *where, const char *name, const char *size,
	       const char *offset)
{
	struct volume *v = &table->volumes[table->count];

	if (table->count == MAX_VOLUMES)
		cli_die("%s: too many volumes; the most is %d", where, MAX_VOLUMES);
	check_name(table, where, name);
	if (!*size)
		cli_die("%s: '%s' has no size", where, name);

	*v = (struct volume) {
		.name = cli_format("%s", name),
		.where = cli_format("%s", where),
		.placed = offset,
		.rest = !strcmp(size, "-"),
	};
	if (!v->rest)
		v->size = parse_bytes(v, "size", size);
	if (offset)
		v->offset = parse_bytes(v, "offset", offset);
	table->count++;
}

/* In "a:1 MiB b:2 MiB", the next name is the last word before the next colon. */
static char *cut_next_entry(char *value)
{
	char *next = strchr(value, ':');

	if (!next)
		return NULL;
	while (next > value && strchr(BLANKS, next[-1]))
		next--;
	while (next > value && !strchr(BLANKS, next[-1]))
		next--;
	if (next == value)
		return NULL;
	next[-1] = '\0';
	return next;
}

static void parse_entries(struct table *table, const char *where, char *text)
{
	while (text && *(text = trim(text))) {
		char *size = text, *name = strsep(&size, ":"), *offset;

		if (!size)
			cli_die("%s: '%s' is not NAME:SIZE or NAME:SIZE@OFFSET%s", where, name,
				isdigit((u8)*name) ? "; write numbers without commas" : "");
		text = cut_next_entry(size);
		size = trim(size);
		offset = size;
		strsep(&offset, "@");
		if (strchr(size, ':'))
			cli_die("%s: '%s' has a colon too many; write NAME:SIZE@OFFSET", where,
				trim(name));
		table_add(table, where, trim(name), trim(size), offset ? trim(offset) : NULL);
	}
}

static void parse_line(struct table *table, const char *where, char *line)
{
	char *found;

	/* What a paste from a web page or a datasheet brings, or files that were joined. */
	while ((found = strstr(line, UTF8_NBSP)))
		memmove(found, memset(found + 1, ' ', 1), strlen(found));
	while ((found = strstr(line, UTF8_BOM)))
		memset(found, ' ', strlen(UTF8_BOM));

	line[strcspn(line, "#")] = '\0';
	found = strstr(line, "//");
	if (found)
		*found = '\0';
	/* As in an .ini file. Elsewhere in a line, it parts entries. */
	if (line[strspn(line, BLANKS)] == ';')
		return;

	for (const char *c = line; *c; c++)
		if (iscntrl((u8)*c) && !strchr(BLANKS, *c))
			cli_die("%s: has the control character %#04x; remove it", where, *c);
	while (line)
		parse_entries(table, where, strsep(&line, ",;"));
}

/* Windows calls this "Unicode". Returns the new length. */
static size_t from_utf16(char **text, size_t size, bool big)
{
	const u8 *in = (u8 *)*text, *end = in + size - 1;
	char *result = cli_alloc(size + 1, 2), *out = result;

	for (; in < end; in += 2) {
		u32 code = in[!big] << 8 | in[big];
		int more;

		if (code >> 10 == 0x36 && in + 2 < end && in[2 + !big] >> 2 == 0x37) {
			in += 2;
			code = 0x10000 + ((code & 0x3ff) << 10 | (in[!big] & 3) << 8 | in[big]);
		}
		more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
		*out++ = (more ? 0xff80 >> more : 0) | code >> 6 * more;
		while (more--)
			*out++ = 0x80 | (code >> 6 * more & 0x3f);
	}
	free(*text);
	*text = result;
	/* Half a character is as bad as a NUL. */
	return out - result + size % 2;
}

/* Ends the line at *@text, whichever way its file does, and moves on to the next. */
static char *next_line(char **text)
{
	char *line = *text, *end = line + strcspn(line, "\r\n");

	*text = *end ? end + 1 + !strncmp(end, "\r\n", 2) : NULL;
	*end = '\0';
	return line;
}

static unsigned long line_of(const char *text, const char *place)
{
	unsigned long line = 1;

	for (; text < place; text++)
		line += *text == '\n' || (*text == '\r' && text[1] != '\n');
	return line;
}

static void parse_list(struct table *table, const char *path, char *text)
{
	for (unsigned long line = 1; text; line++) {
		char *where = cli_format("%s: line %lu", path, line);

		parse_line(table, where, next_line(&text));
		free(where);
	}
}

void table_parse_operand(struct table *table, const char *where, char *text)
{
	while (text)
		parse_line(table, where, next_line(&text));
}

void table_read(struct table *table, const char *path)
{
	size_t size;
	char *file = read_input(path, MAX_FILE_BYTES, &size), *text, *start;

	if (!strcmp(path, "-"))
		path = "standard input";
	if (!file)
		cli_die("%s: too large for a volume table", path);
	if (!strncmp(file, "\xff\xfe", 2) || !strncmp(file, "\xfe\xff", 2))
		size = from_utf16(&file, size, *file == '\xfe');
	/* DOS's end of file. */
	if (size && file[size - 1] == '\x1a')
		file[--size] = '\0';
	if (strlen(file) != size)
		cli_die("%s: line %lu: not text; save the table as UTF-8", path,
			line_of(file, file + strlen(file)));

	for (text = file; !strncmp(text, UTF8_BOM, strlen(UTF8_BOM));)
		text += strlen(UTF8_BOM);
	start = text + strspn(text, BLANKS "\r\n");
	if (*start == '<')
		table_parse_xml(table, path, start, line_of(text, start), text != file);
	else
		parse_list(table, path, text);
	free(file);
}
