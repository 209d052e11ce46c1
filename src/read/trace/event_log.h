/* The rows of a table of events, as a log to audit. */
#ifndef BFRAG_READ_TRACE_EVENT_LOG_H
#define BFRAG_READ_TRACE_EVENT_LOG_H

#include "read/trace/event_row.h"

/*
 * Passes the row on, before the trace is fed it. If the table names its blocks by ids,
 * `addresses` keeps where the live ones are.
 */
bool bf_event_log(bf_hash *addresses, bf_reading *reading, const bf_event_layout *layout,
                  const bf_event_row *row);

#endif
