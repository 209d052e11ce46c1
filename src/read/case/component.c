/* The kinds of "requests" that make one component. */
#include <inttypes.h>
#include <string.h>

#include "base/integer.h"
#include "base/words.h"
#include "read/case/reader.h"

/* Past these a curve has all its weight at one size, and its exact numbers only grow longer. */
enum { MAX_EXPONENT = 64, PARAMETER_BITS = 64 };

const char *const bf_request_kinds[] = {"uniform", "inverse",   "power", "exponential",
                                        "normal",  "lognormal", "table", "bins",
                                        "mixture", "file",      NULL};

/* A parameter is within +-2^64. One that is `positive` is also at least 2^-64. */
static bool read_parameter(mpq_t number, bf_buffer *label, const bf_json *object, const char *key,
                           bool positive, bf_error *error)
{
    const bf_json *value;
    if (!bf_require(&value, object, key, "2", error) ||
        !bf_read_rational(number, value, key, error)) {
        return false;
    }
    bf_printf(label, ", %s %.40s", key, value->text);
    const long bits =
        (long)mpz_sizeinbase(mpq_numref(number), 2) - (long)mpz_sizeinbase(mpq_denref(number), 2);
    if (positive && (mpq_sgn(number) <= 0 || bits < -PARAMETER_BITS)) {
        return BF_REJECT_AT(error, value->place, "%s is %.40s; write a number above 1e-19", key,
                            value->text);
    }
    return bits <= PARAMETER_BITS ||
           BF_REJECT_AT(error, value->place, "%s is too large; keep it within +-1e19", key);
}

static bool read_exponent(bf_curve *curve, bf_buffer *label, const bf_json *object, bf_error *error)
{
    if (!read_parameter(curve->slope, label, object, "exponent", false, error)) {
        return false;
    }
    return (mpq_cmp_si(curve->slope, MAX_EXPONENT, 1) <= 0 &&
            mpq_cmp_si(curve->slope, -MAX_EXPONENT, 1) >= 0) ||
           BF_REJECT_AT(error, bf_member(object, "exponent")->place,
                        "the exponent is too large; keep it within +-%d", MAX_EXPONENT);
}

static bool read_decay(bf_curve *curve, bf_buffer *label, const bf_json *object, bf_error *error)
{
    const bf_json *rate = bf_member(object, "rate");
    if (rate != NULL && bf_member(object, "mean") != NULL) {
        return BF_REJECT_AT(error, rate->key->place, "both mean and rate are given; keep one");
    }
    if (!read_parameter(curve->slope, label, object, rate != NULL ? "rate" : "mean", true, error)) {
        return false;
    }
    if (rate == NULL) {
        mpq_inv(curve->slope, curve->slope);
    }
    mpq_neg(curve->slope, curve->slope);
    return true;
}

/* curvature = -1 / (2 sd^2). The lognormal density also has a factor of 1/r. */
static bool read_bell(bf_curve *curve, bf_buffer *label, const bf_json *object, bf_error *error)
{
    const bool logarithmic = curve->logarithmic;
    if (!read_parameter(curve->centre, label, object, logarithmic ? "mu" : "mean", false, error) ||
        !read_parameter(curve->curvature, label, object, logarithmic ? "sigma" : "sd", true,
                        error)) {
        return false;
    }
    mpq_set_si(curve->slope, logarithmic ? -1 : 0, 1);
    mpq_mul(curve->curvature, curve->curvature, curve->curvature);
    mpq_mul_2exp(curve->curvature, curve->curvature, 1);
    mpq_inv(curve->curvature, curve->curvature);
    mpq_neg(curve->curvature, curve->curvature);
    return true;
}

static bool read_curve(bf_curve *curve, bf_buffer *label, int kind, const bf_json *object,
                       bf_error *error)
{
    switch (kind) {
    case BF_KIND_INVERSE:
        mpq_set_si(curve->slope, -1, 1);
        return true;
    case BF_KIND_POWER:
        return read_exponent(curve, label, object, error);
    case BF_KIND_EXPONENTIAL:
        return read_decay(curve, label, object, error);
    case BF_KIND_NORMAL:
    case BF_KIND_LOGNORMAL:
        return read_bell(curve, label, object, error);
    default:
        return true;
    }
}

static bool read_limits(uint64_t range[2], const bf_json *min, const bf_json *max, uint64_t least,
                        bf_error *error)
{
    if (!bf_read_size(&range[0], min, least, "min", error)) {
        return false;
    }
    if (!bf_read_size(&range[1], max, least, "max", error)) {
        return false;
    }
    return range[0] <= range[1] ||
           BF_REJECT_AT(error, max->place,
                        "max (%" PRIu64 ") is below min (%" PRIu64 "); write the smaller first",
                        range[1], range[0]);
}

static bool add_weighted(bf_component *component, const uint64_t range[2], const bf_json *weight,
                         mpq_t scratch, bf_error *error)
{
    if (!bf_read_weight(scratch, weight, "the weight", error)) {
        return false;
    }
    return bf_component_add_bin(component, range[0], range[1], scratch, error) ||
           BF_LOCATE(error, weight->place);
}

static bool read_range(bf_component *component, bf_buffer *label, int kind, const bf_json *object,
                       bf_error *error)
{
    static const char *const keys[][8] = {
        {"kind", "format", "$schema", "min", "max"},
        {"kind", "format", "$schema", "min", "max"},
        {"kind", "format", "$schema", "min", "max", "exponent"},
        {"kind", "format", "$schema", "min", "max", "mean", "rate"},
        {"kind", "format", "$schema", "min", "max", "mean", "sd"},
        {"kind", "format", "$schema", "min", "max", "mu", "sigma"}};
    bf_curve *curve = &component->curve;
    curve->logarithmic =
        kind == BF_KIND_INVERSE || kind == BF_KIND_POWER || kind == BF_KIND_LOGNORMAL;
    const bf_json *min;
    const bf_json *max;
    uint64_t range[2];
    if (!bf_check_keys(object, keys[kind], error) || !bf_require(&min, object, "min", "1", error) ||
        !bf_require(&max, object, "max", "2000", error) ||
        !read_limits(range, min, max, curve->logarithmic, error)) {
        return false;
    }
    bf_printf(label, "%s %" PRIu64 "..%" PRIu64, bf_request_kinds[kind], range[0], range[1]);
    if (!read_curve(curve, label, kind, object, error)) {
        return false;
    }
    component->min = range[0];
    component->max = range[1];
    const bool flat = kind == BF_KIND_UNIFORM || range[0] == range[1];
    return !flat || bf_component_add_bin(component, range[0], range[1], component->rate, error);
}

static bool read_row(bf_component *component, const bf_json *row, bool binned, mpq_t scratch,
                     bf_error *error)
{
    if (row->type != BF_JSON_ARRAY || row->count != 2U + binned) {
        return BF_REJECT_AT(error, row->place, "this row is malformed; write it as %s",
                            binned ? "[min, max, weight]" : "[size, weight]");
    }
    const bf_json *last = binned ? row->first->next : row->first;
    uint64_t range[2] = {0, 0};
    if (binned ? !read_limits(range, row->first, last, 0, error)
               : !bf_read_size(&range[0], last, 0, "the size", error)) {
        return false;
    }
    range[1] = bf_max(range[0], range[1]);
    return add_weighted(component, range, last->next, scratch, error);
}

static bool read_rows(bf_component *component, bf_buffer *label, bool binned, const bf_json *object,
                      bf_error *error)
{
    const char *key = binned ? "bins" : "sizes";
    const char *example = binned ? "[[1, 64, 3], [65, 128, 1]]" : "[[24, 3], [100, 1]]";
    const bf_json *rows;
    if (!bf_check_keys(object, BF_WORDS("kind", key, "format", "$schema"), error) ||
        !bf_require(&rows, object, key, example, error) ||
        !bf_expect(rows, BF_JSON_ARRAY, key, example, error)) {
        return false;
    }
    mpq_t scratch;
    mpq_init(scratch);
    bool ok = true;
    for (const bf_json *row = rows->first; ok && row != NULL; row = row->next) {
        ok = read_row(component, row, binned, scratch, error);
    }
    mpq_clear(scratch);
    component->binned = binned;
    bf_printf(label, "table of %zu %s, %" PRIu64 "..%" PRIu64, component->bin_count, key,
              component->min, component->max);
    return ok && (component->bin_count > 0 ||
                  BF_REJECT_AT(error, rows->place,
                               "there is no weight at all; give some size a weight above 0"));
}

bool bf_read_component(bf_requests *requests, bf_component *component, const bf_json *object,
                       bf_error *error)
{
    const int kind = bf_word_index(bf_member(object, "kind")->text, bf_request_kinds);
    return kind >= BF_KIND_TABLE
               ? read_rows(component, &requests->label, kind == BF_KIND_BINS, object, error)
               : read_range(component, &requests->label, kind, object, error);
}
