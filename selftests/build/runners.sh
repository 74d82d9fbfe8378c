#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Which jobs "make test", "make soak" and "make bench" run, and which they do not
# repeat. The real runners get a tree of their own, whose jobs only note that they ran.
#
# test: 6.12

# shellcheck source=selftests/build/lib/host.sh
. "$(dirname "$0")/lib/host.sh"

unset TESTS RESUME WRAPS

# script FILE LINE...
script() {
	printf '%s\n' '#!/bin/bash' "${@:2}" >"$1"
	chmod +x "$1"
}

# job FILE DIRECTIVE...: it fails, or interrupts its runner, if a file in $WORK says so.
# shellcheck disable=SC2016
job() {
	script "$1" "${@:2}" 'name=$(basename "$0" .sh)$1' \
		'echo "$name ${KERNEL-} ${SUITE-} ${SEED-}" >>../ran' \
		'[[ ! -e ../edit-$name ]] || echo >>ftl/source.c' \
		'[[ ! -e ../interrupt-$name ]] || { kill $PPID; exit 1; }' \
		'echo "ok 1 $name"' '[[ ! -e ../fail-$name ]]'
}

# shellcheck disable=SC2016
small_tree() {
	mkdir -p "$WORK"/tree/{drivers,ftl,selftests/{build,guest}}
	cp -r --parents selftests/{run,count.awk,bench/run} tools/scripts/lib "$WORK/tree"
	cd "$WORK/tree"
	touch Kbuild README.md ftl/source.c
	echo 'all:' | tee selftests/guest/Makefile >selftests/bench/age.mk
	echo 6.12.1 >../release
	script tools/scripts/setup '[[ $1 != kernel ]] || echo ..'
	script tools/scripts/build-modules 'cat ../release'
	script tools/scripts/build-tools
	script tools/vm 'until [[ $1 == env ]]; do shift; done' 'exec "$@"'
	for name in a b c; do
		job selftests/build/$name.sh '# test: 6.12' '# soak: 6.12'
	done
	job selftests/bench/m.sh '# bench: 1 2 3'
}

# expect_run STATUS "JOB..." [VARIABLE=VALUE...] COMMAND...
expect_run() {
	local status=0

	: >../ran
	env -u SEED -u CASES JOBS=1 "${@:3}" >../output 2>&1 || status=$?
	((status == $1)) || fail "status $status, expected $1: $(<../output)"
	expect "the jobs of '${*:3}'" "$(cut -d' ' -f1 ../ran | xargs)" = "$2"
}

seed_of_last_run() {
	cut -d' ' -f4 ../ran | sort -u
}

interrupted_soak_resumes_with_its_seed() {
	local seed

	small_tree
	touch ../interrupt-b
	expect_run 130 'a b' selftests/run soak
	seed=$(seed_of_last_run)
	rm ../interrupt-b
	expect_run 0 c TESTS=c@ selftests/run soak
	expect_run 0 'b c' selftests/run soak
	expect "the seed" "$(seed_of_last_run)" = "$seed"
	expect "the total" "$(tail -n 1 ../output)" = '3 passed, 0 failed'
	expect_run 0 'a b c' selftests/run soak
	expect "the seed after a finished run" "$(seed_of_last_run)" != "$seed"
}

soak_repeats_a_job_that_failed() {
	small_tree
	expect_run 0 'a b c' SEED=1 selftests/run soak
	touch ../fail-b
	expect_run 1 'a b c' SEED=1 RESUME=no selftests/run soak
	expect_run 1 b SEED=1 selftests/run soak
}

soak_repeats_all_after_any_change() {
	small_tree
	expect_run 0 'a b c' SEED=1 selftests/run soak
	touch ftl/source.o
	expect_run 0 '' SEED=1 selftests/run soak
	expect_run 0 'a b c' SEED=2 selftests/run soak
	echo >>README.md
	expect_run 0 'a b c' SEED=2 selftests/run soak
	echo 6.12.2 >../release
	expect_run 0 'a b c' SEED=2 selftests/run soak
	expect_run 0 'a b c' SEED=2 CASES=some selftests/run soak
}

pass_during_an_edit_does_not_count() {
	small_tree
	touch ../edit-b
	expect_run 0 'a b c' SEED=1 selftests/run soak
	rm ../edit-b
	: >ftl/source.c
	expect_run 0 'b c' SEED=1 selftests/run soak
}

make_test_always_runs_every_job_and_long_ones_first() {
	small_tree
	echo '# start: first' >>selftests/build/c.sh
	expect_run 0 'c a b' SEED=1 selftests/run test
	expect_run 0 'c a b' SEED=1 selftests/run test
}

soak_runs_each_guest_script_once_on_latest() {
	small_tree
	job selftests/guest/short.sh '# test: 6.12 6.12+PART' '# soak: 6.1'
	job selftests/guest/named.sh '# test: 6.12' '# soak: latest'
	job selftests/guest/checked.sh '# soak: debug'
	expect_run 0 'named short short' TESTS=@latest selftests/run soak
	expect "their suites" "$(cut -d' ' -f3 ../ran | xargs)" = 'soak test test'
	grep -q '^ok 3 short@latest+PART ' ../output
}

command_for_a_failed_job_repeats_only_that_job() {
	local variables

	small_tree
	job selftests/build/a.sh '# test: 6.1 6.12'
	job selftests/build/aa.sh '# test: 6.1'
	touch ../fail-a
	expect_run 1 'a a aa b c' selftests/run test
	read -ra variables < <(sed -n 's/^# failed: make test \(.*\) (see .*/\1/p' ../output)
	expect_run 1 a "${variables[@]}" selftests/run test
	expect "its kernel" "$(cut -d' ' -f2 ../ran)" = 6.1
}

bench_resumes_until_the_code_changes() {
	small_tree
	touch ../fail-m2
	expect_run 1 'm1 m2' selftests/bench/run
	rm ../fail-m2
	echo >>README.md
	expect_run 0 'm2 m3' selftests/bench/run
	grep -qx 'ok 1 m1' ../output
	expect_run 0 m1 TESTS=m-1 RESUME=no selftests/bench/run
	expect_run 0 m2 TESTS=m-2 WRAPS=3 selftests/bench/run
	echo >>ftl/source.c
	expect_run 0 'm1 m2 m3' selftests/bench/run
}

add_case interrupted_soak_resumes_with_its_seed
add_case soak_repeats_a_job_that_failed
add_case soak_repeats_all_after_any_change
add_case pass_during_an_edit_does_not_count
add_case make_test_always_runs_every_job_and_long_ones_first
add_case soak_runs_each_guest_script_once_on_latest
add_case command_for_a_failed_job_repeats_only_that_job
add_case bench_resumes_until_the_code_changes
run_cases
