AC_INIT([abut], [0.1.0])
AC_CONFIG_SRCDIR([solver/job/job.h])
AC_CONFIG_AUX_DIR([.aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_OPENMP
PKG_PROG_PKG_CONFIG

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "x$enable_werror" = xyes], [WERROR_CFLAGS=-Werror])
AC_SUBST([WERROR_CFLAGS])

PKG_CHECK_MODULES([JANSSON], [jansson >= 2.14])
PKG_CHECK_MODULES([ZLIB], [zlib])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs cmocka])])

# The solver. CHOLMOD and Gmsh ship no pkg-config files.
PKG_CHECK_MODULES([OPENBLAS], [openblas])
AC_CHECK_HEADER([suitesparse/cholmod.h], [], [AC_MSG_ERROR([install CHOLMOD (libsuitesparse-dev)])])
AC_CHECK_HEADER([gmshc.h], [], [AC_MSG_ERROR([install Gmsh (libgmsh-dev)])])

# The daemon.
PKG_CHECK_MODULES([MICROHTTPD], [libmicrohttpd >= 0.9.75])
PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.38])
PKG_CHECK_MODULES([GNUTLS], [gnutls >= 3.6])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd])

# The command line.
PKG_CHECK_MODULES([CURL], [libcurl])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
