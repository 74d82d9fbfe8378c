# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# pnftl plan. The guest test holds its figures against an attached disk's.

TIMED=(--page-size 2KiB --pages 32 --blocks 256 --t-r 25 --t-prog 700 --t-bers 2ms --t-xfer 54)

plan_shows_the_trade() {
	run 0 plan "${TIMED[@]}" --scheme "$1" --json
	expect_json '.times_assumed == false and .table_blocks == 4 and .mtd_bytes == 16777216'
	expect_json '.disk_bytes <= .mtd_bytes * .capacity / 100 and
		.disk_bytes > .mtd_bytes * (.capacity - 1) / 100'
	expect_json '.trade | length > 2 and
		([.[].disk_bytes] | . == sort) and ([.[].write_guarantee_us] | . == sort)'
	# shellcheck disable=SC2016
	expect_json '. as $plan | any(.trade[]; .capacity == $plan.capacity and
		.write_guarantee_us == $plan.write_guarantee_us and .ram_bytes == $plan.ram_bytes)'
}

max_write_gives_the_largest_capacity_that_keeps_it() {
	local capacity

	run 0 plan "${TIMED[@]}" --max-write 4ms
	expect_value write_guarantee_us -le 4000
	capacity=$(value capacity)
	run 0 plan "${TIMED[@]}" --capacity $((capacity + 1))
	expect_value write_guarantee_us -gt 4000
}

what_cannot_be_had_is_refused_in_the_commands_words() {
	refused 1 'give --capacity=' plan "${TIMED[@]}" --capacity 99
	refused 1 '--max-write=100 cannot be met' plan "${TIMED[@]}" --max-write 100us
	refused 1 --group-logs= plan "${TIMED[@]}" --group-logs 3
	refused 1 --atomic plan "${TIMED[@]}" --scheme hybrid --atomic 4
	refused 1 'too small' plan --page-size 2k --pages 64 --blocks 8
	refused 1 'too large' plan --page-size 512 --pages 64 --size 64GiB
	refused 1 'does not fit' plan --page-size 2k --pages 34 --blocks 256 --pairing dist6
}

larger_groups_lengthen_hybrids_guarantee() {
	local usual

	run 0 plan "${TIMED[@]}" --scheme hybrid
	usual=$(value write_guarantee_us)
	run 0 plan "${TIMED[@]}" --scheme hybrid --group-blocks 4 --group-logs 4
	expect_value write_guarantee_us -gt "$usual"
}

a_deadline_is_met_to_the_microsecond_or_missed() {
	local plan=(plan "${TIMED[@]}" --scheme "$1" --record 4) bound

	run 0 "${plan[@]}"
	bound=$(value back_to_back_us)
	expect_value back_to_back_us -gt $((4 * $(value write_guarantee_us)))
	run 0 "${plan[@]}" --deadline "$bound"
	expect_value margin_us -eq 0
	run 3 "${plan[@]}" --deadline $((bound - 1)) --json
	expect_json '.margin_us == -1 and .meets_deadline == false'
	said 'misses the deadline'
	# However long the deadline, records must not pile up.
	run 3 "${plan[@]}" --period 1ms --deadline 1h
	expect_value keeps_up = no
}

a_long_enough_period_shortens_the_bound() {
	local plan=(plan "${TIMED[@]}" --record 4) period bound

	run 0 "${plan[@]}"
	period=$(value least_period_us) bound=$(value periodic_us)
	expect_value back_to_back_us -gt "$bound"
	run 0 "${plan[@]}" --period "$period" --deadline "$bound"
	run 3 "${plan[@]}" --period $((period - 1)) --deadline "$bound"
	said "--period of $period us or more would do"
}

the_period_that_is_advised_is_the_shortest_that_does() {
	local plan=(plan "${TIMED[@]}" --scheme "$1" --record 4 --deadline 1h) bound

	run 0 "${plan[@]}"
	bound=$(value back_to_back_us)
	run 3 "${plan[@]}" --period $((bound - 1))
	said "--period of $bound us or more would do"
	run 0 "${plan[@]}" --period "$bound"
}

a_bound_too_long_to_state_has_no_margin() {
	run 3 plan "${TIMED[@]}" --record 16777216 --deadline 1d --json
	expect_json '.margin_us == null and .meets_deadline == false'
	said 'has no bound'
}

the_worst_lifetime_is_below_a_simulated_one() {
	local plan=(plan "${TIMED[@]}" --scheme "$1" --record 2 --period 10s --json) worst

	run 0 "${plan[@]}" --endurance 100000
	worst=$(jq .lifetime_days "$WORK/stdout")
	# A day has 8640 records of two 2 KiB pages.
	expect_json '.lifetime_days * 8640 * 4096 / 1073741824 - .lifetime_gib | fabs < 1'
	run 0 "${plan[@]}" --endurance 50000
	expect_json "2 * .lifetime_days - $worst | fabs < 0.2"
	run 0 "${plan[@]}" --endurance 100000 --simulate
	expect_json ".lifetime_days > $worst and .amplification > 1.5"
}

for scheme in "${SCHEMES[@]}"; do
	add_case plan_shows_the_trade "$scheme"
	add_case a_deadline_is_met_to_the_microsecond_or_missed "$scheme"
	add_case the_period_that_is_advised_is_the_shortest_that_does "$scheme"
	add_case the_worst_lifetime_is_below_a_simulated_one "$scheme"
done
add_case larger_groups_lengthen_hybrids_guarantee
add_case max_write_gives_the_largest_capacity_that_keeps_it
add_case what_cannot_be_had_is_refused_in_the_commands_words
add_case a_long_enough_period_shortens_the_bound
add_case a_bound_too_long_to_state_has_no_margin
