/*
 * The command, run again and again with each allocation failing in turn. It takes the command's
 * arguments, which must ask for one thread. It needs an empty working folder, and removes whatever
 * the command writes there.
 */
#include <ftw.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "failing.h"

enum { MAX_TEXT = 1 << 20, MAX_FILES = 32, MAX_WORDS = 64, OPEN_FOLDERS = 4, EXIT_OTHER = 3 };

typedef struct {
    size_t length;
    char bytes[MAX_TEXT];
} text;

typedef struct {
    int status;
    text out;
    text err;
    size_t file_count;
    uint64_t files[MAX_FILES]; /* a hash of each one's path and content */
    bool has_output;           /* the file that -o names */
} outcome;

static int word_count;
static char **words;
static const char *output_name = "";
static outcome unfailed;
static outcome latest;
static FILE *captured_out;
static int own_out;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
int __real_main(int argc, char **argv);
int __wrap_main(int argc, char **argv);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void need(bool done)
{
    if (!done) {
        abort();
    }
}

static void read_all(text *into, FILE *file)
{
    const ssize_t length = pread(fileno(file), into->bytes, MAX_TEXT, 0);
    need(length >= 0 && length < MAX_TEXT);
    into->length = (size_t)length;
    into->bytes[length] = '\0';
}

static void take_text(text *into, FILE *file)
{
    read_all(into, file);
    need(into->length == 0 ||
         (ftruncate(fileno(file), 0) == 0 && lseek(fileno(file), 0, SEEK_SET) == 0));
}

static void run(void)
{
    char *copy[MAX_WORDS] = {0};
    memcpy(copy, words, (size_t)word_count * sizeof *copy);
    need(dup2(fileno(captured_out), STDOUT_FILENO) >= 0);
    latest.status = __real_main(word_count, copy);
    need(fflush(stdout) == 0);
    take_text(&latest.out, stdout);
    need(dup2(own_out, STDOUT_FILENO) >= 0);
}

static uint64_t hash_bytes(uint64_t hash, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001B3);
    }
    return hash;
}

static int take_file(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)facts;
    if (kind == FTW_F) {
        static text content;
        FILE *file = fopen(path, "rb");
        need(file != NULL && latest.file_count < MAX_FILES);
        read_all(&content, file);
        (void)fclose(file);
        latest.files[latest.file_count++] =
            hash_bytes(hash_bytes(1, path, strlen(path) + 1), content.bytes, content.length);
        latest.has_output |= strcmp(path + place->base, output_name) == 0;
    }
    return place->level == 0 ? 0 : remove(path);
}

static void take_outcome(void)
{
    take_text(&latest.err, stderr);
    latest.file_count = 0;
    latest.has_output = false;
    need(nftw(".", take_file, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0);
}

static const char *complain(const char *fault)
{
    static char message[2048];
    (void)snprintf(message, sizeof message, "%s; exit status %d, and on standard error: %.1500s",
                   fault, latest.status, latest.err.bytes);
    return message;
}

static const char *remember(void)
{
    take_outcome();
    unfailed = latest;
    printf("exit status %d\n", latest.status);
    return latest.status == EXIT_OTHER ? complain("it cannot run") : NULL;
}

static bool is_start_of(const text *start, const text *whole)
{
    return start->length <= whole->length && memcmp(start->bytes, whole->bytes, start->length) == 0;
}

static bool are_equal(const text *a, const text *b)
{
    return a->length == b->length && is_start_of(a, b);
}

static bool every_file_is_right(void)
{
    size_t right = 0;
    for (size_t i = 0; i < latest.file_count; i++) {
        for (size_t j = 0; j < unfailed.file_count; j++) {
            right += latest.files[i] == unfailed.files[j];
        }
    }
    return right == latest.file_count;
}

/* Rows are printed as they come, and plots written one by one, so a right beginning may remain. */
static const char *judge_failure(void)
{
    if (strstr(latest.err.bytes, "out of memory\n") == NULL) {
        return complain("it does not say that memory ran out");
    }
    if (!is_start_of(&latest.out, &unfailed.out)) {
        return complain("it printed something else before it failed");
    }
    return latest.has_output || !every_file_is_right() ? complain("it left a file") : NULL;
}

static const char *show_difference(void)
{
    static char message[512];
    size_t line = 0;
    for (size_t i = 0; i < latest.out.length && latest.out.bytes[i] == unfailed.out.bytes[i]; i++) {
        line = latest.out.bytes[i] == '\n' ? i + 1 : line;
    }
    const char *wrong = latest.out.bytes + line;
    const char *right = unfailed.out.bytes + line;
    (void)snprintf(message, sizeof message, "it printed \"%.*s\" instead of \"%.*s\"",
                   (int)strcspn(wrong, "\n"), wrong, (int)strcspn(right, "\n"), right);
    return message;
}

static const char *judge(void)
{
    take_outcome();
    if (latest.status == EXIT_OTHER) {
        return judge_failure();
    }
    if (latest.status != unfailed.status || !are_equal(&latest.err, &unfailed.err)) {
        return complain("the status or the messages differ");
    }
    if (!are_equal(&latest.out, &unfailed.out)) {
        return show_difference();
    }
    return latest.file_count == unfailed.file_count && every_file_is_right()
               ? NULL
               : complain("the files differ");
}

static const char *explain_crash(void)
{
    take_text(&latest.out, captured_out);
    take_outcome();
    latest.status = -1;
    return complain("it crashed");
}

static int is_inside(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)path;
    (void)facts;
    (void)kind;
    return place->level > 0;
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
int __wrap_main(int argc, char **argv)
{
    if (argc >= MAX_WORDS || nftw(".", is_inside, OPEN_FOLDERS, FTW_PHYS) != 0) {
        puts("give a command's arguments, in an empty folder");
        return EXIT_FAILURE;
    }
    word_count = argc;
    words = argv;
    for (int i = 1; i + 1 < argc; i++) {
        output_name = strcmp(argv[i], "-o") == 0 ? argv[i + 1] : output_name;
    }
    captured_out = tmpfile();
    FILE *captured_err = tmpfile();
    own_out = dup(STDOUT_FILENO);
    need(captured_out != NULL && captured_err != NULL && own_out >= 0 &&
         dup2(fileno(captured_err), STDERR_FILENO) >= 0);
    (void)fclose(captured_err);
    const bool passed = fail_each_allocation(&(failing_trial){run, remember, judge, explain_crash});
    take_text(&latest.err, stderr); /* the leak checker's report, if it made one */
    (void)fputs(latest.err.bytes, stdout);
    need(fflush(stdout) == 0 && dup2(own_out, STDERR_FILENO) >= 0);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
