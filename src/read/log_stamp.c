#include "read/log_stamp.h"

#include <ctype.h>

#include "base/integer.h"
#include "read/scan.h"

/* A prefix has a date, a host's name and a tag. */
enum { PREFIX_BYTES = 120, DAY = 24 * 60 * 60 };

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

bf_log_stamp bf_log_stamp_of(const char *text, uint64_t line)
{
    bf_log_stamp stamp = {.line = line};
    for (size_t i = 0; i < PREFIX_BYTES && text[i] != '\0' && !stamp.has_uptime; i++) {
        stamp.has_uptime = text[i] == '[' && take_uptime(text + i, &stamp.uptime);
        stamp.has_clock = stamp.has_clock || take_clock(text + i, &stamp.clock);
        if (!stamp.has_clock && isalnum((unsigned char)text[i])) {
            stamp.day = (stamp.day * 131 + (unsigned char)text[i]) % UINT32_MAX;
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
    if (early->has_uptime && late->has_uptime) {
        return distance(early->uptime, late->uptime) <= seconds;
    }
    if (early->has_clock && late->has_clock) {
        const uint64_t midnight = early->day == late->day ? 0 : DAY;
        return distance(early->clock, late->clock + midnight) <= seconds;
    }
    return late->line - early->line <= lines;
}
