# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The command line, and the files that describe it.

COMMANDS=(plan format attach detach info check mkimage extract reserve predict prepare sanitize
	report)
CHIP=(--page-size 2048 --pages 32 --blocks 256)

options_of() {
	pnftl "$1" --help | sed -n 's/^  \(-., \|    \)\(--[a-z-]*\).*/\2/p' | sort
}

every_command_has_help() {
	local command

	run 0 --version
	[[ $(<"$WORK/stdout") =~ ^pnftl\ [0-9]+\.[0-9]+ ]]
	for command in "${COMMANDS[@]}"; do
		run 0 --help
		grep -q "^  $command " "$WORK/stdout"
		run 0 "$command" --help
		grep -q "^Usage: pnftl $command " "$WORK/stdout"
		expect "the longest line" "$(wc -L <"$WORK/stdout")" -le 80
		run 0 "$command" --version
	done
}

the_manual_page_has_every_option() {
	local page=$TOP/tools/pnftl/pnftl.8 command option

	mandoc -T lint -W warning "$page"
	for command in "${COMMANDS[@]}"; do
		grep -qx ".SS $command" "$page"
		for option in $(options_of "$command"); do
			grep -qF -- "${option//-/\\-}" "$page" || fail "$option is not in $page"
		done
	done
}

# completed WORD...: the offers for the last word, on one line.
completed() (
	set +u
	COMP_WORDS=(pnftl "$@") COMP_CWORD=$#
	# shellcheck source=tools/pnftl/pnftl.bash
	. "$TOP/tools/pnftl/pnftl.bash"
	_pnftl || :
	echo "${COMPREPLY[*]}"
)

completion_offers_commands_options_and_values() {
	expect commands "$(completed pre)" = "predict prepare"
	expect options "$(completed plan --t-)" = "--t-r --t-prog --t-bers --t-xfer --t-cpu --t-other"
	expect "another command's" "$(completed extract --t-)" = ""
	expect values "$(completed format --pairing d)" = "dist3 dist6"
	expect "values after =" "$(completed format --scheme = h)" = hybrid
}

abbreviations_of_the_first_release_keep_their_meaning() {
	run 0 plan "${CHIP[@]}" --c 60
	expect_value capacity -eq 60
	run 0 plan "${CHIP[@]}" --max-write 20ms
	mv "$WORK/stdout" "$WORK/in-full"
	run 0 plan "${CHIP[@]}" --m 20ms
	cmp "$WORK/in-full" "$WORK/stdout"
	run 2 info --b
	said '--bad-blocks needs a value'
}

size_options_accept_common_spellings() {
	local size

	for size in 64k 64K 64KiB 64kb '64 KiB' ' 65536 ' 065536 0x10000 0X10000 0.0625M +64k; do
		run 0 plan --page-size 2k --block-size "$size" --size 16MiB
		expect "block_pages for '$size'" "$(value block_pages)" -eq 32
	done
}

time_options_accept_common_spellings() {
	local time

	for time in 10ms '10 ms' 10MS 10000 10000us 10000µs 10000μs 0.01s .01s 10000000ns 0x2710; do
		run 0 plan "${CHIP[@]}" --t-bers "$time"
		expect "t_bers_us for '$time'" "$(value t_bers_us)" -eq 10000
	done
	run 0 plan "${CHIP[@]}" --capacity 60%
	expect_value capacity -eq 60
}

times_that_look_like_the_wrong_unit_get_a_warning() {
	local option value words

	while IFS='|' read -r option value words; do
		pnftl plan "${CHIP[@]}" --record 1 "--$option=$value" >/dev/null 2>"$WORK/stderr" || :
		said "--$option: '$value' $words"
	done <<-'END'
		t-bers|10|is taken as 10 us, which is unusually short; for milliseconds, write 10ms
		t-bers|10us|is 10 us, which is unusually short
		t-prog|2|is taken as 2 us
		t-r|25ms|is 25000 us, which is unusually long
		t-r|25000|is 25000 us, which is unusually long
		t-xfer|54ms|is 54000 us, which is unusually long
		max-write|5|is taken as 5 us
		period|40|is taken as 40 us
		deadline|10|is taken as 10 us
	END
	run 0 plan "${CHIP[@]}" --t-r 25 --t-prog 700 --t-bers 10000 --t-xfer 54 --max-write 50ms
	[[ ! -s $WORK/stderr ]] || fail "it warned: $(<"$WORK/stderr")"
}

invalid_option_values_are_refused_with_the_reason() {
	local option value cause

	while IFS='|' read -r option value cause; do
		refused 2 "--$option: '$value' $cause" plan "${CHIP[@]}" "--$option=$value"
	done <<-'END'
		size|64q|has an unknown unit
		size|8Gb|could mean bits or bytes
		size|1,5G|has a comma
		size|-1|is negative
		size||is not a number
		size|0.3k|is not a whole number of bytes
		size|99999999999999999999|is too large
		size|17000000T|is too large
		page-size|64k|is too large; the most is 16384 bytes
		t-r|10m|has an unknown unit
		t-r|25.5us|is not a whole number of microseconds
		t-r|0|is too small
		t-prog|700ms|is too large
		capacity|0.8|is not a whole percentage
		capacity|100|is too large; the most is 99
		luns|2k|is not a plain number
		scheme|ubi|is unknown
		pairing|dist4|is unknown
	END
}

usage_errors_are_refused_with_the_reason() {
	refused 2 'name a command'
	refused 2 "unknown command 'mount'" mount
	refused 2 "option '--fast'" plan --fast
	refused 2 '--size needs a value' plan --size
	refused 2 'extract needs' extract dump
	refused 2 "unexpected operand 'b'" info a b
	refused 16 'check needs' check
	refused 2 'describe one with' plan
	refused 2 'not both' plan "${CHIP[@]}" mtd0
	refused 2 'only one of --size and --blocks' plan "${CHIP[@]}" --size 16M
	refused 2 'leave out the spare area' plan --page-size 2112 --pages 64 --blocks 256
	refused 2 'not a whole number of blocks' plan --page-size 2k --pages 64 --size 1000000
	refused 2 'equal LUNs' plan "${CHIP[@]}" --luns 3
	refused 2 'give one' plan "${CHIP[@]}" --capacity 50 --max-write 5ms
	refused 2 'give --record' plan "${CHIP[@]}" --deadline 10ms
	refused 2 'as in --period=40ms' plan "${CHIP[@]}" --record 4 --mean 2
	refused 2 'as in --period=40ms' reserve pnftla --record 4
	refused 2 'with --record' reserve pnftla --period 40ms
	refused 2 'with --record' reserve pnftla --mean 1 --reads 1 --period 40ms
	refused 2 'more than the largest record' reserve pnftla --record 2 --mean 3 --period 40ms
	refused 2 "'40' is too small; the least is 1000 us" reserve pnftla --record 2 --period 40
	refused 2 'the most is 64' reserve pnftla --record 65 --period 1s
	refused 2 'takes no terms' reserve pnftla --off --record 2
	refused 1 'no such disk' reserve no-such-disk --off
	refused 2 'with --writes' prepare pnftla
	# None is a length too: it cancels.
	refused 1 'no such disk' prepare --writes 0 no-such-disk
}

output_that_cannot_be_written_is_an_error() {
	expect_failure pnftl plan "${CHIP[@]}" >/dev/full
	said 'cannot write the output'
}

add_case every_command_has_help
add_case the_manual_page_has_every_option
add_case completion_offers_commands_options_and_values
add_case abbreviations_of_the_first_release_keep_their_meaning
add_case size_options_accept_common_spellings
add_case time_options_accept_common_spellings
add_case times_that_look_like_the_wrong_unit_get_a_warning
add_case invalid_option_values_are_refused_with_the_reason
add_case usage_errors_are_refused_with_the_reason
add_case output_that_cannot_be_written_is_an_error
