/* Cases from JSON, and what overrides them (docs/cases.md). */
#ifndef BFRAG_READ_CASE_READER_H
#define BFRAG_READ_CASE_READER_H

#include "model/table.h"
#include "read/fields.h"
#include "read/table/observed.h"
#include "read/workload.h"

/* What overrides a case, or stands in for one. Zeroed flags override nothing. */
typedef struct {
    bf_partial_case fields;
    /* These may name files, so they are read with the case. Each is as a case has it, or NULL. */
    const bf_json *scheme; /* only if `fields` names no family */
    const bf_json *requests;
    bf_observed_unit observed_unit;
    bf_source_options source;
} bf_flags;

typedef struct {
    bf_pool *pool; /* owns all that is read */
    const bf_flags *flags;
    bf_error *error;
} bf_reader;

/* Reads the case in `path`, which may be NULL, under the flags. Clear it even if this fails. */
bool bf_case_load(bf_case *subject, const char *path, const bf_flags *flags, bf_error *error);
bool bf_case_parse(bf_case *subject, const char *text, size_t length, const char *source,
                   bf_error *error);

/* Reads the same, but builds nothing. The partial case may be incomplete. */
bool bf_partial_case_load(bf_partial_case *partial, const char *path, const bf_reader *reader);

/* As bf_case_load, for a table file or a case. */
bool bf_table_load(bf_table *table, const char *path, const bf_flags *flags, bf_error *error);

/* The same, from an input that is open and from which no line has been taken. */
bool bf_table_read(bf_table *table, bf_input *input, const bf_flags *flags, bf_error *error);

/* Each of these fills in an empty partial case. */
bool bf_read_partial_case(bf_partial_case *partial, const bf_json *object, const bf_reader *reader);
bool bf_read_flags(bf_partial_case *partial, const bf_reader *reader);

/* Sets one field of a partial case. */
bool bf_read_field(bf_partial_case *partial, bf_field field, const bf_json *value,
                   const bf_reader *reader);

/* One sets the spec's scheme and the other its memory. Neither touches the other's part. */
bool bf_read_scheme(bf_scheme_spec *spec, const bf_json *value, const bf_reader *reader);
bool bf_read_memory(bf_scheme_spec *spec, const bf_json *value, const bf_reader *reader);

bool bf_read_base(bf_scheme_spec *spec, const bf_json *value, bf_error *error);
bool bf_read_one_root(bf_scheme_spec *spec, const bf_json *value, bf_error *error);

/* Size classes, from a file that lists them. */
bool bf_read_size_list(bf_scheme_spec *spec, bf_input *input, const bf_reader *reader);

bool bf_read_requests(const bf_requests **result, const bf_json *value, const bf_reader *reader);
bool bf_read_lifetime(bf_lifetime *lifetime, const bf_json *value, bf_error *error);

/* The requests of one component, for every `kind` but "mixture" and "file". */
bool bf_read_component(bf_requests *requests, bf_component *component, const bf_json *object,
                       bf_error *error);

/*
 * Fills the last component from the file that `object` names or, if that holds JSON, sets
 * `document`. `most` gets the largest request to keep.
 */
bool bf_read_requests_file(const bf_json **document, uint64_t *most, bf_requests *requests,
                           const bf_json *object, const bf_reader *reader);

extern const char *const bf_request_kinds[];
enum {
    BF_KIND_UNIFORM,
    BF_KIND_INVERSE,
    BF_KIND_POWER,
    BF_KIND_EXPONENTIAL,
    BF_KIND_NORMAL,
    BF_KIND_LOGNORMAL,
    BF_KIND_TABLE,
    BF_KIND_BINS,
    BF_KIND_MIXTURE,
    BF_KIND_FILE
};

#endif
