/*
 * SPDX-License-Identifier: GPL-2.0
 *
 * Hosts that the check must catch. The first three are those of section 5.2 of
 * Butterfield and O Cathain's paper.
 */
#include "chip.pml"

#define START_READ(lun)	CYCLE(READ); ROW(lun); CYCLE(READ_GO)

init
{
	RESET_CYCLE; PIN_HIGH;
#if defined(STATUS_WITHIN_AN_ERASE)
	CYCLE(ERASE); ROW(0); CYCLE(LUN_STATUS)
#elif defined(DATA_WITHOUT_WAITING)
	START_READ(0); CYCLE(DATA_OUT)
#elif defined(EXPECTS_BUSY_AFTER_READS)
	START_READ(0); START_READ(1); PIN_HIGH; PIN_LOW
#elif defined(POLLS_FOR_BUSY)
	START_READ(0);
	do
	:: CYCLE(STATUS); STATUS_CYCLE;
	   if
	   :: !sr6 -> break
	   :: else
	   fi
	od
#endif
}
