#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The checks bite: takes each safeguard of safeguards.txt out of a copy of the
# source, and expects a test to fail. "make test" only checks that the list still
# matches the source.
#
# test: 6.12
# soak: 6.12
# packages: zlib1g-dev

cd "$(dirname "$0")/../.." || exit
# shellcheck source=selftests/guest/lib/ktap.sh
. selftests/guest/lib/ktap.sh

TREE=$(mktemp -d) || exit
trap 'rm -rf "$TREE"' EXIT
declare -A file old new check

read_list() {
	local key value name

	while read -r key value; do
		case $key in
		safeguard:) name=$value && names+=("$name") ;;
		in:) file[$name]=$value ;;
		-) old[$name]=$value ;;
		+) new[$name]=$value ;;
		test:) check[$name]=$value ;;
		esac
	done <selftests/build/safeguards.txt
}

mutate() {
	local text

	text=$(<"${file[$1]}")
	[[ $text == *"${old[$1]}"* ]] || fail "${file[$1]} no longer has: ${old[$1]}"
	printf '%s\n' "${text/"${old[$1]}"/"${new[$1]}"}"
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
	mutate "$1" >"$TREE/${file[$1]}"
	echo "${file[$1]}" >"$TREE/mutated"
	env -u MAKEFLAGS make -s -C "$TREE/selftests/$directory" FLAGS=-O1 WARNINGS=-w \
		O="../../build/$directory" "../../build/$directory/tests"
	# A fixed seed, since a fault need not show under every one.
	CASES=$cases SEED=1 "$TREE/build/$directory/tests" 2>&1 | sed "/^not ok/q" >"$WORK/output" || :
	grep -q '^not ok' "$WORK/output" || fail "$(<"$WORK/output")"
}

teardown() {
	[[ ! -e $TREE/mutated ]] || cp "$(<"$TREE/mutated")" "$TREE/$(<"$TREE/mutated")"
}

names=()
read_list
add_case every_safeguard_is_still_in_the_source
if [[ ${SUITE-} == soak ]]; then
	cp -r ftl drivers selftests tools "$TREE"
	for name in "${names[@]}"; do
		add_case a_test_fails_without "$name"
	done
fi
run_cases
