#include "cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The output, the addresses and one plot at a time, with one to spare. */
enum { MAX_OPEN = 4 };

struct cli_file {
    volatile sig_atomic_t unfinished; /* `temporary` exists */
    bool in_use;
    int descriptor;
    char path[PATH_MAX];
    char temporary[PATH_MAX + 16];
};

/* Static, because a signal handler can reach nothing else. */
static cli_file files[MAX_OPEN];

void cli_end_on_signal(int number)
{
    for (int i = 0; i < MAX_OPEN; i++) {
        if (files[i].unfinished) {
            (void)unlink(files[i].temporary);
        }
    }
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

void cli_on_signal(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    (void)sigemptyset(&action.sa_mask);
    (void)sigaction(number, &action, NULL);
}

void cli_guard_output(void)
{
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGABRT};
    for (size_t i = 0; i < BF_COUNT(fatal); i++) {
        struct sigaction old;
        /* One that is ignored stays so, as nohup asks. */
        if (sigaction(fatal[i], NULL, &old) != 0 || old.sa_handler != SIG_IGN ||
            fatal[i] == SIGPIPE) {
            cli_on_signal(fatal[i], cli_end_on_signal);
        }
    }
    (void)signal(SIGXFSZ, SIG_IGN); /* the write then fails, and is reported */
}

static bool cannot_write(const char *path, bf_error *error)
{
    return BF_FAIL(error, BFRAG_FAILED, "cannot write %s: %s", path, strerror(errno));
}

static int create_beside(cli_file *file, const struct stat *existing)
{
    const mode_t mask = umask(0);
    (void)umask(mask);
    (void)snprintf(file->temporary, sizeof file->temporary, "%s.part-XXXXXX", file->path);
    file->unfinished = 1;
    const int descriptor = mkstemp(file->temporary);
    file->unfinished = descriptor >= 0;
    if (descriptor >= 0) {
        (void)fchmod(descriptor, existing != NULL ? existing->st_mode & 0777 : 0666 & ~mask);
    }
    return descriptor;
}

bool cli_file_open(cli_file **file, const char *path, bf_error *error)
{
    *file = NULL;
    if (strcmp(path, "-") == 0) {
        return true;
    }
    cli_file *slot = files;
    while (slot->in_use) {
        slot++;
    }
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    /* A link is followed, so that the file it names is replaced and the link stays. */
    if (realpath(path, slot->path) == NULL &&
        (size_t)snprintf(slot->path, sizeof slot->path, "%s", path) >= sizeof slot->path) {
        errno = ENAMETOOLONG;
        return cannot_write(path, error);
    }
    slot->descriptor = exists && !S_ISREG(existing.st_mode)
                           ? open(path, O_WRONLY)
                           : create_beside(slot, exists ? &existing : NULL);
    if (slot->descriptor < 0) {
        return cannot_write(path, error);
    }
    slot->in_use = true;
    *file = slot;
    return true;
}

bool cli_file_send(cli_file *file, bf_buffer *text, bf_error *error)
{
    if (text->failed) {
        return BF_NO_MEMORY(error);
    }
    for (size_t sent = 0; sent < text->length;) {
        const ssize_t written = write(file != NULL ? file->descriptor : STDOUT_FILENO,
                                      text->data + sent, text->length - sent);
        if (written < 0 && errno != EINTR) {
            return cannot_write(file != NULL ? file->path : "standard output", error);
        }
        sent += written < 0 ? 0 : (size_t)written;
    }
    bf_buffer_rewind(text);
    return true;
}

bool cli_file_close(cli_file *file, bool keep, bf_error *error)
{
    if (file == NULL) {
        return keep;
    }
    bool ok = keep && (!file->unfinished || fsync(file->descriptor) == 0 ||
                       cannot_write(file->path, error));
    if (close(file->descriptor) != 0 && ok) {
        ok = cannot_write(file->path, error);
    }
    if (file->unfinished && ok && rename(file->temporary, file->path) != 0) {
        ok = cannot_write(file->path, error);
    }
    if (file->unfinished && !ok) {
        (void)unlink(file->temporary);
    }
    file->unfinished = 0;
    file->in_use = false;
    return ok;
}

bool cli_file_write(const char *path, bf_buffer *text, bf_error *error)
{
    cli_file *file;
    if (!cli_file_open(&file, path, error)) {
        return false;
    }
    return cli_file_close(file, cli_file_send(file, text, error), error);
}
