/* Underlying methods, stage sets and the coupling of the timescales. Argument 0 is the first.
   Arrays of two are for the first argument and the last. */
#ifndef MRNPRK_STRUCTURE_H
#define MRNPRK_STRUCTURE_H

#include <mrnprk/tableau.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    size_t *stages; /* increasing */
    size_t count;
} mrnprk_stage_set;

typedef struct {
    mrnprk_stage_set irreducible[2]; /* S1 and S2 */
    mrnprk_stage_set neither;
    mrnprk_stage_set implicit[2]; /* the stages that need a solve in each argument */
    size_t largest_block;         /* above 1 if stages must be solved for together */
    bool multirate, reducible, underlying_reducible[2];
    bool stiffly_accurate; /* the output equals a stage */
    mrnprk_coupling coupling;
    char *coupling_reason; /* names what rules out the weaker class; NULL if fully decoupled */
} mrnprk_structure;

/* Fills in the structure, which the caller clears. */
mrnprk_status mrnprk_find_structure(const mrnprk_tableau *tableau, mrnprk_structure *structure,
                                    mrnprk_error *error);
/* Frees what mrnprk_find_structure filled in. */
void mrnprk_structure_clear(mrnprk_structure *structure);

/* The classical method that is left when F depends on this argument alone, for the caller to free.
 */
mrnprk_status mrnprk_underlying_method(const mrnprk_tableau *tableau, size_t argument, bool reduced,
                                       mrnprk_tableau **method, mrnprk_error *error);

#ifdef __cplusplus
}
#endif
#endif
