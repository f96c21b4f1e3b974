# One make for the whole tree; each folder lists its own files.
AM_CPPFLAGS = -D_XOPEN_SOURCE=700 -I$(srcdir)/lib/include
AM_CFLAGS = $(PROJECT_CFLAGS) -Wall -Wextra $(OPENMP_CFLAGS)

EXTRA_DIST = README.md bootstrap
CLEANFILES =

include tableaux/files.am
include lib/files.am
include lib/petsc/files.am
include lib/python/files.am
include tools/files.am
include tests/files.am
include doc/files.am
ACLOCAL_AMFLAGS = -I .aux/m4
