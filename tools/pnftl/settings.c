// SPDX-License-Identifier: GPL-2.0
/* Options that mirror the module's; their limits are those of ftl/disk/options.h. */

#include <errno.h>
#include <string.h>
#include <sys/random.h>

#include <linux/kernel.h>

#include "ftl/disk/datasheet.h"
#include "ftl/lane/lane.h"
#include "settings.h"

#define NO_NUMBER	U32_MAX

struct settings settings = {
	.op_us = { NO_TIME, NO_TIME, NO_TIME },
	.xfer_us = NO_TIME,
	.cpu_us = NO_TIME,
	.other_us = NO_TIME,
};

static const char *scheme;
static u32 capacity, reserve, group_blocks, group_logs, atomic = NO_NUMBER;
static u64 max_write_us;

const struct cli_option format_options[] = {
	{ "scheme", 0, CLI_TEXT, &scheme, "NAME", "page (the default) or hybrid" },
	{ "capacity", 'c', CLI_PERCENT, &capacity, "PERCENT", "the disk's share of the whole MTD",
	  PNFTL_RANGE_CAPACITY, .abbreviation = "c" },
	{ "max-write", 0, CLI_TIME, &max_write_us, "TIME",
	  "or: the largest with this write guarantee", PNFTL_RANGE_MAX_WRITE_US, CLI_USUAL_DEADLINE,
	  .abbreviation = "m" },
	{ "reserve", 0, CLI_PERCENT, &reserve, "PERCENT", "blocks that may go bad; default 2",
	  PNFTL_RANGE_RESERVE },
	{ "atomic", 0, CLI_NUMBER, &atomic, "PAGES", "the largest atomic group; 0 for none",
	  PNFTL_RANGE_ATOMIC },
	{ "group-blocks", 0, CLI_NUMBER, &group_blocks, "N",
	  "hybrid: blocks that share log blocks; default 1", PNFTL_RANGE_GROUP_BLOCKS },
	{ "group-logs", 0, CLI_NUMBER, &group_logs, "N",
	  "hybrid: the most that they share; default 2", PNFTL_RANGE_GROUP_LOGS },
	{ }
};

const struct cli_option datasheet_options[] = {
	{ "t-r", 0, CLI_TIME, &settings.op_us[PNFTL_OP_READ], "TIME",
	  "the datasheet's longest page read", PNFTL_RANGE_OPERATION_US, PNFTL_USUAL_T_R },
	{ "t-prog", 0, CLI_TIME, &settings.op_us[PNFTL_OP_PROGRAM], "TIME",
	  "its longest page program", PNFTL_RANGE_OPERATION_US, PNFTL_USUAL_T_PROG },
	{ "t-bers", 0, CLI_TIME, &settings.op_us[PNFTL_OP_ERASE], "TIME",
	  "its longest block erase", PNFTL_RANGE_OPERATION_US, PNFTL_USUAL_T_BERS },
	{ "t-xfer", 0, CLI_TIME, &settings.xfer_us, "TIME", "a page's time on the bus",
	  PNFTL_RANGE_OVERHEAD_US, .usual_max = 5000 },
	{ "pairing", 0, CLI_TEXT, &settings.pairing, "NAME",
	  "paired pages of MLC: none, dist3 or dist6" },
	{ }
};

const struct cli_option allowance_options[] = {
	{ "t-cpu", 0, CLI_TIME, &settings.cpu_us, "TIME",
	  "allowance for the CPU, for each operation", PNFTL_RANGE_OVERHEAD_US },
	{ "t-other", 0, CLI_TIME, &settings.other_us, "TIME",
	  "and for other users of the chip; default 0", PNFTL_RANGE_OVERHEAD_US },
	{ }
};

static void check_settings(void)
{
	const char *pairing = settings.pairing ?: "none";

	if (scheme && !pnftl_scheme_id(scheme))
		cli_misuse("--scheme: '%s' is unknown; give page or hybrid", scheme);
	if (capacity && max_write_us)
		cli_misuse("--capacity and --max-write both set the size; give one");
	if (strcmp(pairing, "none") && strcmp(pairing, "dist3") && strcmp(pairing, "dist6"))
		cli_misuse("--pairing: '%s' is unknown; give none, dist3 or dist6", pairing);
}

/**
 * settings_format() - Turn format_options into the core's options, or die if they conflict.
 *
 * Return: the options, with a new random disk ID.
 */
struct pnftl_options settings_format(void)
{
	struct pnftl_options options = {
		.scheme = scheme ? pnftl_scheme_id(scheme) : 0,
		.capacity = capacity,
		.max_write_us = max_write_us,
		.reserve = reserve,
		.group_blocks = group_blocks,
		.group_logs = group_logs,
		.atomic = atomic == NO_NUMBER ? 0 : atomic,
		.atomic_given = atomic != NO_NUMBER,
	};

	check_settings();
	if (getentropy(&options.disk_id, sizeof(options.disk_id)))
		cli_die("cannot get a random disk id: %s", strerror(errno));
	return options;
}

/**
 * settings_print_spec() - Print each given option as ",name=value", in the module's syntax.
 * @spec: the stream to print to
 */
void settings_print_spec(FILE *spec)
{
	const struct {
		const char *name;
		u64 value;
		u64 unset;
	} numbers[] = {
		{ "capacity", capacity, 0 },
		{ "max_write_us", max_write_us, 0 },
		{ "reserve", reserve, 0 },
		{ "group_blocks", group_blocks, 0 },
		{ "group_logs", group_logs, 0 },
		{ "atomic", atomic, NO_NUMBER },
		{ "t_r", settings.op_us[PNFTL_OP_READ], NO_TIME },
		{ "t_prog", settings.op_us[PNFTL_OP_PROGRAM], NO_TIME },
		{ "t_bers", settings.op_us[PNFTL_OP_ERASE], NO_TIME },
		{ "t_xfer", settings.xfer_us, NO_TIME },
		{ "t_cpu", settings.cpu_us, NO_TIME },
		{ "t_other", settings.other_us, NO_TIME },
	};

	check_settings();
	if (scheme)
		fprintf(spec, ",scheme=%s", scheme);
	if (settings.pairing)
		fprintf(spec, ",pairing=%s", settings.pairing);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		if (numbers[i].value != numbers[i].unset)
			fprintf(spec, ",%s=%llu", numbers[i].name, numbers[i].value);
}
