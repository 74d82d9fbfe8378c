// SPDX-License-Identifier: GPL-2.0
/* Takes the place of xml.c in a build without expat. */

#include "cli/cli.h"
#include "table.h"

void table_parse_xml(struct table *table, const char *path, const char *text,
		     unsigned long first_line, bool utf8)
{
	cli_die("%s: is XML, but this flashvol was built without expat; give a list of NAME:SIZE",
		path);
}
