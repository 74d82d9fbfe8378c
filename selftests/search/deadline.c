// SPDX-License-Identifier: GPL-2.0
/*
 * Attacks on a reservation's deadline, by programs that can see inside the lanes. Each logger
 * times its own records, as a real one would, and keeps to the budget as the manual states it.
 */

#include <linux/errno.h>

#include "ktap.h"
#include "users.h"

static struct rig *const rig = &machine.rig;

static const struct geometry one_lun = { .blocks = 256, .pages = 64, .page_size = 2048 };
static const struct geometry four_luns = { .luns = 4, .blocks = 128, .pages = 64, .page_size = 2048 };
static const struct geometry mlc = {
	.luns = 2, .blocks = 128, .pages = 128, .page_size = 2048, .mlc = true,
};

static struct pnftl_reservation_info reservation_of(const struct user *user)
{
	struct pnftl_reservation_info all[PNFTL_MAX_RESERVATIONS];
	u32 count = pnftl_disk_reservations(rig->disk, all);

	while (count--)
		if (all[count].label == user - users)
			return all[count];
	FAIL("user %ld has no reservation", user - users);
}

/* Reserve these terms at the shortest period that the disk admits. */
static struct user *new_logger(u32 slice, struct pnftl_terms terms)
{
	struct user *user = user_new(slice, 2, true);
	struct pnftl_answer answer;

	terms.period_us = max(terms.period_us, 1000U);
	CHECK_EQ(pnftl_disk_ask(rig->disk, &user->partition, &terms, &answer), 0);
	CHECK_EQ(answer.offer.record, terms.record);
	user_reserve(user, answer.offer);
	return user;
}

/* Start just as an erase does, and put every page on that lane, or else spread them. */
static u32 write_record(struct user *user, u32 pages)
{
	int lane = rnd(&rig->seed, 3) ? machine.erasing : -1;
	u64 start_us = machine_us();

	for (u32 i = 0; i < user->terms.reads; i++) {
		machine_sleep(PNFTL_DEFAULT_CPU_US);
		user_read(user, user_dear_sector(user, lane), 1);
	}
	for (u32 i = 0; i < pages; i++) {
		u32 sector = user_dear_sector(user, lane);

		machine_sleep(PNFTL_DEFAULT_CPU_US);
		user_write(user, sector, 1);
		user_write(user, sector + 2, 1);
	}
	if (pages) {
		machine_sleep(PNFTL_DEFAULT_CPU_US);
		user_flush(user);
	}
	return machine_us() - start_us;
}

/* It saves up pages now and then, to spend them at once, and starts up to a period late. */
static void honest_logger(void *arg)
{
	struct user *user = arg;
	const struct pnftl_terms *terms = &user->terms;
	u32 saved = terms->record;

	for (u64 due_us = machine_us();; due_us += terms->period_us) {
		u64 latest_us = due_us + terms->period_us * 7 / 8;
		u32 pages = rnd(&rig->seed, 4) ? saved : min(saved, 1U);

		machine_sleep(due_us - min(due_us, machine_us()));
		if (machine_us() < latest_us && rnd(&rig->seed, 3))
			machine_await_erase(latest_us - machine_us());
		/* A record that was slow for a fault has put the later ones off. */
		if (machine_us() > latest_us)
			due_us = machine_us();
		user_count(user, write_record(user, pages));
		saved = min(saved - pages + terms->mean, terms->record);
	}
}

/* It is as slow and as greedy as it likes, and often stays just within its budget. */
static void greedy_logger(void *arg)
{
	struct user *user = arg;

	for (;;) {
		u32 pages = rnd(&rig->seed, rnd(&rig->seed, 8) ? user->terms.record + 1 : 40);
		u32 pause_us = rnd(&rig->seed, 2) ? 0 : rnd(&rig->seed, 2000);

		for (u32 i = 0; i < pages; i++) {
			u32 sector = user_dear_sector(user, -1);

			if (!rnd(&rig->seed, 30))
				user_discard(user, sector, rig->page_sectors);
			else if (!rnd(&rig->seed, 10))
				user_read(user, sector, 1);
			else
				user_write(user, sector, 1);
			machine_sleep(pause_us);
		}
		if (rnd(&rig->seed, 8))
			user_flush(user);
		machine_sleep(rnd(&rig->seed, 4) ? rnd(&rig->seed, 2 * user->terms.period_us) : 0);
	}
}

static void run_for_wraps(u32 percent)
{
	u64 end = chip_stats(&rig->chip)->programs + (u64)chip_pages(&rig->chip) * percent / 100;

	while (chip_stats(&rig->chip)->programs < end)
		machine_sleep(100000);
}

static void check_kept(const struct user *logger)
{
	struct pnftl_reservation_info info = reservation_of(logger);

	note("%u lanes, %u pages each %u us: %u records, the longest %u of %u us", rig->disk->lanes,
	     logger->terms.record, logger->terms.period_us, logger->done, logger->longest_us,
	     logger->answer.promise.deadline_us);
	CHECK_GT(logger->done, 20);
	CHECK_LE(logger->longest_us, logger->answer.promise.deadline_us);
	CHECK_EQ(info.over_budget + info.ordinary_reads, 0);
	CHECK_EQ(info.misses, 0);
	CHECK_LE(info.longest_us, logger->longest_us);
	CHECK_LE(logger->done, info.records + 1);
}

static void run(const struct geometry *geometry, void (*test)(void *arg), void *arg)
{
	users_age_disk(geometry, test_seed);
	machine_start(test, arg);
	machine_stop();
	users_exit();
}

static void log_beside_neighbours(void *terms)
{
	struct user *logger;

	users_spawn_neighbours(2);
	logger = new_logger(0, *(struct pnftl_terms *)terms);
	machine_spawn(honest_logger, logger);
	run_for_wraps(soak ? 1500 : 100);
	rig->chip.always_weak = true;
	run_for_wraps(soak ? 500 : 30);

	check_kept(logger);
	CHECK_EQ(machine.paying_writes, 0);
	/* The attack comes close, so a deadline that was too short would be noticed. */
	CHECK_GT(logger->longest_us, logger->answer.promise.deadline_us * 6 / 10);
	for (u32 i = 0; i < nr_users; i++)
		CHECK_GT(users[i].done, 0);
}

TEST(no_neighbour_makes_a_record_miss_its_deadline)
{
	run(&one_lun, log_beside_neighbours, &(struct pnftl_terms) { .record = 6, .mean = 3 });
	run(&four_luns, log_beside_neighbours, &(struct pnftl_terms) { .record = 6, .mean = 3 });
	run(&mlc, log_beside_neighbours, &(struct pnftl_terms) { .record = 4, .mean = 4 });
}

TEST(no_neighbour_makes_a_reserved_read_miss_its_deadline)
{
	run(&one_lun, log_beside_neighbours, &(struct pnftl_terms) { .reads = 1, .period_us = 20000 });
	run(&four_luns, log_beside_neighbours,
	    &(struct pnftl_terms) { .record = 2, .mean = 1, .reads = 2, .period_us = 40000 });
}

static void note_sanitized(struct pnftl_io *io)
{
	CHECK_EQ(io->error, 0);
}

static void log_while_sanitizing(void *busy)
{
	struct user *logger = new_logger(0, (struct pnftl_terms) { .record = 4, .mean = 2 });
	struct pnftl_io io = { .done = note_sanitized };

	if (busy)
		users_spawn_neighbours(2);
	machine_spawn(honest_logger, logger);
	for (u32 runs = soak ? 10 : 1; runs; runs--) {
		u64 start_us = machine_us();

		pnftl_disk_sanitize(rig->disk, &io);
		while (!io.complete) {
			CHECK_LE(machine_us() - start_us, 3600 * 1000000ULL);
			machine_sleep(100000);
		}
		note("sanitized in %llu s, %s", (machine_us() - start_us) / 1000000,
		     busy ? "beside all neighbours" : "beside the logger");
	}
	check_kept(logger);
	CHECK_EQ(machine.paying_writes, 0);
	for (u32 i = 0; i < nr_users; i++)
		CHECK_GT(users[i].done, 0);
}

TEST(sanitizing_finishes_and_makes_no_record_miss_its_deadline)
{
	for (uintptr_t busy = 0; busy < 2; busy++) {
		run(&one_lun, log_while_sanitizing, (void *)busy);
		run(&four_luns, log_while_sanitizing, (void *)busy);
		run(&mlc, log_while_sanitizing, (void *)busy);
	}
}

static void log_beside_greedy_logger(void *greedy_is_older)
{
	const struct pnftl_terms terms = { .record = 5, .mean = 2, .period_us = 80000 };
	struct user *older = new_logger(0, terms);
	u32 promised_us = older->answer.promise.deadline_us;
	struct user *younger = new_logger(2, (struct pnftl_terms) { .record = 4, .mean = 2 });
	struct user *greedy = greedy_is_older ? older : younger;
	struct user *honest = greedy_is_older ? younger : older;

	CHECK_EQ(reservation_of(older).promise.deadline_us, promised_us);
	users_spawn_neighbours(4);
	machine_spawn(greedy_logger, greedy);
	machine_spawn(honest_logger, honest);
	run_for_wraps(soak ? 1000 : 100);

	check_kept(honest);
	CHECK_GT(reservation_of(greedy).over_budget, 0);
	CHECK_GT(reservation_of(greedy).records, reservation_of(greedy).over_budget);
}

TEST(record_over_its_budget_makes_no_other_reservation_miss)
{
	for (uintptr_t greedy_is_older = 0; greedy_is_older < 2; greedy_is_older++) {
		run(&one_lun, log_beside_greedy_logger, (void *)greedy_is_older);
		run(&four_luns, log_beside_greedy_logger, (void *)greedy_is_older);
	}
}

static void log_with_a_slow_chip(void *unused)
{
	struct user *logger = new_logger(0, (struct pnftl_terms) { .record = 6, .mean = 6 });

	machine.slow_us = 700;
	CHECK_GT(write_record(logger, 6), logger->answer.promise.deadline_us);
	CHECK_EQ(reservation_of(logger).misses, 1);
	CHECK_EQ(pnftl_disk_misses(rig->disk), 1);
	CHECK_EQ(machine.misses, 1);
}

TEST(late_record_is_counted_as_a_miss)
{
	run(&one_lun, log_with_a_slow_chip, NULL);
}

static u32 reserve_left(void)
{
	u32 least = U32_MAX;

	for (u32 lane = 0; lane < rig->disk->lanes; lane++)
		least = min(least, pnftl_pool_reserve_left(&rig_media(rig, lane)->pool));
	return least;
}

/* Half of the faults are aimed at a record, which is what a program that is due soon gets. */
static void log_through_faults(void *longest_us)
{
	struct user *logger = new_logger(0, (struct pnftl_terms) { .record = 6, .mean = 3 });
	const struct pnftl_promise *promise = &logger->answer.promise;

	users_spawn_neighbours(2);
	machine_spawn(honest_logger, logger);
	while (reserve_left()) {
		enum pnftl_op op = rnd(&rig->seed, 4) ? PNFTL_OP_PROGRAM : PNFTL_OP_ERASE;
		u32 failures = rig->chip.failures, *longest = longest_us;

		for (bool aimed = rnd(&rig->seed, 2); aimed && !rig->disk->holder;)
			machine_sleep(50);
		machine.copied_log = false;
		logger->longest_us = 0;
		rig->chip.fail_in[op] = 1 + rnd(&rig->seed, op == PNFTL_OP_ERASE ? 2 : 8);
		while (rig->chip.failures == failures)
			machine_sleep(1000);
		for (u32 lane = 0; lane < rig->disk->lanes; lane++)
			while (rig->disk->queues[lane]->state.recovering)
				machine_sleep(1000);
		machine_sleep(2 * promise->log_fault_us);

		CHECK_LE(logger->longest_us, machine.copied_log ? promise->log_fault_us : promise->fault_us);
		longest += machine.copied_log;
		*longest = max(*longest, logger->longest_us);
	}
	CHECK(!pnftl_disk_read_only(rig->disk));
}

TEST(record_does_not_wait_for_a_failed_block_to_be_emptied)
{
	const struct geometry *const geometries[] = { &one_lun, &four_luns, &mlc };

	for (u32 i = 0; i < ARRAY_SIZE(geometries); i++) {
		u32 longest_us[2] = { 0 };

		for (u32 round = 0; round < (soak ? 40 : 2); round++) {
			context("geometry %u, round %u", i, round);
			users_age_disk(geometries[i], test_seed + round);
			machine_start(log_through_faults, longest_us);
			users_check_after_cut();
			users_exit();
		}
		note("geometry %u: %u us at most, and %u us with a copy of the log's head", i,
		     longest_us[0], longest_us[1]);
	}
}

/* Reservations come and go meanwhile, so that pages change their regions under load. */
static void log_until_the_cut(void *unused)
{
	const struct pnftl_terms terms = { .record = 6, .mean = 3, .period_us = 120000 };
	struct user *passing = user_new(4, 2, true);

	users_spawn_neighbours(6);
	machine_spawn(bulk_writer, passing);
	machine_spawn(honest_logger, new_logger(0, terms));
	machine_spawn(honest_logger, new_logger(2, terms));
	if (reserve_left() && !rnd(&rig->seed, 16))
		rig->chip.fail_in[PNFTL_OP_PROGRAM] = 1 + rnd(&rig->seed, 200);
	rig->chip.cut_in = 1 + rnd(&rig->seed, 400);

	for (;;) {
		struct pnftl_terms small = { .record = 1, .mean = 1, .period_us = 500000 };

		machine_sleep(rnd(&rig->seed, 50000));
		CHECK_EQ(pnftl_disk_reserve(rig->disk, &passing->partition, 0, &small,
					    &passing->answer), 0);
		machine_sleep(rnd(&rig->seed, 50000));
		CHECK_EQ(pnftl_disk_unreserve(rig->disk, &passing->partition),
			 passing->answer.verdict ? -ENOENT : 0);
	}
}

TEST(reserved_records_are_whole_after_a_cut_whatever_others_write)
{
	const struct geometry small = { .luns = 3, .blocks = 48, .pages = 64, .page_size = 2048 };
	const struct geometry *const geometries[] = { &small, &mlc };

	for (u32 i = 0; i < ARRAY_SIZE(geometries); i++) {
		users_age_disk(geometries[i], test_seed);
		for (u32 cut = 0; cut < (soak ? 2000 : 100) >> 2 * i; cut++) {
			context("geometry %u, cut %u", i, cut);
			machine_start(log_until_the_cut, NULL);
			users_check_after_cut();
		}
		users_exit();
	}
}

static void reserve_until_closed(void *arg)
{
	const struct pnftl_terms terms = { .record = 6, .mean = 3, .period_us = 500000 };
	struct user *user = arg;

	while (!pnftl_disk_reserve(rig->disk, &user->partition, 0, &terms, &user->answer) &&
	       !pnftl_disk_unreserve(rig->disk, &user->partition))
		CHECK_EQ(user->answer.verdict, PNFTL_ADMITTED);
	user->done++;
}

static void close_while_reserving(void *unused)
{
	struct user *user = user_new(0, 2, true);

	machine_spawn(reserve_until_closed, user);
	machine_sleep(1);
	pnftl_disk_close(rig->disk);
	/* The kernel ends the lanes' threads now, so the call must need no more of their time. */
	machine_sleep(1);
	CHECK_EQ(user->done, 1);
}

TEST(closing_a_disk_waits_for_a_reservation_that_is_being_made)
{
	run(&one_lun, close_while_reserving, NULL);
}

static void end_last_reservation(void *arg)
{
	struct user *user = arg;

	while (list_empty(&rig->disk->regions[1]->flushes))
		machine_sleep(1);
	CHECK_EQ(pnftl_disk_unreserve(rig->disk, &user->partition), 0);
}

static void flush_while_a_reservation_ends(void *unused)
{
	const struct pnftl_terms terms = { .record = 1, .mean = 1, .period_us = 500000 };
	struct pnftl_io flush = { .type = PNFTL_FLUSH, .class = PNFTL_IO_SYNC };
	struct user *first = new_logger(0, terms), *last = new_logger(2, terms);
	struct user *whole_disk = user_new(0, 2, false);

	/* The flush will wait for the first partition. A write to the last one has failed. */
	user_write(whole_disk, first->partition.start, 1);
	rig->disk->regions[2]->foreign = true;
	rig->disk->regions[2]->error = -EIO;

	machine_spawn(end_last_reservation, last);
	machine_io(&flush);
	CHECK_EQ(rig->disk->nr_reservations, 1);
	CHECK_EQ(flush.error, -EIO);
	user_flush(whole_disk);
}

TEST(flush_reports_the_error_of_a_reservation_that_ends_meanwhile)
{
	run(&one_lun, flush_while_a_reservation_ends, NULL);
}

static void flush_after_a_resize(void *unused)
{
	struct user *user = new_logger(4, (struct pnftl_terms) { .record = 6, .mean = 3 });

	user_write(user, user->partition.start, 1);
	user->partition.sectors += rig->page_sectors;
	user_flush(user);
}

TEST(flush_covers_what_was_written_before_a_reserved_partition_was_resized)
{
	users_age_disk(&one_lun, test_seed);
	machine_start(flush_after_a_resize, NULL);
	users_check_after_cut();
	users_exit();
}
