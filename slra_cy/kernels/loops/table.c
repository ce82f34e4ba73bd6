/* The table of this instruction set's loops. */
#include "vector.h"

#define SLRA_ENTRY(name, type, parameters) LOOP(name),
const Loops LOOP(loops) = {SLRA_LOOPS(SLRA_ENTRY)};
