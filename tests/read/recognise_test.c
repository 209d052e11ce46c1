#include "read/recognise.h"

#include <stdio.h>
#include <unistd.h>

#include "support/test.h"

#define DUMP "[ 12.5] Node 0 Normal: 12*4kB (U) 3*8kB (M) = 72kB\n"

static bf_file_kind kind_of_bytes(const char *bytes, size_t length, const char *input_format)
{
    char path[] = "/tmp/buddyfrag-XXXXXX";
    const int descriptor = mkstemp(path);
    ck_assert(descriptor >= 0 && write(descriptor, bytes, length) == (ssize_t)length);
    (void)close(descriptor);
    const bf_file_kind kind = bf_recognise_file(path, input_format);
    (void)unlink(path);
    return kind;
}

static void expect_kind(bf_file_kind kind, const char *text, const char *input_format)
{
    const bf_file_kind found = kind_of_bytes(text, strlen(text), input_format);
    EXPECT(found == kind, "kind %d, not %d, for %.200s", found, kind, text);
}

TEST(each_kind_is_told_by_its_content)
{
    expect_kind(BF_FILE_JSON, " {\"scheme\": \"binary\"}", NULL);
    expect_kind(BF_FILE_HISTOGRAM, "size,count\n16,3\n32,1\n", NULL);
    expect_kind(BF_FILE_HISTOGRAM, "STAT 96 12\nEND\n", NULL);
    expect_kind(BF_FILE_TRACE, "a 0 100\nf 0\n", NULL);
    expect_kind(BF_FILE_TRACE, "op,address,size,order\nmalloc,0x10,8,0\nfree,0x10\n", NULL);
    expect_kind(BF_FILE_SNAPSHOT, "Node 0, zone Normal 4 2 1\n", NULL);
    expect_kind(BF_FILE_SNAPSHOT, "Node 0, zone DMA, type Movable 4 2 1\n", NULL);
    expect_kind(BF_FILE_SNAPSHOT, DUMP, NULL);
    expect_kind(BF_FILE_SNAPSHOT, "A title\nFree blocks;ORDER\n5;0\n1;2\n", NULL);
    expect_kind(BF_FILE_SNAPSHOT, "order,size,count\n0,32,5\n2,128,1\n", NULL);
    expect_kind(BF_FILE_SNAPSHOT, "Node 0, zone DMA\n  pages free 3840\n", NULL);
    expect_kind(BF_FILE_FOREIGN, "Node 0, zone DMA 0.000 0.500\n", NULL);
    const char flags[16] = {0, 4}; /* a free page, and one with no flag */
    ck_assert_int_eq(kind_of_bytes(flags, sizeof flags, NULL), BF_FILE_PAGE_FLAGS);
}

TEST(prose_does_not_make_a_snapshot_of_a_histogram)
{
    static const char *const lines[] = {"# from the recorder",
                                        "# count by order",
                                        "Count by order",
                                        "# order,count",
                                        "Before the page allocation failure",
                                        "# Node 0, zone Normal 4 2 1",
                                        "# Normal: 12*4kB 3*8kB = 72kB",
                                        "A pool of 12*4kB"};
    for (size_t i = 0; i < BF_COUNT(lines); i++) {
        char text[200];
        (void)snprintf(text, sizeof text, "%s\nsize,count\n16,3\n32,1\n", lines[i]);
        expect_kind(BF_FILE_HISTOGRAM, text, NULL);
    }
    expect_kind(BF_FILE_HISTOGRAM, "order,size,count\n1,16,9\n2,24,5\n", NULL);
}

TEST(a_named_format_decides_but_for_json)
{
    expect_kind(BF_FILE_SNAPSHOT, "size,count\n16,3\n", "table");
    expect_kind(BF_FILE_HISTOGRAM, "order,size,count\n0,32,5\n", "csv");
    expect_kind(BF_FILE_TRACE, "", "rep");
    expect_kind(BF_FILE_JSON, "{}", "rep");
    ck_assert_int_eq(bf_recognise_file("-", "kpageflags"), BF_FILE_PAGE_FLAGS);
    ck_assert_int_eq(bf_recognise_file("-", "dmesg"), BF_FILE_SNAPSHOT);
}

TEST(a_pipe_or_a_missing_file_is_unseen)
{
    ck_assert_int_eq(bf_recognise_file("-", NULL), BF_FILE_UNSEEN);
    ck_assert_int_eq(bf_recognise_file("no such file", NULL), BF_FILE_UNSEEN);
}

static void expect_kind_with_late_dump(bf_file_kind kind, const char *line)
{
    bf_buffer text = {0};
    while (text.length < 3 * (size_t)BF_PREVIEW_BYTES) {
        bf_puts(&text, line);
    }
    bf_puts(&text, DUMP);
    expect_kind(kind, bf_buffer_text(&text), NULL);
    bf_buffer_clear(&text);
}

TEST(a_log_is_searched_to_its_end_and_a_trace_is_not)
{
    expect_kind_with_late_dump(BF_FILE_SNAPSHOT, "Mar 3 09:00:00 box backup[7]: wrote 512 bytes\n");
    expect_kind_with_late_dump(BF_FILE_TRACE, "a 0 100\nf 0\n");
}
