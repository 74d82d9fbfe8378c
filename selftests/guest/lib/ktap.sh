# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Runs shell functions as test cases and reports them in KTAP.
#
# A test names its cases with add_case and ends with run_cases. Each case runs
# in a subshell in which any failed command fails the case, with $WORK as an
# empty directory of its own. If the test defines teardown, that runs after each
# case, and can fail it too. $CASES, if set, is a pattern that picks cases.

KSFT_SKIP=4

ktap_names=()
ktap_commands=()

: "${SEED:=$((RANDOM * 32768 + RANDOM))}"

# add_case FUNCTION [ARGUMENT...]: the words are also the case's name.
add_case() {
	# shellcheck disable=SC2053
	[[ $* == *${CASES-}* ]] || return 0
	ktap_names+=("$*")
	ktap_commands+=("${*@Q}")
}

fail() {
	echo "$*" >&2
	exit 1
}

skip() {
	echo "$*" >"$WORK.skip"
	exit "$KSFT_SKIP"
}

# expect WHAT ACTUAL OPERATOR EXPECTED, with one of test(1)'s operators.
expect() {
	test "$2" "$3" "$4" || fail "$1 is '$2', expected $3 '$4'"
}

# Bash ignores the status of "! COMMAND", so that would check nothing.
expect_failure() {
	local status=0

	"$@" 2>"$WORK/stderr" || status=$?
	((status)) || fail "succeeded, but should have failed: $*"
	((status < 126)) || fail "did not run, or crashed: $*: $(<"$WORK/stderr")"
}

# Must not be called as a condition, where bash would turn errexit off.
ktap_strictly() (
	set -eEuo pipefail
	shopt -s inherit_errexit
	trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: status $?: $BASH_COMMAND" >&2' ERR
	eval "RANDOM=$SEED; $1"
)

ktap_comment() {
	local line

	while IFS= read -r line || [[ -n $line ]]; do
		echo "# $line"
	done
}

# Output goes to a file, since a pipe would wait for a failed case's leftovers.
ktap_run_case() {
	local status

	ktap_strictly "$1" >"$WORK.log" 2>&1
	status=$?
	if declare -F teardown >/dev/null; then
		ktap_strictly teardown >>"$WORK.log" 2>&1
		# shellcheck disable=SC2181
		(($? == 0)) || status=1
	fi
	ktap_comment <"$WORK.log"
	return "$status"
}

run_cases() {
	local i status result failed=0 scratch

	scratch=$(mktemp -d) || exit
	echo "KTAP version 1"
	echo "1..${#ktap_names[@]}"
	echo "# SEED=$SEED"
	for i in "${!ktap_names[@]}"; do
		WORK=$scratch/$i
		mkdir "$WORK"
		ktap_run_case "${ktap_commands[i]}"
		status=$?
		result="ok $((i + 1)) ${ktap_names[i]}"
		if ((status == 0)); then
			echo "$result"
		elif ((status == KSFT_SKIP)) && [[ -e $WORK.skip ]]; then
			echo "$result # SKIP $(<"$WORK.skip")"
		else
			[[ -z ${VM_BOOT-} ]] || dmesg | tail -n 12 | ktap_comment
			echo "not $result"
			failed=1
		fi
		rm -rf --one-file-system "$WORK"
	done
	rm -rf --one-file-system "$scratch"
	return "$failed"
}
