/* Included ahead of sources that hold every fault: $PFA_MUTANT says which is switched on. */
extern unsigned planted_mutant;

#define explore_mutant() planted_mutant
