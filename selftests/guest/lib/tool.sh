# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Running the pnftl command, on the host or in a guest. Needs ktap.sh.

# run STATUS ARGUMENT...: pnftl must exit so. Its output is kept for what follows.
run() {
	local status=0

	pnftl "${@:2}" >"$WORK/stdout" 2>"$WORK/stderr" || status=$?
	((status == $1)) || fail "pnftl ${*:2}: status $status, not $1: $(<"$WORK/stderr")"
}

# refused STATUS TEXT ARGUMENT...: and it must name the cause, and print no result.
refused() {
	run "$1" "${@:3}"
	said "$2"
	[[ ! -s $WORK/stdout ]] || fail "pnftl ${*:3} printed: $(<"$WORK/stdout")"
}

said() {
	[[ $(<"$WORK/stderr") == *"$1"* ]] || fail "no '$1' in: $(<"$WORK/stderr")"
}

# The value of a "key: value" line of the last run, without a size in brackets.
value() {
	local key text

	while read -r key text; do
		if [[ $key == "$1:" ]]; then
			echo "${text% ([0-9]*B)}"
			return
		fi
	done <"$WORK/stdout"
	fail "no $1 in: $(<"$WORK/stdout")"
}

# expect_value KEY OPERATOR VALUE
expect_value() {
	expect "$1" "$(value "$1")" "$2" "$3"
}

# The last run gave JSON of which this expression of jq's is true.
expect_json() {
	jq -e "$@" "$WORK/stdout" >/dev/null || fail "not ${*: -1}: $(head -c 2000 "$WORK/stdout")"
}
