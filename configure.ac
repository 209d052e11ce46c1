AC_PREREQ([2.69])
AC_INIT([buddyfrag], [1.2.0])
AC_CONFIG_SRCDIR([src/buddyfrag.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([build-aux/m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT
AC_OPENMP
PKG_PROG_PKG_CONFIG
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AM_CONDITIONAL([HAVE_OBJCOPY], [test -n "$OBJCOPY"])

AC_ARG_ENABLE([library], [AS_HELP_STRING([--disable-library], [build only the command])])
AM_CONDITIONAL([BUILD_LIBRARY], [test "$enable_library" != no])

dnl BFRAG_REQUIRE(header, library, function, Debian package)
AC_DEFUN([BFRAG_REQUIRE],
  [AC_CHECK_HEADER([$1], [], [AC_MSG_ERROR([$1 is missing; install $4 or its equivalent])])
   AC_SEARCH_LIBS([$3], [$2], [], [AC_MSG_ERROR([lib$2 is missing; install $4 or its equivalent])])])

AC_SEARCH_LIBS([log1pl], [m])
AC_SEARCH_LIBS([pthread_create], [pthread])
BFRAG_REQUIRE([gmp.h], [gmp], [__gmpz_init], [libgmp-dev])
BFRAG_REQUIRE([mpfr.h], [mpfr], [mpfr_free_cache2], [libmpfr-dev])
BFRAG_REQUIRE([cjson/cJSON.h], [cjson], [cJSON_ParseWithLengthOpts], [libcjson-dev])
BFRAG_REQUIRE([zlib.h], [z], [inflateReset], [zlib1g-dev])
BFRAG_REQUIRE([zstd.h], [zstd], [ZSTD_decompressStream], [libzstd-dev])
BFRAG_REQUIRE([iconv.h], [iconv], [iconv_open], [libc6-dev])

PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes],
  [have_check=no; AC_MSG_WARN([Check is missing, so make check cannot run the unit tests])])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

AC_CACHE_CHECK([for a Python with jsonschema], [ac_cv_path_PYTHON],
  [AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3],
    [$ac_path_PYTHON -c 'import jsonschema' 2>/dev/null &&
       ac_cv_path_PYTHON=$ac_path_PYTHON ac_path_PYTHON_found=:],
    [ac_cv_path_PYTHON=python3], [/usr/bin$PATH_SEPARATOR$PATH])])
AC_SUBST([PYTHON], [$ac_cv_path_PYTHON])

WARNINGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes"
WARNINGS="$WARNINGS -Wmissing-prototypes -Wformat=2 -Wvla -Wundef -Wwrite-strings"
AS_IF([test -z "$OPENMP_CFLAGS"], [WARNINGS="$WARNINGS -Wno-unknown-pragmas"])
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_CONFIG_FILES([Makefile packaging/buddyfrag.pc])
AC_OUTPUT
