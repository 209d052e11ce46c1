ACLOCAL_AMFLAGS = -I build-aux/m4
AM_CPPFLAGS = -I$(srcdir)/src -D_XOPEN_SOURCE=700
# No fused multiply-add, so that a seed gives the same figures on every processor.
AM_CFLAGS = -std=c11 -ffp-contract=off $(WARNINGS) $(OPENMP_CFLAGS)

noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES = \
	src/buddyfrag.h \
	src/alloc/allocator.c src/alloc/allocator.h src/alloc/arena.c src/alloc/arena.h \
	src/alloc/buddy.c src/alloc/buddy.h src/alloc/buddy_blocks.h src/alloc/buddy_heap.c \
	src/alloc/buddy_setup.c src/alloc/buddy_unstick.c src/alloc/fits.c src/alloc/grammar.c \
	src/alloc/grammar.h src/alloc/holes.c src/alloc/holes.h src/alloc/legality.c \
	src/alloc/legality.h src/alloc/modified.c src/alloc/paging.c src/alloc/quick.h \
	src/alloc/quick_tables.c src/alloc/quick_tables.h src/alloc/slab.c src/alloc/span_tree.c \
	src/alloc/span_tree.h \
	src/api/allocator.c src/api/bounds.c src/api/builder.c src/api/call.c src/api/call.h \
	src/api/case.c src/api/check.c src/api/simulation.c \
	src/base/alias.c src/base/alias.h src/base/buffer.c src/base/buffer.h src/base/error.c \
	src/base/error.h src/base/figure.c src/base/figure.h src/base/hash.c src/base/hash.h \
	src/base/integer.h src/base/job.h src/base/number.c src/base/number.h src/base/ordered.c \
	src/base/ordered.h src/base/pool.c src/base/pool.h src/base/random.h src/base/simplex.c \
	src/base/simplex.h src/base/spool.c src/base/spool.h src/base/statistics.c \
	src/base/statistics.h src/base/words.c src/base/words.h \
	src/bounds/bounds.c src/bounds/bounds.h src/bounds/certificate.c src/bounds/chain.c \
	src/bounds/chain.h src/bounds/chain_diffusion.c src/bounds/chain_exact.c \
	src/bounds/chain_sample.c src/bounds/cutting.c src/bounds/cutting.h src/bounds/demand.c \
	src/bounds/demand.h src/bounds/improved_upper.c src/bounds/internal.c \
	src/bounds/internal.h src/bounds/internal_range.c src/bounds/lower.c src/bounds/packing.c \
	src/bounds/packing.h src/bounds/sums.h src/bounds/sums_exact.c src/bounds/sums_series.c \
	src/bounds/turnover.c src/bounds/turnover.h src/bounds/upper.c src/bounds/worksheet.c \
	src/bounds/worksheet.h \
	src/model/case.c src/model/case.h src/model/draft.c src/model/draft.h src/model/families.c \
	src/model/fingerprint.c src/model/observed.h src/model/recipe.h src/model/requests.c \
	src/model/requests.h src/model/requests_limit.c src/model/rig.h src/model/rule_list.c \
	src/model/rule_list.h src/model/scheme.c src/model/scheme.h src/model/table.c \
	src/model/table.h src/model/workload.h \
	src/read/case.c src/read/cells.c src/read/cells.h src/read/component.c \
	src/read/decompress.c src/read/decompress.h src/read/fields.c src/read/fields.h \
	src/read/flags.c src/read/input.c src/read/input.h src/read/json.c src/read/json.h \
	src/read/observed.c src/read/observed.h src/read/reader.h src/read/requests.c \
	src/read/requests_file.c src/read/rig.c src/read/rig.h src/read/scheme.c src/read/sheet.c \
	src/read/sheet.h src/read/size_list.c src/read/slice.c src/read/slice.h src/read/table.c \
	src/read/trace.c src/read/trace.h src/read/workload.c src/read/workload.h \
	src/read/formats/bcc.c src/read/formats/bpftrace.c src/read/formats/columns.c \
	src/read/formats/columns.h src/read/formats/csv.c src/read/formats/format.c \
	src/read/formats/format.h src/read/formats/heaptrack.c src/read/formats/memcached.c \
	src/read/formats/minimalloc.c src/read/formats/mtrace.c src/read/formats/rep.c \
	src/read/formats/scan.h src/read/formats/valgrind.c \
	src/search/anneal.c src/search/anneal.h src/search/classes.c src/search/classes.h \
	src/search/design.c src/search/design.h src/search/mutate.c src/search/search.c \
	src/search/search.h src/search/spectrum.c src/search/spectrum.h \
	src/sim/map.c src/sim/map.h src/sim/recording.c src/sim/recording.h src/sim/replay.c \
	src/sim/replay.h src/sim/run.c src/sim/run.h src/sim/sampler.c src/sim/sampler.h \
	src/sim/simulation.c src/sim/simulation.h src/sim/steps.c src/sim/steps.h \
	src/sim/witness.c src/sim/witness.h \
	src/study/check.c src/study/check.h src/study/compare.c src/study/compare.h \
	src/study/contest.c src/study/contest.h src/study/entry.c src/study/entry.h \
	src/study/estimate.c src/study/estimate.h src/study/portrait.c src/study/portrait.h \
	src/study/profile.c src/study/profile.h src/study/provision.c src/study/provision.h \
	src/study/reference.c src/study/reference.h src/study/scale.c src/study/scale.h \
	src/study/schedule.c src/study/schedule.h src/study/smallest_arena.c \
	src/study/smallest_arena.h \
	src/write/bounds.c src/write/case.c src/write/case.h src/write/check.c \
	src/write/comparison.c src/write/escape.c src/write/escape.h src/write/estimate.c \
	src/write/json.c src/write/json.h src/write/layout.c src/write/layout.h \
	src/write/numbers.c src/write/numbers.h src/write/page.c src/write/page.h \
	src/write/page_replay.c src/write/plot_external.c src/write/plot_rows.c \
	src/write/plot_scheme.c src/write/plots.h src/write/replay.c src/write/replay.h \
	src/write/results.h src/write/row.c src/write/row.h src/write/search.c src/write/search.h \
	src/write/simulation.c src/write/slice.c src/write/slice.h src/write/steps.c \
	src/write/svg.c src/write/svg.h src/write/table.c src/write/table.h \
	src/write/table_markup.c src/write/table_plain.c src/write/text.c src/write/text.h \
	src/write/workload.c src/write/workload.h src/write/worksheet.c

# The version is current:revision:age. Adding a function raises current and age together.
lib_LTLIBRARIES = libbuddyfrag.la
libbuddyfrag_la_SOURCES =
libbuddyfrag_la_LIBADD = libcore.la
libbuddyfrag_la_LDFLAGS = -version-info 1:0:0 -no-undefined -export-symbols-regex '^bfrag_'
include_HEADERS = src/buddyfrag.h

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
	set -e; for pair in schemas:schemas data:examples data/traces:examples/traces; do \
	    to='$(DESTDIR)$(pkgdatadir)'/$${pair#*:}; $(MKDIR_P) "$$to"; \
	    $(INSTALL_DATA) '$(srcdir)'/$${pair%:*}/*.* "$$to"; \
	done

uninstall-local:
	rm -rf '$(DESTDIR)$(pkgdatadir)/schemas' '$(DESTDIR)$(pkgdatadir)/examples'

installcheck-local:
	CC='$(CC)' $(PYTHON) -B $(srcdir)/tests/install/installed.py '$(DESTDIR)$(prefix)' '$(DESTDIR)$(libdir)'

bin_PROGRAMS = buddyfrag
buddyfrag_LDADD = libcore.la
buddyfrag_SOURCES = \
	src/cli/bounds.c src/cli/case.c src/cli/check.c src/cli/cli.h src/cli/contest.c \
	src/cli/contest.h src/cli/estimate.c src/cli/help.c src/cli/main.c src/cli/merge.c \
	src/cli/options.c src/cli/output.c src/cli/output.h src/cli/page.c src/cli/page.h \
	src/cli/progress.c src/cli/progress.h src/cli/replay.c src/cli/report.c src/cli/rows.c \
	src/cli/rows.h src/cli/search.c src/cli/simulate.c src/cli/table.c src/cli/workload.c

TESTS = tests/run_cli.py
TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = export BUDDYFRAG='$(abs_builddir)/buddyfrag' BUDDYFRAG_SOURCE='$(abs_srcdir)';

if HAVE_CHECK
TESTS += tests/unit
check_PROGRAMS = tests/unit
endif
tests_unit_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests $(CHECK_CFLAGS)
tests_unit_CFLAGS = $(AM_CFLAGS) -Wno-conversion -Wno-pedantic
tests_unit_LDADD = libcore.la $(CHECK_LIBS)
tests_unit_SOURCES = \
	tests/alloc/buddy_test.c \
	tests/api/library_test.c \
	tests/base/number_test.c \
	tests/bounds/property_test.c tests/bounds/reference_test.c tests/bounds/sums_test.c \
	tests/bounds/worksheet_test.c \
	tests/model/scheme_test.c \
	tests/sim/simulation_test.c \
	tests/study/check_test.c tests/study/compare_test.c tests/study/estimate_test.c \
	tests/support/accuracy.c tests/support/accuracy.h tests/support/cases.c \
	tests/support/cases.h tests/support/naive_buddy.c tests/support/naive_buddy.h \
	tests/support/test.c tests/support/test.h

EXTRA_PROGRAMS = tests/fuzz/fuzz tests/bench/ticks tests/bench/estimating
CLEANFILES = $(EXTRA_PROGRAMS)
tests_fuzz_fuzz_SOURCES = tests/fuzz/fuzz.c
tests_fuzz_fuzz_LDADD = libcore.la
tests_fuzz_fuzz_LDFLAGS = -fsanitize=fuzzer

BENCH_SUPPORT = tests/support/cases.c tests/support/accuracy.c
tests_bench_ticks_SOURCES = tests/bench/ticks.c $(BENCH_SUPPORT)
tests_bench_ticks_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests
tests_bench_ticks_LDADD = libcore.la
tests_bench_estimating_SOURCES = tests/bench/estimating.c $(BENCH_SUPPORT)
tests_bench_estimating_CPPFLAGS = $(tests_bench_ticks_CPPFLAGS)
tests_bench_estimating_LDADD = libcore.la

BENCHMARKS = scaling reading replaying
.PHONY: bench
bench: tests/bench/ticks$(EXEEXT) tests/bench/estimating$(EXEEXT) buddyfrag$(EXEEXT)
	tests/bench/ticks
	tests/bench/estimating
	for name in $(BENCHMARKS); do $(PYTHON) -B $(srcdir)/tests/bench/$$name.py ./buddyfrag || exit; done

EXTRA_DIST = LICENSE dev data debian docs schemas tests/cli tests/frozen tests/install tests/run_cli.py \
	tests/fuzz/corpus tests/bench/timing.py tests/bench/scaling.py tests/bench/reading.py \
	tests/bench/replaying.py
