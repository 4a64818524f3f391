/* Grace periods: all that the library asks of liburcu, so that a model can stand in for it. */
#ifndef PFA_CELL_GRACE_H
#define PFA_CELL_GRACE_H

#include <stdbool.h>

/* Comes before any of the rest. */
void pfa_grace_prepare(void);

/* Bracket a read section. */
void pfa_grace_enter(void);
void pfa_grace_leave(void);

/* False inside a read section, which can only be the host's, where a wait would never end. */
bool pfa_grace_may_wait(void);

/* [GRACE] Each read section either ends before this returns, and all it did is then visible, or
 * else sees all that came before this call. */
void pfa_grace_wait(void);

#endif
