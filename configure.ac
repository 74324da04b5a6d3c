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

# The solver. Gmsh and the older SuiteSparse ship no pkg-config files.
PKG_CHECK_MODULES([OPENBLAS], [openblas])

# ABUT_TRY(HEADER, CODE, IF-SO, IF-NOT) links with $abut_libs, and lets no wrong type pass.
AC_DEFUN([ABUT_TRY], [
  abut_saved_libs=$LIBS
  LIBS="$abut_libs $LIBS"
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <stddef.h>
#include <$1>
#pragma GCC diagnostic error "-Wimplicit-function-declaration"
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#pragma GCC diagnostic error "-Wint-conversion"]], [[$2]])], [$3], [$4])
  LIBS=$abut_saved_libs
])

# ABUT_EITHER(NAME, HEADER, MACRO, NEW, OLD) defines MACRO if the code NEW builds. Else OLD must.
AC_DEFUN([ABUT_EITHER], [
  AC_MSG_CHECKING([the form of $1])
  abut_form=unknown
  ABUT_TRY([$2], [$4], [abut_form=new])
  AS_IF([test $abut_form = unknown], [ABUT_TRY([$2], [$5], [abut_form=old])])
  AC_MSG_RESULT([$abut_form])
  AS_CASE([$abut_form], [new], [AC_DEFINE([$3])],
    [unknown], [AC_MSG_ERROR([$1 has a form that Abut does not know; $abut_cure])])
])

# SuiteSparse. solver/fem/suitesparse.h uses what is found here.
abut_libs='-lcholmod -lsuitesparseconfig'
abut_cure='install SuiteSparse 5.12 to 7.10 (libsuitesparse-dev)'
AC_MSG_CHECKING([for CHOLMOD with METIS and CAMD])
ABUT_TRY([suitesparse/cholmod.h],
  [SuiteSparse_long order = 0;
   return cholmod_l_metis(NULL, NULL, 0, 0, &order, NULL) + cholmod_camd(NULL, NULL, 0, NULL, NULL, NULL);],
  [AC_MSG_RESULT([yes])],
  [AC_MSG_RESULT([no]); AC_MSG_ERROR([CHOLMOD is missing or incomplete; $abut_cure])])
ABUT_EITHER([SuiteSparse_config], [suitesparse/cholmod.h], [HAVE_SUITESPARSE_SETTERS],
  [SuiteSparse_config_malloc_func_set(NULL);],
  [SuiteSparse_config.malloc_func = NULL;])

# Gmsh. solver/geometry/cad_versions.h uses what is found here. Its functions gain arguments from
# one minor version to the next, so a version whose header nobody has read is refused.
abut_libs=-lgmsh
abut_cure='install Gmsh 4.8 to 4.13 (libgmsh-dev)'
AC_MSG_CHECKING([for Gmsh 4.8 to 4.13])
ABUT_TRY([gmshc.h],
  [_Static_assert(GMSH_API_VERSION_MAJOR == 4 && GMSH_API_VERSION_MINOR >= 8 &&
                  GMSH_API_VERSION_MINOR <= 13, GMSH_API_VERSION);
   gmshFree(NULL);],
  [AC_MSG_RESULT([yes])],
  [AC_MSG_RESULT([no]); AC_MSG_ERROR([Gmsh is missing or of another version; $abut_cure])])
ABUT_EITHER([gmshInitialize], [gmshc.h], [HAVE_GMSH_INITIALIZE_RUN],
  [gmshInitialize(0, NULL, 0, 0, NULL);],
  [gmshInitialize(0, NULL, 0, NULL);])
ABUT_EITHER([gmshModelIsInside], [gmshc.h], [HAVE_GMSH_INSIDE_PARAMETRIC],
  [gmshModelIsInside(2, 1, NULL, 0, 1, NULL);],
  [gmshModelIsInside(2, 1, NULL, 0, NULL);])
ABUT_EITHER([gmshModelOccAddCircle], [gmshc.h], [HAVE_GMSH_CIRCLE_AXES],
  [gmshModelOccAddCircle(0, 0, 0, 1, -1, 0, 1, NULL, 0, NULL, 0, NULL);],
  [gmshModelOccAddCircle(0, 0, 0, 1, -1, 0, 1, NULL);])
ABUT_EITHER([gmshModelOccAddSpline], [gmshc.h], [HAVE_GMSH_SPLINE_TANGENTS],
  [gmshModelOccAddSpline(NULL, 0, -1, NULL, 0, NULL);],
  [gmshModelOccAddSpline(NULL, 0, -1, NULL);])
ABUT_EITHER([gmshModelMeshPartition], [gmshc.h], [HAVE_GMSH_PARTITION_ELEMENTS],
  [gmshModelMeshPartition(2, NULL, 0, NULL, 0, NULL);],
  [gmshModelMeshPartition(2, NULL);])
ABUT_EITHER([gmshModelMeshSetSizeCallback], [gmshc.h], [HAVE_GMSH_CALLBACK_SIZE],
  [double (*size)(int, int, double, double, double, double, void *) = NULL;
   gmshModelMeshSetSizeCallback(size, NULL, NULL);],
  [double (*size)(int, int, double, double, double, void *) = NULL;
   gmshModelMeshSetSizeCallback(size, NULL, NULL);])

# The daemon.
PKG_CHECK_MODULES([MICROHTTPD], [libmicrohttpd >= 0.9.75])
PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.38])
PKG_CHECK_MODULES([GNUTLS], [gnutls >= 3.6])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd])

# The command line.
PKG_CHECK_MODULES([CURL], [libcurl])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
