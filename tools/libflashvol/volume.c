// SPDX-License-Identifier: GPL-2.0
/*
 * A volume's calls. A blocking one runs in its caller's thread. A split-phase
 * one runs in the volume's own, which is started for the first of them.
 */

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "io.h"

enum state {
	IDLE,
	BLOCKING,
	STARTED,	/* the worker has a call */
	COMPLETE,	/* its callback is due, and the descriptor is readable */
	CLOSING,
};

/**
 * struct flashvol - see flashvol.h
 * @settings: never change
 * @flags: as opened
 * @device_fd: holds the claim on the device
 * @event_fd: for flashvol_fd()
 * @io: belongs to whoever has taken the volume out of %IDLE
 * @lock: for all that follows
 * @changed: @state has
 * @state: an &enum state
 * @has_worker: @worker has been started
 * @worker: runs split-phase calls
 * @call: the one in progress
 * @done: its callback
 * @ctx: for that
 * @message: the cause of its error
 */
struct flashvol {
	struct flashvol_settings settings;
	unsigned int flags;
	int device_fd;
	int event_fd;
	struct fv_io io;

	pthread_mutex_t lock;
	pthread_cond_t changed;
	enum state state;
	bool has_worker;
	pthread_t worker;
	struct flashvol_event call;
	flashvol_done_fn done;
	void *ctx;
	char message[FV_MESSAGE_BYTES];
};

#define CALL(what, ...) (&(struct flashvol_event) { .op = FLASHVOL_OP_##what, __VA_ARGS__ })

static int init_volume(struct flashvol *vol, struct fv_store *store)
{
	int err = fv_io_init(&vol->io, store);

	if (err)
		return err;
	if (vol->flags & FLASHVOL_MODIFY && !store->rewritable)
		return fv_no_modify(store->medium);
	if (!store->units)
		return fv_fail(-ENOSPC, "smaller than one erase unit, which is %u bytes",
			       store->erase_size);

	vol->settings = (struct flashvol_settings) {
		.volume_size = store->units * store->erase_size,
		.total_erase_units = store->units,
		.total_write_units = store->units * (store->erase_size / store->write_size),
		.erase_unit_size = store->erase_size,
		.write_unit_size = store->write_size,
		.fill_byte = store->fill,
		.erase_unit_size_log2 = fls(store->erase_size) - 1,
		.write_unit_size_log2 = fls(store->write_size) - 1,
	};
	vol->event_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	return vol->event_fd < 0 ? fv_fail_errno("make an eventfd") : 0;
}

int fv_volume_new(struct fv_store *store, int fd, unsigned int flags, struct flashvol **result)
{
	struct flashvol *vol = calloc(1, sizeof(*vol));
	int err;

	if (!vol) {
		store->ops->close(store);
		close(fd);
		return fv_no_memory();
	}
	vol->flags = flags;
	vol->device_fd = fd;
	vol->event_fd = -1;
	pthread_mutex_init(&vol->lock, NULL);
	pthread_cond_init(&vol->changed, NULL);

	err = init_volume(vol, store);
	if (err)
		flashvol_close(vol);
	else
		*result = vol;
	return err;
}

static void set_state_and_unlock(struct flashvol *vol, enum state state)
{
	vol->state = state;
	pthread_cond_broadcast(&vol->changed);
	pthread_mutex_unlock(&vol->lock);
}

int flashvol_close(struct flashvol *vol)
{
	int err, unheard = 0;

	if (!vol)
		return 0;

	pthread_mutex_lock(&vol->lock);
	while (vol->state == STARTED || vol->state == BLOCKING)
		pthread_cond_wait(&vol->changed, &vol->lock);
	if (vol->state == COMPLETE && vol->call.error)
		unheard = fv_fail(vol->call.error, "%s", vol->message);
	set_state_and_unlock(vol, CLOSING);
	if (vol->has_worker)
		pthread_join(vol->worker, NULL);

	err = fv_io_exit(&vol->io);
	close(vol->event_fd);
	close(vol->device_fd);
	pthread_cond_destroy(&vol->changed);
	pthread_mutex_destroy(&vol->lock);
	free(vol);
	return err ?: unheard;
}

const struct flashvol_settings *flashvol_settings(const struct flashvol *vol)
{
	return &vol->settings;
}

const char *flashvol_medium(const struct flashvol *vol)
{
	return vol->io.store->medium;
}

bool flashvol_can_modify(const struct flashvol *vol)
{
	return vol->io.store->rewritable;
}

int flashvol_fd(const struct flashvol *vol)
{
	return vol->event_fd;
}

static int check_call(const struct flashvol *vol, const struct flashvol_event *call)
{
	bool erase = call->op == FLASHVOL_OP_ERASE, modify = call->op == FLASHVOL_OP_MODIFY;
	bool write = call->op == FLASHVOL_OP_WRITE;
	u64 size = erase ? vol->settings.total_erase_units : vol->settings.volume_size;

	if (modify && !flashvol_can_modify(vol))
		return fv_no_modify(flashvol_medium(vol));
	if (vol->flags & FLASHVOL_MODIFY ? write : modify)
		return fv_fail(-EOPNOTSUPP, "%s needs a volume opened %s FLASHVOL_MODIFY",
			       write ? "write" : "modify", write ? "without" : "with");
	if (vol->flags & FLASHVOL_READ_ONLY && (write || modify || erase))
		return fv_fail(-EROFS, "opened read-only");
	if (call->addr > size || call->len > size - call->addr)
		return fv_fail(-ERANGE, "out of range: %llu from %llu on, in a volume of %llu %s",
			       (u64)call->len, (u64)call->addr, size,
			       erase ? "erase units" : "bytes");
	if (call->len && !call->buf && (write || modify || call->op == FLASHVOL_OP_READ))
		return fv_fail(-EINVAL, "the buffer is NULL");
	return 0;
}

/* Returns 0 with the lock held. */
static int lock_if_idle(struct flashvol *vol)
{
	pthread_mutex_lock(&vol->lock);
	if (vol->state == IDLE)
		return 0;
	pthread_mutex_unlock(&vol->lock);
	return fv_fail(-EBUSY, "another call is in progress");
}

static int run(struct flashvol *vol, struct flashvol_event *call)
{
	int err = check_call(vol, call) ?: lock_if_idle(vol);

	if (err)
		return err;
	set_state_and_unlock(vol, BLOCKING);
	err = fv_io_perform(&vol->io, call);
	pthread_mutex_lock(&vol->lock);
	set_state_and_unlock(vol, IDLE);
	return err;
}

int flashvol_health(struct flashvol *vol, struct flashvol_health *health)
{
	struct fv_store *store = vol->io.store;
	int err = store->ops->health ? lock_if_idle(vol) :
		  fv_fail(-EOPNOTSUPP, "only a NAND volume keeps track of its health");

	if (err)
		return err;
	store->ops->health(store, health);
	pthread_mutex_unlock(&vol->lock);
	return 0;
}

int flashvol_read(struct flashvol *vol, uint64_t addr, void *buf, size_t len)
{
	return run(vol, CALL(READ, .addr = addr, .len = len, .buf = buf));
}

int flashvol_write(struct flashvol *vol, uint64_t addr, const void *buf, size_t len)
{
	return run(vol, CALL(WRITE, .addr = addr, .len = len, .buf = (void *)buf));
}

int flashvol_modify(struct flashvol *vol, uint64_t addr, const void *buf, size_t len)
{
	return run(vol, CALL(MODIFY, .addr = addr, .len = len, .buf = (void *)buf));
}

int flashvol_erase(struct flashvol *vol, uint64_t unit, uint64_t units)
{
	return run(vol, CALL(ERASE, .addr = unit, .len = units));
}

int flashvol_flush(struct flashvol *vol)
{
	return run(vol, CALL(FLUSH));
}

int flashvol_crc(struct flashvol *vol, uint64_t addr, uint64_t len, uint16_t seed, uint16_t *crc)
{
	struct flashvol_event *call = CALL(CRC, .addr = addr, .len = len, .crc = seed);
	int err = run(vol, call);

	if (!err)
		*crc = call->crc;
	return err;
}

static void *work(void *arg)
{
	struct flashvol *vol = arg;

	for (;;) {
		enum state state;

		pthread_mutex_lock(&vol->lock);
		while (vol->state != STARTED && vol->state != CLOSING)
			pthread_cond_wait(&vol->changed, &vol->lock);
		state = vol->state;
		pthread_mutex_unlock(&vol->lock);
		if (state == CLOSING)
			return NULL;

		vol->call.error = fv_io_perform(&vol->io, &vol->call);
		snprintf(vol->message, sizeof(vol->message), "%s", flashvol_error());

		pthread_mutex_lock(&vol->lock);
		eventfd_write(vol->event_fd, 1);
		set_state_and_unlock(vol, COMPLETE);
	}
}

/* Signals are the program's business, so the worker takes none. */
static int start_worker(struct flashvol *vol)
{
	sigset_t all, old;
	int err;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	err = pthread_create(&vol->worker, NULL, work, vol);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	vol->has_worker = !err;
	return err ? fv_fail(-err, "cannot start a thread: %m") : 0;
}

static int start(struct flashvol *vol, const struct flashvol_event *call, flashvol_done_fn done,
		 void *ctx)
{
	int err = check_call(vol, call) ?: lock_if_idle(vol);

	if (err)
		return err;
	if (!vol->has_worker)
		err = start_worker(vol);
	vol->call = *call;
	vol->done = done;
	vol->ctx = ctx;
	set_state_and_unlock(vol, err ? IDLE : STARTED);
	return err;
}

int flashvol_start_read(struct flashvol *vol, uint64_t addr, void *buf, size_t len,
			flashvol_done_fn done, void *ctx)
{
	return start(vol, CALL(READ, .addr = addr, .len = len, .buf = buf), done, ctx);
}

int flashvol_start_write(struct flashvol *vol, uint64_t addr, const void *buf, size_t len,
			 flashvol_done_fn done, void *ctx)
{
	return start(vol, CALL(WRITE, .addr = addr, .len = len, .buf = (void *)buf), done, ctx);
}

int flashvol_start_modify(struct flashvol *vol, uint64_t addr, const void *buf, size_t len,
			  flashvol_done_fn done, void *ctx)
{
	return start(vol, CALL(MODIFY, .addr = addr, .len = len, .buf = (void *)buf), done, ctx);
}

int flashvol_start_erase(struct flashvol *vol, uint64_t unit, uint64_t units,
			 flashvol_done_fn done, void *ctx)
{
	return start(vol, CALL(ERASE, .addr = unit, .len = units), done, ctx);
}

int flashvol_start_flush(struct flashvol *vol, flashvol_done_fn done, void *ctx)
{
	return start(vol, CALL(FLUSH), done, ctx);
}

int flashvol_start_crc(struct flashvol *vol, uint64_t addr, uint64_t len, uint16_t seed,
		       flashvol_done_fn done, void *ctx)
{
	return start(vol, CALL(CRC, .addr = addr, .len = len, .crc = seed), done, ctx);
}

static int deliver(struct flashvol *vol, bool wait)
{
	struct flashvol_event event;
	flashvol_done_fn done;
	eventfd_t count;
	void *ctx;

	pthread_mutex_lock(&vol->lock);
	while (wait && vol->state == STARTED)
		pthread_cond_wait(&vol->changed, &vol->lock);
	if (vol->state != COMPLETE) {
		pthread_mutex_unlock(&vol->lock);
		return 0;
	}

	eventfd_read(vol->event_fd, &count);
	event = vol->call;
	done = vol->done;
	ctx = vol->ctx;
	if (event.error)
		fv_fail(event.error, "%s", vol->message);
	set_state_and_unlock(vol, IDLE);

	/* The volume may be gone after this. */
	if (done)
		done(vol, &event, ctx);
	return 1;
}

int flashvol_dispatch(struct flashvol *vol)
{
	return deliver(vol, false);
}

int flashvol_wait(struct flashvol *vol)
{
	return deliver(vol, true);
}
