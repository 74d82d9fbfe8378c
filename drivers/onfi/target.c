// SPDX-License-Identifier: GPL-2.0
/*
 * Who may use a target and the bus, and when.
 *
 * LUNs start their operations in the order in which they pass their target's
 * turnstile. One that must wait for its siblings does so inside it, so later
 * ones cannot starve it. It must wait
 *  - to program, while a sibling reads: 80h may clear every page register;
 *  - for all of them, if the target cannot interleave or needs a reset, or if
 *    the command is for the whole target.
 * The turnstile and the bus are mutexes, so that they inherit priority on RT.
 */
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/sched.h>

#include "target.h"

/* The longest of all timing modes. */
#define T_WB_NS		200
#define T_WHR_NS	120
#define T_ADL_NS	400
/* ONFI allows 1 ms for the first reset. An absent target costs this much. */
#define RESET_TIMEOUT_MS	20
#define FEATURE_TIMEOUT_MS	10
/* An operation times out at twice its datasheet maximum, plus this. */
#define TIMEOUT_MARGIN_MS	10
/* A shorter wait is over before two task switches would be. */
#define LONGEST_SPIN_NS		(20 * NSEC_PER_USEC)
#define SHORTEST_STEP_NS	NSEC_PER_USEC
/* After so many looks in a row that came late enough, try an earlier one. */
#define HITS_BEFORE_HASTE	8
/* No chip sets every status bit, but data lines that nothing drives do. */
#define STATUS_FLOATING		0xff

void onfi_target_init(struct onfi_package *package, unsigned int index)
{
	struct onfi_target *target = &package->targets[index];

	target->package = package;
	target->index = index;
	mutex_init(&target->turnstile);
	init_waitqueue_head(&target->left);
	raw_spin_lock_init(&target->lock);
}

void onfi_take_bus(struct onfi_target *target)
{
	struct onfi_package *package = target->package;

	mutex_lock(&package->bus_lock);
	package->bus.ops->select(package->bus.ctx, target->index);
}

void onfi_release_bus(struct onfi_target *target)
{
	struct onfi_package *package = target->package;

	package->bus.ops->select(package->bus.ctx, ONFI_NO_TARGET);
	mutex_unlock(&package->bus_lock);
}

/* No LUN may be programming or erasing. */
void onfi_protect(struct onfi_package *package, bool on)
{
	if (!package->bus.ops->protect)
		return;
	mutex_lock(&package->bus_lock);
	package->bus.ops->protect(package->bus.ctx, on);
	mutex_unlock(&package->bus_lock);
}

void onfi_set_bus_mode(struct onfi_package *package, unsigned int mode)
{
	if (package->bus.ops->set_mode)
		package->bus.ops->set_mode(package->bus.ctx, mode);
}

void onfi_command(struct onfi_package *package, u8 opcode)
{
	package->bus.ops->command(package->bus.ctx, opcode);
}

/* Sends a command that takes one address cycle. */
void onfi_command_at(struct onfi_package *package, u8 opcode, u8 address)
{
	onfi_command(package, opcode);
	package->bus.ops->address(package->bus.ctx, &address, 1);
	ndelay(T_ADL_NS);
}

void onfi_send_row(struct onfi_package *package, u32 row)
{
	__le32 cycles = cpu_to_le32(row);

	package->bus.ops->address(package->bus.ctx, (u8 *)&cycles,
				  package->geometry.row_cycles);
}

void onfi_read_bytes(struct onfi_package *package, void *buf, unsigned int len)
{
	package->bus.ops->read(package->bus.ctx, buf, len, false);
}

static int read_status(struct onfi_package *package)
{
	u8 status;

	ndelay(T_WHR_NS);
	onfi_read_bytes(package, &status, 1);
	return status == STATUS_FLOATING ? -ENODEV : status;
}

/**
 * onfi_lun_status() - read a LUN's status, and make it the one that answers
 * @lun: the LUN
 *
 * A package that does not answer has lost its power, and with it whatever was
 * under way, so it is given up for good.
 *
 * Return: the status register, or -ENODEV.
 */
int onfi_lun_status(struct onfi_lun *lun)
{
	struct onfi_package *package = onfi_package_of(lun);
	int status;

	if (package->interleave) {
		onfi_command(package, ONFI_CMD_STATUS_ENHANCED);
		onfi_send_row(package, lun->row);
	} else {
		onfi_command(package, NAND_CMD_STATUS);
	}
	status = read_status(package);
	if (status < 0 && !cmpxchg(&package->error, 0, status))
		dev_err(package->dev, "the chip has stopped answering; restore its power and reload the driver\n");
	return status;
}

static bool pin_is_high(struct onfi_target *target)
{
	const struct onfi_bus *bus = &target->package->bus;

	return bus->ops->ready(bus->ctx, target->index);
}

/* Without high-resolution timers, a sleep would last many programs. */
static void pause_until(ktime_t when)
{
	s64 left;

	while ((left = when - ktime_get()) > 0) {
		if (left > max_t(s64, LONGEST_SPIN_NS, hrtimer_resolution)) {
			set_current_state(TASK_UNINTERRUPTIBLE);
			schedule_hrtimeout(&when, HRTIMER_MODE_ABS_HARD);
		} else {
			cond_resched();
			cpu_relax();
		}
	}
}

/* Looks grow sparser with time, but one falls on the datasheet's maximum. */
static u32 next_look(u32 at_ns, u32 longest_ns)
{
	u32 next = at_ns + max_t(u32, at_ns / 16, SHORTEST_STEP_NS);

	return at_ns < longest_ns ? min(next, longest_ns) : next;
}

/**
 * onfi_wait_target() - wait for a command that has the whole target
 * @target: the target
 * @timeout_ms: how long at most
 *
 * Keeps the bus, and leaves the target ready to give data.
 *
 * Return: 0, -ETIMEDOUT or -ENODEV.
 */
int onfi_wait_target(struct onfi_target *target, unsigned int timeout_ms)
{
	struct onfi_package *package = target->package;
	ktime_t start = ktime_get();
	u32 at_ns = 0;
	int status;
	bool late;

	do {
		at_ns = next_look(2 * at_ns, 0);
		pause_until(start + at_ns);
		late = ktime_ms_delta(ktime_get(), start) >= timeout_ms;
		if (package->use_pin) {
			if (pin_is_high(target))
				return 0;
			continue;
		}
		onfi_command(package, NAND_CMD_STATUS);
		status = read_status(package);
		if (status < 0)
			return status;
		if (status & NAND_STATUS_READY) {
			onfi_command(package, NAND_CMD_READ0);
			ndelay(T_WHR_NS);
			return 0;
		}
	} while (!late);
	return -ETIMEDOUT;
}

/* R/B# is the AND of all LUNs, so it speaks for one only if the rest are idle. */
static bool pin_speaks_for_one(struct onfi_target *target)
{
	return target->package->use_pin && READ_ONCE(target->active) == 1 &&
	       !READ_ONCE(target->needs_reset);
}

/*
 * Learns from the look that was planned, not from the clock, which would also
 * count the time for which the task was kept from running. One operation that
 * breaks the datasheet's maximum must not make the next ones wait beyond it.
 */
static void learn(struct onfi_pace *pace, u32 at_ns, u32 longest_ns)
{
	if (longest_ns && at_ns > longest_ns)
		at_ns = longest_ns;
	if (at_ns != pace->first_look_ns)
		*pace = (struct onfi_pace){ .first_look_ns = at_ns };
	else if (++pace->hits == HITS_BEFORE_HASTE)
		*pace = (struct onfi_pace){ .first_look_ns = at_ns - at_ns / 32 };
}

/**
 * onfi_wait() - wait for a read, a program or an erase
 * @lun: the LUN
 * @work: which of them
 * @timeout_ms: the core's limit, for a chip that states none
 *
 * Lends the bus to others meanwhile. The clock is read before each look, so a
 * task that was preempted for long cannot mistake that for a timeout.
 *
 * Return: the status register; 0 if a read was seen to end by R/B# and the LUN
 * is still ready to give its data; -ETIMEDOUT or -ENODEV.
 */
int onfi_wait(struct onfi_lun *lun, enum onfi_work work, unsigned int timeout_ms)
{
	struct onfi_target *target = lun->target;
	const struct onfi_geometry *geometry = &target->package->geometry;
	u32 longest_ns = geometry->longest_us[work] * NSEC_PER_USEC;
	/* Small-page chips may drop a read when CE# rises. */
	bool lend = work != ONFI_READ || geometry->page_size > SZ_512;
	u32 at_ns = lun->pace[work].first_look_ns;
	ktime_t start = ktime_get();
	bool late, by_pin;
	int status;

	if (longest_ns)
		timeout_ms = 2 * longest_ns / NSEC_PER_MSEC;
	timeout_ms += TIMEOUT_MARGIN_MS;

	for (;; at_ns = next_look(at_ns, longest_ns)) {
		if (lend)
			onfi_release_bus(target);
		for (;; at_ns = next_look(at_ns, longest_ns)) {
			pause_until(start + at_ns);
			late = ktime_get() - start > ms_to_ktime(timeout_ms);
			by_pin = !late && pin_speaks_for_one(target);
			if (!by_pin || pin_is_high(target))
				break;
		}
		if (lend)
			onfi_take_bus(target);

		if (by_pin && work == ONFI_READ && target->alone == lun) {
			status = 0;
			break;
		}
		status = onfi_lun_status(lun);
		if (status < 0)
			return status;
		if (status & NAND_STATUS_READY)
			break;
		if (late)
			return -ETIMEDOUT;
	}
	learn(&lun->pace[work], at_ns, longest_ns);
	return status;
}

/* Leaves the target, and so the bus, in timing mode 0. */
int onfi_reset(struct onfi_target *target)
{
	onfi_set_bus_mode(target->package, 0);
	onfi_command(target->package, NAND_CMD_RESET);
	ndelay(T_WB_NS);
	return onfi_wait_target(target, RESET_TIMEOUT_MS);
}

static int set_timing_mode(struct onfi_target *target)
{
	struct onfi_package *package = target->package;
	u8 value[ONFI_SUBFEATURE_PARAM_LEN] = { package->mode };
	int err;

	onfi_command_at(package, NAND_CMD_SET_FEATURES, ONFI_FEATURE_ADDR_TIMING_MODE);
	package->bus.ops->write(package->bus.ctx, value, sizeof(value), false);
	ndelay(T_WB_NS);
	err = onfi_wait_target(target, FEATURE_TIMEOUT_MS);
	if (err)
		return err;

	onfi_command_at(package, NAND_CMD_GET_FEATURES, ONFI_FEATURE_ADDR_TIMING_MODE);
	err = onfi_wait_target(target, FEATURE_TIMEOUT_MS);
	if (err)
		return err;
	onfi_read_bytes(package, value, sizeof(value));
	return value[0] == package->mode ? 0 : -EPROTO;
}

/* Resets a target and brings it back up to speed, in one hold of the bus. */
static int restart(struct onfi_target *target)
{
	struct onfi_package *package = target->package;
	int err = onfi_reset(target);

	if (!err && package->geometry.has_features)
		err = set_timing_mode(target);
	onfi_set_bus_mode(package, package->mode);
	if (err)
		dev_err_ratelimited(package->dev, "cannot reset target %u to timing mode %u: %pe\n",
				    target->index, package->mode, ERR_PTR(err));
	WRITE_ONCE(target->needs_reset, err != 0);
	return err;
}

/**
 * onfi_restart_targets() - reset all targets and set their timing mode
 * @package: the package, which must be idle
 *
 * A target that fails is tried again before its next operation.
 *
 * Return: 0, or the first error.
 */
int onfi_restart_targets(struct onfi_package *package)
{
	struct onfi_target *target;
	int first = 0, err;

	for (target = package->targets; target < package->targets + package->ntargets;
	     target++) {
		onfi_take_bus(target);
		err = restart(target);
		onfi_release_bus(target);
		first = first ?: err;
	}
	return first;
}

/* Counts the LUN in if it may start now; @alone tells if no sibling is active. */
static bool admit(struct onfi_target *target, enum onfi_work work, bool *alone)
{
	bool admitted;

	raw_spin_lock(&target->lock);
	*alone = !target->active;
	if (work == ONFI_TARGET_WORK || !target->package->interleave ||
	    target->needs_reset)
		admitted = *alone;
	else
		admitted = work != ONFI_PROGRAM || !target->readers;
	if (admitted) {
		WRITE_ONCE(target->active, target->active + 1);
		target->readers += work == ONFI_READ;
	}
	raw_spin_unlock(&target->lock);
	return admitted;
}

static void leave(struct onfi_target *target, enum onfi_work work, bool stuck)
{
	onfi_release_bus(target);
	raw_spin_lock(&target->lock);
	WRITE_ONCE(target->active, target->active - 1);
	target->readers -= work == ONFI_READ;
	if (stuck)
		WRITE_ONCE(target->needs_reset, true);
	raw_spin_unlock(&target->lock);
	if (wq_has_sleeper(&target->left))
		wake_up(&target->left);
}

/**
 * onfi_begin() - wait for a LUN's turn, and take the bus
 * @lun: the LUN
 * @work: what it is about to start
 *
 * Return: 0, or a negative error code with nothing held.
 */
int onfi_begin(struct onfi_lun *lun, enum onfi_work work)
{
	struct onfi_target *target = lun->target;
	bool alone;
	int err;

	/* Held until the bus is, or a read could get in ahead of an 80h. */
	mutex_lock(&target->turnstile);
	wait_event(target->left, admit(target, work, &alone));
	onfi_take_bus(target);
	target->alone = alone ? lun : NULL;

	err = READ_ONCE(target->package->error);
	if (!err && alone && target->needs_reset)
		err = restart(target);
	mutex_unlock(&target->turnstile);
	if (err)
		leave(target, work, false);
	return err;
}

/**
 * onfi_end() - end an operation, and release the bus
 * @lun: the LUN
 * @work: as for onfi_begin()
 * @err: how it went
 *
 * Only a reset frees a LUN that timed out, and a reset hits the whole target,
 * so it is sent when the siblings have finished. That is before this returns:
 * a program must not take effect after it was reported as failed.
 */
void onfi_end(struct onfi_lun *lun, enum onfi_work work, int err)
{
	leave(lun->target, work, err == -ETIMEDOUT);
	if (err != -ETIMEDOUT)
		return;

	dev_err_ratelimited(onfi_package_of(lun)->dev, "LUN %u timed out; resetting target %u\n",
			    onfi_lun_number(lun), lun->target->index);
	if (!onfi_begin(lun, ONFI_TARGET_WORK))
		leave(lun->target, ONFI_TARGET_WORK, false);
}
