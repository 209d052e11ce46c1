/* libbuddyfrag: exact fragmentation bounds for buddy allocators. */
#ifndef BUDDYFRAG_H
#define BUDDYFRAG_H

typedef enum {
    BFRAG_OK = 0,
    BFRAG_BAD_INPUT = 1, /* malformed input, or input past a stated limit */
    BFRAG_NO_MEMORY = 2,
    BFRAG_FAILED = 3 /* anything else, such as a read error */
} bfrag_status;

typedef struct {
    bfrag_status status;
    char message[1024];
} bfrag_error;

#endif
