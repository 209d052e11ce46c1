/* Each result, as text and as JSON. A JSON writer adds members to an object that is open. */
#ifndef BFRAG_WRITE_RESULTS_H
#define BFRAG_WRITE_RESULTS_H

#include "bounds/worksheet.h"
#include "check/check.h"
#include "estimate/estimate.h"
#include "estimate/memory_needed.h"
#include "write/json.h"

/* The name, scheme, memory and requests. The last two are NULL if they are not shown. */
void bf_text_case(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                  const bf_estimate *estimate);

/* The notes that end that heading, as the member "notes". */
void bf_json_notes(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                   const bf_estimate *estimate);

/* The four figures, any estimate, and what they mean; then the waste by size and the limits. */
void bf_text_figures(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                     const bf_estimate *estimate);
void bf_text_details(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds);
void bf_json_bounds(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds);

/* A few sentences on what the figures mean. `estimate` may be NULL. */
void bf_describe_figures(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                         const bf_estimate *estimate);

void bf_text_worksheet(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                       const bf_worksheet *sheet);
void bf_json_worksheet(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                       const bf_worksheet *sheet);

void bf_text_simulation(bf_buffer *out, const bf_case *subject, const bf_simulation *simulation);
void bf_json_simulation(bf_json_writer *writer, const bf_case *subject,
                        const bf_simulation *simulation);

void bf_json_lifetime(bf_json_writer *writer, bf_lifetime lifetime);

/* One sentence on the protocol. */
void bf_describe_schedule(bf_buffer *out, const bf_case *subject, const bf_simulation *simulation);

void bf_text_check(bf_buffer *out, const bf_bounds *bounds, const bf_check *check);
void bf_json_check(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                   const bf_check *check);

/* `needed` may be NULL. */
void bf_text_estimate(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                      const bf_estimate *estimate, const bf_memory_needed *needed);
void bf_json_estimate(bf_json_writer *writer, const bf_case *subject, const bf_bounds *bounds,
                      const bf_estimate *estimate, const bf_memory_needed *needed);
void bf_describe_estimate(bf_buffer *out, const bf_case *subject, const bf_estimate *estimate);

/* One result inside another: a member that is a whole document, with its own format version. */
void bf_json_bounds_document(bf_json_writer *writer, const char *key, const bf_case *subject,
                             const bf_bounds *bounds);
void bf_json_simulation_document(bf_json_writer *writer, const char *key, const bf_case *subject,
                                 const bf_simulation *simulation);
void bf_json_estimate_document(bf_json_writer *writer, const char *key, const bf_case *subject,
                               const bf_bounds *bounds, const bf_estimate *estimate);

/* Leaves the test's object open. */
void bf_json_open_test(bf_json_writer *writer, const char *name, const bf_test *test);

void bf_text_comparison(bf_buffer *out, const bf_comparison *comparison, const bf_bounds *bounds);
void bf_json_observed_tests(bf_json_writer *writer, const bf_comparison *comparison);

/* `comparison` is NULL if none was made. */
void bf_json_observed(bf_json_writer *writer, const bf_observed *observed,
                      const bf_comparison *comparison);

static inline const char *bf_test_outcome(const bf_test *test)
{
    if (!test->passed) {
        return "FAIL";
    }
    return test->conclusive ? "pass" : "inconclusive";
}

static inline const char *bf_verdict_name(bool consistent)
{
    return consistent ? "consistent" : "inconsistent";
}

#endif
