/* The lines in which a kernel reports a failed request, an OOM kill, a stall or a vmalloc error. */
#ifndef BFRAG_READ_KERNEL_LOG_REPORT_H
#define BFRAG_READ_KERNEL_LOG_REPORT_H

#include "read/kernel/free_lists.h"

typedef enum {
    BF_SIGN_NONE,
    BF_SIGN_FAILURE, /* these four begin an event, and have its number in bf_request_event */
    BF_SIGN_OOM_KILL,
    BF_SIGN_STALL,
    BF_SIGN_VMALLOC,
    BF_SIGN_CGROUP,   /* an OOM kill is a cgroup's */
    BF_SIGN_KILLED,   /* it is over */
    BF_SIGN_MEM_INFO, /* a dump begins */
    BF_SIGN_BY_HAND,  /* one is asked for with SysRq */
    BF_SIGN_BOOT,
    BF_SIGN_TAINT /* the line under an event, which has the kernel's version */
} bf_log_sign;

/* The sign that starts just here, if any. The cursor moves past it, but not past what it reports.
 */
bf_log_sign bf_log_take_sign(const char **cursor);

/* BF_KERNEL of the version that soon follows, or 0. */
unsigned bf_log_version(const char *text);

/* What is known of the current snapshot's `failed` beyond its members. Zeroed for each event. */
typedef struct {
    bool has_order;
    bool by_cpuset;
} bf_log_report;

/*
 * Takes a detail of the event, if one starts just here. `in_header` is whether this is still the
 * event's first line or so, since other messages speak of an order or a mode too.
 */
bool bf_log_take_detail(bf_log_report *event, bf_lists_reader *reader, const char **cursor,
                        bool in_header);

/* Completes the request, and the snapshot's kernel if its mask can tell that. */
void bf_log_report_finish(const bf_log_report *event, bf_snapshot *snapshot);

#endif
