AC_PREREQ([2.69])
AC_INIT([mrnprk], [0.4.0])
AC_CONFIG_AUX_DIR([.aux])
AC_CONFIG_MACRO_DIRS([.aux/m4])
AC_CONFIG_SRCDIR([lib/include/mrnprk.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

# current:revision:age, by Libtool's rules. The libraries' names end in current minus age.
m4_define([library_current], [3])
m4_define([library_age], [3])
AC_SUBST([LIBRARY_VERSION], [library_current:1:library_age])
AC_SUBST([LIBRARY_ABI], [m4_eval(library_current - library_age)])

AC_PROG_CC
AC_PROG_AWK
AC_PROG_LN_S
: "${ARFLAGS=cr}" "${AR_FLAGS=cr}"
AC_SUBST([ARFLAGS])
AM_PROG_AR
LT_INIT
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [AC_MSG_ERROR([pkg-config is missing; on Debian, install pkg-config])])

dnl MRNPRK_FLAG(FLAG) adds FLAG to PROJECT_CFLAGS if the compiler takes it.
AC_DEFUN([MRNPRK_FLAG], [
  AC_MSG_CHECKING([whether $CC accepts $1])
  kept_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS -Werror $1"
  AC_COMPILE_IFELSE([AC_LANG_SOURCE([int x;])],
    [AC_MSG_RESULT([yes]); PROJECT_CFLAGS="$PROJECT_CFLAGS $1"], [AC_MSG_RESULT([no])])
  CFLAGS=$kept_CFLAGS])
MRNPRK_FLAG([-std=c11])
MRNPRK_FLAG([-fopenmp-simd])
MRNPRK_FLAG([-ffp-contract=fast])
MRNPRK_FLAG([-fno-math-errno])
MRNPRK_FLAG([-fno-semantic-interposition])
AC_SUBST([PROJECT_CFLAGS])
AC_OPENMP

AC_MSG_CHECKING([whether functions can be cloned for wider vectors])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[
  #ifdef __clang__
  #error Clang gives static clones clashing names
  #endif
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
  static int f(void) { return 0; }]], [[return f();]])],
  [AC_MSG_RESULT([yes]); AC_DEFINE([HAVE_TARGET_CLONES])], [AC_MSG_RESULT([no])])

dnl MRNPRK_NEED(VARIABLE, MODULE, DEBIAN-PACKAGE)
AC_DEFUN([MRNPRK_NEED], [PKG_CHECK_MODULES([$1], [$2], [], [missing="$missing
  $2 (Debian package $3)"])])
MRNPRK_NEED([GMP], [gmp], [libgmp-dev])
MRNPRK_NEED([MPFR], [mpfr >= 4], [libmpfr-dev])
MRNPRK_NEED([GSL], [gsl >= 2.7], [libgsl-dev])
MRNPRK_NEED([PNG], [libpng], [libpng-dev])
MRNPRK_NEED([CAIRO], [cairo >= 1.16], [libcairo2-dev])
MRNPRK_NEED([JANSSON], [jansson >= 2.11], [libjansson-dev])
# Arb is part of FLINT from version 3. Before that it is a library of its own, which Debian renames.
AC_CHECK_HEADER([flint/arb.h], [AC_DEFINE([ARB_IN_FLINT]) ARB_LIBS=-lflint], [
  kept_LIBS=$LIBS
  for arb in flint-arb arb; do
    AC_MSG_CHECKING([for Arb in -l$arb])
    LIBS="-l$arb -lflint $kept_LIBS"
    AC_LINK_IFELSE([AC_LANG_SOURCE([[#include <arb.h>
      int main(void) { arb_t x; arb_init(x); arb_clear(x); return 0; }]])],
      [AC_MSG_RESULT([yes]); ARB_LIBS="-l$arb -lflint"; break], [AC_MSG_RESULT([no])])
  done
  LIBS=$kept_LIBS])
AS_IF([test -z "$ARB_LIBS"], [missing="$missing
  Arb (Debian package libflint-arb-dev, or libflint-dev from FLINT 3 on)"])
AC_SUBST([ARB_LIBS])
AC_CHECK_HEADER([suitesparse/klu.h], [], [missing="$missing
  KLU (Debian package libsuitesparse-dev)"])
AS_IF([test -n "$missing"], [AC_MSG_ERROR([these libraries are missing:$missing])])
kept_LIBS=$LIBS
AC_SEARCH_LIBS([dlopen], [dl])
AC_SUBST([DL_LIBS], [$LIBS])
LIBS=$kept_LIBS

# The Python module is for the first python3 that has NumPy, unless PYTHON names one.
AS_IF([test -z "$PYTHON"], [AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3],
  [$ac_path_PYTHON -c 'import numpy' 2>/dev/null && PYTHON=$ac_path_PYTHON ac_path_PYTHON_found=:], [:])])
AM_PATH_PYTHON([3.9], [], [PYTHON=])
AM_CONDITIONAL([HAVE_PYTHON], [test -n "$PYTHON"])

# The plug-in needs a PETSc with real doubles. MPI's flags come from the compiler that PETSc names.
AC_ARG_WITH([petsc], [AS_HELP_STRING([--without-petsc], [do not build the plug-in for PETSc])])
have_petsc=no
AS_IF([test "$with_petsc" != no], [PKG_CHECK_MODULES([PETSC], [PETSc >= 3.18], [have_petsc=yes], [:])])
AS_IF([test $have_petsc = yes], [
  for flag in $($($PKG_CONFIG --variable=ccompiler PETSc) -show 2>/dev/null); do
    AS_CASE([$flag], [-I*], [PETSC_CFLAGS="$PETSC_CFLAGS $flag"], [-L*|-l*], [PETSC_LIBS="$PETSC_LIBS $flag"])
  done
  PETSC_CFLAGS=$(echo " $PETSC_CFLAGS" | sed 's/ -I/ -isystem /g; s/ -D_FORTIFY_SOURCE=2//')
  kept_CPPFLAGS=$CPPFLAGS
  CPPFLAGS="$CPPFLAGS $PETSC_CFLAGS"
  AC_MSG_CHECKING([whether PETSc's headers compile, for real doubles])
  AC_COMPILE_IFELSE([AC_LANG_SOURCE([[#include <petsc/private/tsimpl.h>
    #if defined PETSC_USE_COMPLEX || !defined PETSC_USE_REAL_DOUBLE
    #error
    #endif]])], [], [have_petsc=no])
  AC_MSG_RESULT([$have_petsc])
  CPPFLAGS=$kept_CPPFLAGS])
AS_IF([test "$with_petsc" = yes && test $have_petsc = no], [AC_MSG_ERROR([pkg-config finds no usable PETSc])])
AC_SUBST([have_petsc])
AM_CONDITIONAL([HAVE_PETSC], [test $have_petsc = yes])

# Only the tests and the benchmarks use these.
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test $have_cmocka = yes])
AC_CHECK_HEADER([arkode/arkode_mristep.h], [have_sundials=yes], [have_sundials=no])
AC_SUBST([have_sundials])
AM_CONDITIONAL([HAVE_SUNDIALS], [test $have_sundials = yes])
AC_CHECK_PROGS([CXX_PROGRAM], [c++ g++ clang++])
AC_CHECK_PROGS([FORTRAN], [gfortran])
AM_CONDITIONAL([HAVE_FORTRAN], [test -n "$FORTRAN"])
# From version 7, the common parts of SUNDIALS are a library of their own.
AC_CHECK_HEADER([sundials/sundials_core.h], [AC_SUBST([SUNDIALS_CORE], [-lsundials_core])])
AC_CHECK_PROGS([MPICC], [mpicc])
AC_CHECK_PROGS([MPIEXEC], [mpiexec])
AC_CHECK_PROGS([OCTAVE], [octave-cli octave])
AC_CHECK_PROGS([PDFLATEX], [pdflatex])


AC_CONFIG_FILES([Makefile lib/mrnprk.pc lib/mrnprk-step.pc])
AC_OUTPUT
