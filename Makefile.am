ACLOCAL_AMFLAGS = -I build-aux/m4
AM_CPPFLAGS = -I$(srcdir)/src -D_XOPEN_SOURCE=700
# No fused multiply-add, so that a seed gives the same figures on every processor.
AM_CFLAGS = -std=c11 -ffp-contract=off $(WARNINGS) $(OPENMP_CFLAGS)

include $(srcdir)/sources.am

if BUILD_LIBRARY
CORE = libcore.la
noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES = $(CORE_FILES)

# The version is current:revision:age. Adding a function raises current and age together.
lib_LTLIBRARIES = libbuddyfrag.la
libbuddyfrag_la_SOURCES =
libbuddyfrag_la_LIBADD = libcore.la
libbuddyfrag_la_LDFLAGS = -version-info 2:0:1 -no-undefined -export-symbols-regex '^bfrag_'
include_HEADERS = src/buddyfrag.h
else
# The command alone needs no libtool, which takes about as long as the compiler.
CORE = libplain.a
noinst_LIBRARIES = libplain.a
libplain_a_SOURCES = $(CORE_FILES)
libplain_a_CFLAGS = $(AM_CFLAGS)
endif

# The static library gets the same exports: its objects are joined, and the other names made local.
install-exec-hook:
if HAVE_OBJCOPY
	archive='$(DESTDIR)$(libdir)/libbuddyfrag.a'; object='$(DESTDIR)$(libdir)/buddyfrag.o'; \
	test ! -f "$$archive" || { \
	    $(CC) -r -nostdlib -Wl,-d -o "$$object" -Wl,--whole-archive "$$archive" -Wl,--no-whole-archive && \
	    $(OBJCOPY) --wildcard --keep-global-symbol='bfrag_*' "$$object" && rm "$$archive" && \
	    $(AR) cr "$$archive" "$$object" && $(RANLIB) "$$archive" && rm "$$object"; }
endif

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = packaging/buddyfrag.pc
dist_man_MANS = packaging/buddyfrag.1
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = packaging/completion/buddyfrag

install-data-local:
	set -e; for pair in schemas:schemas data:examples data/traces:examples/traces \
	        data/kernel:examples/kernel; do \
	    to='$(DESTDIR)$(pkgdatadir)'/$${pair#*:}; $(MKDIR_P) "$$to"; \
	    $(INSTALL_DATA) '$(srcdir)'/$${pair%:*}/*.* "$$to"; \
	done

uninstall-local:
	rm -rf '$(DESTDIR)$(pkgdatadir)/schemas' '$(DESTDIR)$(pkgdatadir)/examples'

installcheck-local:
	CC='$(CC)' $(PYTHON) -B $(srcdir)/tests/install/installed.py '$(DESTDIR)$(prefix)' '$(DESTDIR)$(libdir)'

bin_PROGRAMS = buddyfrag
buddyfrag_LDADD = $(CORE)
buddyfrag_SOURCES = $(CLI_FILES)

TESTS = tests/run_cli.py
TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
# Tests run side by side, so idle threads must not spin.
AM_TESTS_ENVIRONMENT = export OMP_WAIT_POLICY=passive \
	BUDDYFRAG='$(abs_builddir)/buddyfrag' BUDDYFRAG_SOURCE='$(abs_srcdir)';

# The command with a prover that is wrong. Its own comes first, so the library's is not linked.
check_PROGRAMS = tests/unsound
tests_unsound_SOURCES = tests/guarantee/unsound.c $(CLI_FILES)
tests_unsound_LDADD = $(CORE)

# The command and the library with allocations that fail. The linker sends these calls to failing.c.
FAILING_FILES = tests/memory/failing.c tests/memory/failing.h
FAILING_WRAPS = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free \
	-Wl,--wrap=newlocale,--wrap=iconv_open,--wrap=inflateInit2_,--wrap=ZSTD_createDStream
check_PROGRAMS += tests/memory/command tests/memory/library
tests_memory_command_SOURCES = tests/memory/command.c $(FAILING_FILES) $(CLI_FILES)
tests_memory_command_LDFLAGS = $(FAILING_WRAPS) -Wl,--wrap=main
tests_memory_command_LDADD = $(CORE)
tests_memory_library_SOURCES = tests/memory/library.c $(FAILING_FILES)
tests_memory_library_LDFLAGS = $(FAILING_WRAPS)
tests_memory_library_LDADD = $(CORE)

if HAVE_CHECK
TESTS += tests/unit
check_PROGRAMS += tests/unit
endif
tests_unit_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests $(CHECK_CFLAGS)
tests_unit_CFLAGS = $(AM_CFLAGS) -Wno-conversion -Wno-pedantic
tests_unit_LDADD = $(CORE) $(CHECK_LIBS)
tests_unit_SOURCES = $(UNIT_FILES)

EXTRA_PROGRAMS = tests/fuzz/fuzz tests/bench/ticks tests/bench/soundness
CLEANFILES = $(EXTRA_PROGRAMS)
tests_fuzz_fuzz_SOURCES = tests/fuzz/fuzz.c
tests_fuzz_fuzz_LDADD = $(CORE)
tests_fuzz_fuzz_LDFLAGS = -fsanitize=fuzzer

BENCH_SUPPORT = tests/support/cases.c
tests_bench_ticks_SOURCES = tests/bench/ticks.c $(BENCH_SUPPORT)
tests_bench_ticks_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests
tests_bench_ticks_LDADD = $(CORE)
tests_bench_soundness_SOURCES = tests/bench/soundness.c tests/support/exhaustive.c tests/support/tiny_loads.c
tests_bench_soundness_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests
tests_bench_soundness_LDADD = $(CORE)

# All the benchmarks at quick sizes, or those that BENCH names at full size.
.PHONY: bench
bench: tests/bench/ticks$(EXEEXT) tests/bench/soundness$(EXEEXT) buddyfrag$(EXEEXT)
	$(PYTHON) -B $(srcdir)/tests/bench/run.py ./buddyfrag$(EXEEXT) $(BENCH)

EXTRA_DIST = LICENSE dev data debian docs schemas tests/faults tests/frozen tests/install/routes \
	tests/fuzz/corpus tests/snapshot/faults tests/snapshot/recorded $(TEST_FILES)
