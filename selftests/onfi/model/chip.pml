/*
 * SPDX-License-Identifier: GPL-2.0
 *
 * One target with two LUNs and R/B#, after Butterfield and O Cathain,
 * "Concurrent Models of Flash Memory Device Behaviour".
 *
 * There is no second copy of the state tables here: each step calls the
 * simulator's own drivers/sim/protocol.c, on a state that SPIN keeps.
 */
c_decl {
\#include "glue.h"
}
c_state "struct sim_protocol chip" "Global"

byte broken;		/* the rule that the host broke */
short position;		/* in the trace, if one is being checked */
bit sr6;		/* the ready bit of the last status that was read */
bit stuck[2];		/* this LUN's work ends only with a reset */

/* SPIN takes a call in a c_expr for a side effect, unless its name is in brackets. */
#define FITS(event, lun)	(model_allows)(now.position, SIM_EV_##event, lun)
#define WORKING(lun)		(!(sim_protocol_lun_ready)(&now.chip, lun) && !now.stuck[lun])

#define ALLOWED(event, lun)	c_expr { FITS(event, lun) }
#define APPLY(event, lun)	c_code { now.broken = model_step(&now.chip, &now.position, \
							SIM_EV_##event, lun); }; assert(!broken)

#define CYCLE(event)		d_step { ALLOWED(event, now.chip.selected) -> \
					 APPLY(event, now.chip.selected) }
#define ROW(lun)		d_step { ALLOWED(ADDRESS, lun) -> APPLY(ADDRESS, lun) }
#define RESET_CYCLE		d_step { ALLOWED(RESET, now.chip.selected) -> \
					 APPLY(RESET, now.chip.selected); \
					 stuck[0] = 0; stuck[1] = 0 }
#define STATUS_CYCLE		d_step { ALLOWED(DATA_OUT, now.chip.selected) -> \
					 APPLY(DATA_OUT, now.chip.selected); \
					 c_code { now.sr6 = sim_protocol_lun_ready(&now.chip, \
								now.chip.selected); } }
#define LUN_READY(lun)		c_expr { (sim_protocol_lun_ready)(&now.chip, lun) }
#define PIN_HIGH		c_expr { (sim_protocol_ready)(&now.chip) }
#define PIN_LOW			c_expr { !(sim_protocol_ready)(&now.chip) }

/* A LUN's work takes any time. With FAULTS, that on the array may never end. */
active [2] proctype cells()
{
	byte me = _pid;

end:	do
	:: d_step {
		c_expr { WORKING(Pcells->me) && FITS(DONE, Pcells->me) } ->
		APPLY(DONE, Pcells->me)
	}
#ifdef FAULTS
	:: d_step {
		c_expr { WORKING(Pcells->me) && now.chip.lun[Pcells->me] < SIM_L_RESETTING } ->
		stuck[me] = 1
	}
#endif
	od
}
