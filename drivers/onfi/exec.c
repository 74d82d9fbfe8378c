// SPDX-License-Identifier: GPL-2.0
/*
 * exec_op for one LUN.
 *
 * While the core and the vendor's code identify a chip, their operations have
 * the whole target and go out as written. From then on the core sends only
 * whole reads, programs and erases, in the belief that the LUN is a chip. Those
 * get the LUN's row address, and are cut in two at their wait.
 */
#include <linux/delay.h>

#include "lun.h"
#include "target.h"

#define T_RR_NS		120

static bool is_command(const struct nand_op_instr *instr, u8 opcode)
{
	return instr->type == NAND_OP_CMD_INSTR && instr->ctx.cmd.opcode == opcode;
}

static bool has_command(const struct nand_operation *op, u8 opcode)
{
	unsigned int i;

	for (i = 0; i < op->ninstrs; i++)
		if (is_command(&op->instrs[i], opcode))
			return true;
	return false;
}

static enum onfi_work classify(const struct onfi_lun *lun,
			       const struct nand_operation *op)
{
	if (!lun->scanned)
		return ONFI_TARGET_WORK;
	if (has_command(op, NAND_CMD_PAGEPROG))
		return ONFI_PROGRAM;
	if (has_command(op, NAND_CMD_ERASE2))
		return ONFI_ERASE;
	if (is_command(op->instrs, NAND_CMD_READ0) ||
	    is_command(op->instrs, NAND_CMD_READ1) ||
	    is_command(op->instrs, NAND_CMD_READOOB))
		return ONFI_READ;
	return ONFI_TARGET_WORK;
}

static void send_address(struct onfi_lun *lun, enum onfi_work work,
			 const struct nand_op_addr_instr *address)
{
	struct onfi_package *package = onfi_package_of(lun);
	const struct onfi_bus *bus = &package->bus;
	unsigned int columns = work == ONFI_ERASE ? 0 : ONFI_COLUMN_CYCLES;
	unsigned int i;
	u32 row = lun->row;

	if (work == ONFI_TARGET_WORK || !package->geometry.onfi) {
		bus->ops->address(bus->ctx, address->addrs, address->naddrs);
		return;
	}
	for (i = columns; i < address->naddrs; i++)
		row |= address->addrs[i] << (i - columns) * BITS_PER_BYTE;
	if (columns)
		bus->ops->address(bus->ctx, address->addrs, columns);
	onfi_send_row(package, row);
}

/*
 * Goes from status back to data. A sibling's change of column may have moved
 * this LUN's too, so where there are siblings it is set again.
 */
static void resume_read(struct onfi_package *package, const struct nand_operation *op)
{
	if (package->interleave) {
		onfi_command(package, NAND_CMD_RNDOUT);
		package->bus.ops->address(package->bus.ctx, op->instrs[1].ctx.addr.addrs,
					  ONFI_COLUMN_CYCLES);
		onfi_command(package, NAND_CMD_RNDOUTSTART);
		ndelay(package->geometry.t_ccs_ns);
	} else {
		onfi_command(package, op->instrs[0].ctx.cmd.opcode);
		ndelay(T_RR_NS);
	}
}

static int wait_ready(struct onfi_lun *lun, enum onfi_work work,
		      const struct nand_operation *op, unsigned int timeout_ms)
{
	int status;

	if (work == ONFI_TARGET_WORK)
		return onfi_wait_target(lun->target, timeout_ms);

	status = onfi_wait(lun, work, timeout_ms);
	if (status <= 0)
		return status;
	if (work == ONFI_READ) {
		resume_read(onfi_package_of(lun), op);
		return 0;
	}
	if (!(status & NAND_STATUS_WP))
		return -EROFS;
	return status & NAND_STATUS_FAIL ? -EIO : 0;
}

/* A chip that loses its power gives ones from then on, as an erased page does. */
static bool ends_in_ones(const struct nand_operation *op)
{
	const struct nand_op_instr *last = &op->instrs[op->ninstrs - 1];
	const struct nand_op_data_instr *data = &last->ctx.data;

	return last->type == NAND_OP_DATA_IN_INSTR && data->len &&
	       ((u8 *)data->buf.in)[data->len - 1] == 0xff;
}

static int run(struct onfi_lun *lun, enum onfi_work work,
	       const struct nand_operation *op)
{
	const struct onfi_bus *bus = &onfi_package_of(lun)->bus;
	const struct nand_op_instr *instr;
	int err;

	for (instr = op->instrs; instr < op->instrs + op->ninstrs; instr++) {
		const struct nand_op_data_instr *data = &instr->ctx.data;

		switch (instr->type) {
		case NAND_OP_CMD_INSTR:
			bus->ops->command(bus->ctx, instr->ctx.cmd.opcode);
			break;
		case NAND_OP_ADDR_INSTR:
			send_address(lun, work, &instr->ctx.addr);
			break;
		case NAND_OP_DATA_IN_INSTR:
			bus->ops->read(bus->ctx, data->buf.in, data->len,
				       bus->wide && !data->force_8bit);
			break;
		case NAND_OP_DATA_OUT_INSTR:
			bus->ops->write(bus->ctx, data->buf.out, data->len,
					bus->wide && !data->force_8bit);
			break;
		case NAND_OP_WAITRDY_INSTR:
			err = wait_ready(lun, work, op, instr->ctx.waitrdy.timeout_ms);
			if (err)
				return err;
			break;
		}
		if (instr->delay_ns)
			ndelay(instr->delay_ns);
	}

	return work == ONFI_READ && ends_in_ones(op) ? min(onfi_lun_status(lun), 0) : 0;
}

/**
 * onfi_exec_op() - run an operation of the raw NAND core on one LUN
 * @chip: the LUN's chip
 * @op: the operation
 * @check_only: only say whether it could be run
 *
 * Return: 0 or a negative error code.
 */
int onfi_exec_op(struct nand_chip *chip, const struct nand_operation *op,
		 bool check_only)
{
	struct onfi_lun *lun = container_of(chip, struct onfi_lun, chip);
	enum onfi_work work;
	int err;

	/* A cache read would keep the page registers across operations. */
	if (check_only)
		return has_command(op, ONFI_CMD_READ_CACHE) ? -EOPNOTSUPP : 0;

	/*
	 * The core asks for the status before and after each program and erase.
	 * The wait has read it and returned any bad news, so spare the bus.
	 */
	if (lun->scanned && op->ninstrs == 2 && is_command(op->instrs, NAND_CMD_STATUS)) {
		*(u8 *)op->instrs[1].ctx.data.buf.in = NAND_STATUS_READY | NAND_STATUS_WP;
		return 0;
	}

	work = classify(lun, op);
	err = onfi_begin(lun, work);
	if (err)
		return err;
	err = run(lun, work, op);
	onfi_end(lun, work, err);
	return err;
}
