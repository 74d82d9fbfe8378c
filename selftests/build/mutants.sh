#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The checks bite: takes each safeguard of safeguards.txt out of a copy of the
# source, and expects a test to fail. "make test" only checks that the list still
# matches the source.
#
# test: 6.12
# soak: 6.12
# packages: libdeflate-dev zlib1g-dev

cd "$(dirname "$0")/../.." || exit
# shellcheck source=selftests/guest/lib/ktap.sh
. selftests/guest/lib/ktap.sh

TREE=$(mktemp -d) || exit
trap 'rm -rf "$TREE"' EXIT
declare -A file edits check size

read_list() {
	local key value name

	while read -r key value; do
		case $key in
		safeguard:) name=$value && names+=("$name") ;;
		in:) file[$name]=$value ;;
		- | +) edits[$name]+=$value$'\n' ;;
		test: | soak:) check[$name]=$value && size[$name]=${key%:} ;;
		esac
	done <selftests/build/safeguards.txt
}

mutate() {
	local text old new

	text=$(<"${file[$1]}")
	while read -r old && read -r new; do
		[[ $text == *"$old"* ]] || fail "${file[$1]} no longer has: $old"
		text=${text/"$old"/"$new"}
	done <<<"${edits[$1]}"
	printf '%s\n' "$text"
}

every_safeguard_is_still_in_the_source() {
	local name

	for name in "${names[@]}"; do
		mutate "$name" >/dev/null
	done
}

a_test_fails_without() {
	local directory cases

	read -r directory cases <<<"${check[$1]}"
	cp "${file[$1]}" "$WORK/original"
	ln -s "$PWD/${file[$1]}" "$WORK/mutant"
	mutate "$1" >"$WORK/text"
	cp "$WORK/text" "$WORK/mutant"
	env -u MAKEFLAGS make -s -C "selftests/$directory" FLAGS=-O1 WARNINGS=-w \
		O="../../build/$directory" "../../build/$directory/tests"
	# A fixed seed, since a fault need not show under every one.
	env -C "selftests/$directory" CASES="$cases" SEED=1 "../../build/$directory/tests" \
		"${size[$1]}" 2>&1 | sed "/^not ok/q" >"$WORK/output" || :
	! grep -q 'lacks that history' "$WORK/output" || skip "its test needs the git history"
	grep -q '^not ok' "$WORK/output" || fail "$(<"$WORK/output")"
}

teardown() {
	[[ ! -e $WORK/mutant ]] || cp "$WORK/original" "$WORK/mutant"
}

names=()
read_list
add_case every_safeguard_is_still_in_the_source
if [[ ${SUITE-} == soak ]]; then
	# Some tests build the first release from git.
	ln -s "$PWD/.git" "$TREE"
	cp -r ftl drivers selftests tools "$TREE" && cd "$TREE" || exit
	for name in "${names[@]}"; do
		add_case a_test_fails_without "$name"
	done
fi
run_cases
