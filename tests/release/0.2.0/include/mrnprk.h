/* All of libmrnprk. A program that only steps needs <mrnprk/step.h> and libmrnprk-step. */
#ifndef MRNPRK_H
#define MRNPRK_H

#include <mrnprk/catalogue.h>
#include <mrnprk/check.h>
#include <mrnprk/collection.h>
#include <mrnprk/design.h>
#include <mrnprk/emit.h>
#include <mrnprk/limits.h>
#include <mrnprk/newton.h>
#include <mrnprk/number.h>
#include <mrnprk/order.h>
#include <mrnprk/plan.h>
#include <mrnprk/plot.h>
#include <mrnprk/problem.h>
#include <mrnprk/program.h>
#include <mrnprk/report.h>
#include <mrnprk/slice.h>
#include <mrnprk/stability.h>
#include <mrnprk/status.h>
#include <mrnprk/step.h>
#include <mrnprk/structure.h>
#include <mrnprk/tableau.h>
#include <mrnprk/text.h>
#include <mrnprk/trees.h>
#include <mrnprk/wrap.h>

#endif
