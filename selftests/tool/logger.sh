# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The example logger, with fakedisk.c's promises. The guest test has it on FAT.

log() {
	mkdir -p "$WORK/log"
	pnftl-logger "$@" "$WORK/log" >"$WORK/stdout" 2>"$WORK/stderr"
}

logged_files() (
	cd "$WORK/log" && echo *
)

logger_goes_on_after_the_last_whole_record() {
	log -p 0 -r 4 -n 6
	printf torn >>"$WORK/log/00000001.LOG"
	log -p 0 -r 4 -n 3
	expect "the records" "$(cut -d ' ' -f 1 "$WORK"/log/* | xargs)" = '0 1 2 3 4 5 6 7 8'
}

logger_keeps_fewer_files_when_told_to() {
	log -p 0 -r 2 -k 8 -n 13
	touch "$WORK/log/1.LOG" "$WORK/log/NOTES"
	log -p 0 -r 2 -k 2 -n 2
	expect "the files" "$(logged_files)" = '00000006.LOG 00000007.LOG 1.LOG NOTES'
}

logger_removes_nothing_beyond_a_gap() {
	log -p 0 -r 2 -n 3
	touch "$WORK/log/20240101.LOG"
	log -p 0 -r 2 -k 2 -n 1
	expect "the files" "$(logged_files)" = '00000000.LOG 00000001.LOG 20240101.LOG'
}

logger_counts_a_rotation_that_holds_up_a_record() {
	SLOW_REMOVAL=1 log -p 10 -r 2 -k 2 -n 5
	expect "the longest time" "$(sed -n 's/.* max \(.*\) us/\1/p' "$WORK/stdout")" -gt 900000
}

# A stop and a continuation interrupt its wait, as a suspend does.
logger_keeps_its_period_when_continued() {
	local pid

	mkdir "$WORK/log"
	pnftl-logger -p 600000 "$WORK/log" >"$WORK/stdout" 2>"$WORK/stderr" &
	pid=$!
	until [[ -e $WORK/log/00000000.LOG && $(<"/proc/$pid/stat") == *') S '* ]]; do
		kill -0 $pid
		sleep 0.1
	done
	kill -STOP $pid
	until [[ $(<"/proc/$pid/stat") == *') T '* ]]; do
		sleep 0.1
	done
	kill -CONT $pid
	sleep 0.5
	kill -TERM $pid
	wait $pid
	expect "the bytes logged" "$(stat -c %s "$WORK/log/00000000.LOG")" -eq 0
}

logger_says_if_the_promise_is_longer_than_the_period() {
	log -p 10 -d 100000000 -n 1
	said 'can fall behind'
	log -p 0 -d 100000000 -n 1
	[[ $(<"$WORK/stderr") != *'fall behind'* ]]
}

add_case logger_goes_on_after_the_last_whole_record
add_case logger_keeps_fewer_files_when_told_to
add_case logger_removes_nothing_beyond_a_gap
add_case logger_counts_a_rotation_that_holds_up_a_record
add_case logger_keeps_its_period_when_continued
add_case logger_says_if_the_promise_is_longer_than_the_period
