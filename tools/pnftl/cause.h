/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Why the core, here or in the kernel, has refused something. It says so in a log
 * line, in the words of the module's options. That line is kept, in the words of
 * this command, until it is known whether the user needs it.
 */
#ifndef TOOL_CAUSE_H
#define TOOL_CAUSE_H

void cause_forget(void);
/* Keeps a line that starts with "pnftl: ", and ignores any other. */
void cause_note(const char *line);
/* The line last kept, or NULL. */
const char *cause_text(void);
/* Dies with that line, or else with @name and the negative error number. */
_Noreturn void cause_die(const char *name, int err);

#endif
