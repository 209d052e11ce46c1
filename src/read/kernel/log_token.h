/* The words of a Mem-Info dump. They need no blanks between them, and no line of their own. */
#ifndef BFRAG_READ_KERNEL_LOG_TOKEN_H
#define BFRAG_READ_KERNEL_LOG_TOKEN_H

#include "model/snapshot.h"

typedef enum {
    BF_TOKEN_OTHER,
    BF_TOKEN_NODE,     /* Node 1 */
    BF_TOKEN_MARKS,    /* Normal, before free: */
    BF_TOKEN_LISTS,    /* Normal:, before its cells */
    BF_TOKEN_RESERVES, /* lowmem_reserve[]: */
    BF_TOKEN_PAGES,    /* active_anon:514 */
    BF_TOKEN_KB,       /* min:128kB */
    BF_TOKEN_CELL,     /* 12*4kB */
    BF_TOKEN_STARLESS, /* 124kB, which may have been that cell */
    BF_TOKEN_LETTERS,  /* (UME) */
    BF_TOKEN_EQUALS
} bf_token_kind;

typedef struct {
    bf_token_kind kind;
    char
        name[BF_ZONE_NAME_BYTES]; /* of a zone or a figure; the letters; a starless cell's digits */
    uint64_t number;              /* a node, a figure, or a cell's size */
    uint64_t count;               /* a cell's */
} bf_log_token;

/* Takes at least one character. */
bf_log_token bf_log_take_token(const char **cursor);

#endif
