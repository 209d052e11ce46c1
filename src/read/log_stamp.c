#include "read/log_stamp.h"

#include <ctype.h>

#include "base/integer.h"
#include "read/scan.h"

/* A prefix has a date, a host's name and a tag. */
enum { PREFIX_BYTES = 120, DAY_BYTES = 3, DAY = 24 * 60 * 60, MICROSECONDS = 1000000 };

static bool take_clock(const char *text, uint64_t *clock)
{
    static const char shape[] = "00:00:00";
    for (size_t i = 0; shape[i] != '\0'; i++) {
        if (shape[i] == ':' ? text[i] != ':' : !isdigit((unsigned char)text[i])) {
            return false;
        }
    }
    *clock = 0;
    for (size_t i = 0; i < sizeof shape; i += 3) {
        *clock = *clock * 60 + (uint64_t)(text[i] - '0') * 10 + (uint64_t)(text[i + 1] - '0');
    }
    return true;
}

static bool take_uptime(const char *text, uint64_t *uptime)
{
    uint64_t fraction;
    return bf_take(&text, "[") && bf_take_decimal(&text, uptime) && bf_take(&text, ".") &&
           bf_take_decimal(&text, &fraction) && strchr("]@ ", *text) != NULL;
}

/* /dev/kmsg starts a line with its level, its number and its time in microseconds. */
static bool take_record_time(const char *text, uint64_t *uptime)
{
    uint64_t number = 0;
    bool found = isdigit((unsigned char)*text);
    for (int field = 0; found && field < 3; field++) {
        found = bf_take_decimal(&text, &number) && bf_take(&text, ",");
    }
    *uptime = number / MICROSECONDS;
    return found && *text != '\0' && strchr("-c+", *text) != NULL;
}

static uint64_t hash_of(const char *start, const char *end)
{
    uint64_t hash = 0;
    for (; start < end; start++) {
        hash = (hash * 131 + (unsigned char)*start) % UINT32_MAX;
    }
    return hash;
}

static uint64_t host_before(const char *line, const char *end)
{
    const char *start = end;
    while (start > line && start[-1] != ' ') {
        start--;
    }
    return start > line && memchr(start, ':', (size_t)(end - start)) == NULL ? hash_of(start, end)
                                                                             : 0;
}

bf_log_stamp bf_log_stamp_of(const char *text, uint64_t line)
{
    bf_log_stamp stamp = {.line = line};
    stamp.has_uptime = take_record_time(text, &stamp.uptime);
    for (size_t i = 0; i < PREFIX_BYTES && text[i] != '\0' && !stamp.has_uptime; i++) {
        stamp.has_uptime = text[i] == '[' && take_uptime(text + i, &stamp.uptime);
        if (!stamp.has_clock && take_clock(text + i, &stamp.clock)) {
            stamp.has_clock = true;
            stamp.day = hash_of(text + i - bf_min(i, DAY_BYTES), text + i);
        }
        if (stamp.has_clock && text[i] == ' ' && strncmp(text + i, " kernel:", 8) == 0) {
            stamp.host = host_before(text, text + i);
        }
    }
    return stamp;
}

static uint64_t distance(uint64_t a, uint64_t b)
{
    return bf_max(a, b) - bf_min(a, b);
}

/* The kernel's own stamp comes first: a syslog that is short of memory may write minutes late. */
bool bf_log_stamps_near(const bf_log_stamp *early, const bf_log_stamp *late, uint64_t seconds,
                        uint64_t lines)
{
    if (early->host != late->host && early->host != 0 && late->host != 0) {
        return false;
    }
    if (early->has_uptime && late->has_uptime) {
        return distance(early->uptime, late->uptime) <= seconds;
    }
    if (early->has_clock && late->has_clock) {
        const uint64_t midnight = early->day == late->day ? 0 : DAY;
        return distance(early->clock, late->clock + midnight) <= seconds;
    }
    return late->line - early->line <= lines;
}
