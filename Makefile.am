# Non-recursive: each folder's local.am adds to the variables declared here.
AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/solver -I$(top_srcdir)/server $(JANSSON_CFLAGS)
AM_CFLAGS = -std=gnu11 -Wall -Wextra -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes \
	$(WERROR_CFLAGS) $(OPENMP_CFLAGS)

ARFLAGS = cr

bin_PROGRAMS =
noinst_LIBRARIES =
check_LIBRARIES =
check_PROGRAMS =
EXTRA_PROGRAMS =
TESTS = $(check_PROGRAMS)
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = README.md

include solver/local.am
include server/local.am
include server/client/local.am
include web/local.am
include tests/local.am
include tests/unit/local.am
include docs/local.am
