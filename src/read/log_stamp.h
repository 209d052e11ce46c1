/* When a line of a log was written, as far as its prefix tells. */
#ifndef BFRAG_READ_LOG_STAMP_H
#define BFRAG_READ_LOG_STAMP_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t line;
    uint64_t uptime; /* in seconds, from the kernel's "[  12.345678]" */
    uint64_t clock;  /* seconds since midnight, from "03:04:05" */
    uint64_t day;    /* a hash of the digits just before that */
    uint64_t host;   /* a hash of the name before "kernel:", or 0 */
    bool has_uptime;
    bool has_clock;
} bf_log_stamp;

bf_log_stamp bf_log_stamp_of(const char *text, uint64_t line);

/* Whether two lines of one host are at most `seconds` apart, or if their stamps cannot tell,
 * `lines`. */
bool bf_log_stamps_near(const bf_log_stamp *early, const bf_log_stamp *late, uint64_t seconds,
                        uint64_t lines);

#endif
