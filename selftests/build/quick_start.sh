#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs the "sh" blocks under the README's "Quick start", in a fresh clone.
#
# soak: 6.12
# packages: git

# shellcheck source=selftests/build/lib/host.sh
. "$(dirname "$0")/lib/host.sh"

quick_start_leads_to_the_wcet_table() {
	clone "$WORK/my clone"
	cd "$WORK/my clone"
	awk '/^```/ { code = $0 == "```sh"; fenced = !fenced; next }
		!fenced && /^#+ / { wanted = /Quick start/ }
		wanted && code' README.md >"$WORK/commands"
	[[ -s $WORK/commands ]] || fail "the quick start has no commands"
	cat "$WORK/commands"
	quietly env -u KERNEL bash -e -o pipefail "$WORK/commands"
	grep -E '^ *request +clock +count +guarantee' "$WORK/output"
	grep -E '^ *write +chip +[1-9]' "$WORK/output"
}

add_case quick_start_leads_to_the_wcet_table
run_cases
