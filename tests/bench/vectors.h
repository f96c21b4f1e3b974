/* Vectorised replacements for the operations of SUNDIALS' serial vector that ARKODE spends time in.
 */
#ifndef VECTORS_H
#define VECTORS_H

#include <nvector/nvector_serial.h>

void use_vectorised_operations(N_Vector v);
int error_weights(N_Vector y, N_Vector weights, double tolerance);

#endif
