#include "write/case.h"

#include "write/numbers.h"
#include "write/results.h"
#include "write/workload.h"

void bf_json_scheme_spec(bf_json_writer *writer, const bf_scheme_spec *spec)
{
    bf_json_open(writer, "scheme", "{");
    if (spec->kind == BF_SPEC_SIZES) {
        bf_json_counts(writer, "sizes", spec->sizes, spec->size_count);
        if (spec->slab > 0) {
            bf_json_count(writer, "slab", spec->slab);
        }
    } else {
        bf_json_open(writer, "splits", "[");
        for (const bf_split *split = spec->splits; split < spec->splits + spec->split_count;
             split++) {
            bf_json_open(writer, NULL, "{ ");
            bf_json_count(writer, "size", split->size);
            bf_json_counts(writer, "into", split->parts, split->part_count);
            if (split->lost > 0) {
                bf_json_count(writer, "lost", split->lost);
            }
            bf_json_close(writer, "}");
        }
        bf_json_close(writer, "]");
    }
    bf_json_close(writer, "}");
}

static void json_curve(bf_json_writer *writer, const bf_component *component)
{
    const bf_curve *curve = &component->curve;
    const bool bell = mpq_sgn(curve->curvature) != 0;
    static const char *const kinds[2][2] = {{"exponential", "power"}, {"normal", "lognormal"}};
    bf_json_text(writer, "kind", kinds[bell][curve->logarithmic]);
    bf_json_count(writer, "min", component->min);
    bf_json_count(writer, "max", component->max);
    mpq_t value;
    mpq_init(value);
    if (bell) { /* curvature = -1 / (2 sd^2), and sd was rational */
        mpq_mul_2exp(value, curve->curvature, 1);
        mpq_neg(value, value);
        mpq_inv(value, value);
        mpz_sqrt(mpq_numref(value), mpq_numref(value));
        mpz_sqrt(mpq_denref(value), mpq_denref(value));
        bf_json_rational(writer, curve->logarithmic ? "mu" : "mean", curve->centre);
        bf_json_rational(writer, curve->logarithmic ? "sigma" : "sd", value);
    } else {
        mpq_neg(value, curve->slope);
        bf_json_rational(writer, curve->logarithmic ? "exponent" : "rate",
                         curve->logarithmic ? curve->slope : value);
    }
    mpq_clear(value);
}

static void json_component(bf_json_writer *writer, const bf_component *component)
{
    bf_json_open(writer, "requests", component->bin_count > 1 ? "{" : "{ ");
    if (component->bin_count == 0) {
        json_curve(writer, component);
    } else if (component->bin_count == 1 && !component->binned) {
        bf_json_text(writer, "kind", "uniform");
        bf_json_count(writer, "min", component->bins[0].min);
        bf_json_count(writer, "max", component->bins[0].max);
    } else {
        bf_json_bins(writer, component);
    }
    bf_json_close(writer, "}");
}

static void json_requests(bf_json_writer *writer, const bf_requests *requests)
{
    if (requests->count == 1 && requests->components[0].lifetime.kind == BF_LIFETIME_DEFAULT) {
        json_component(writer, &requests->components[0]);
        return;
    }
    bf_json_open(writer, "requests", "{");
    bf_json_text(writer, "kind", "mixture");
    bf_json_open(writer, "parts", "[");
    for (const bf_component *c = requests->components; c < requests->components + requests->count;
         c++) {
        bf_json_open(writer, NULL, "{");
        bf_json_rational(writer, "weight", c->rate);
        if (c->lifetime.kind != BF_LIFETIME_DEFAULT) {
            bf_json_lifetime(writer, c->lifetime);
        }
        json_component(writer, c);
        bf_json_close(writer, "}");
    }
    bf_json_close(writer, "]");
    bf_json_close(writer, "}");
}

static void json_protocol(bf_json_writer *writer, const bf_protocol *protocol)
{
    bf_json_open(writer, "simulation", "{");
    if (protocol->lifetime.kind != BF_LIFETIME_DEFAULT) {
        bf_json_lifetime(writer, protocol->lifetime);
    }
    if (protocol->has_warmup) {
        bf_json_count(writer, "warmup", protocol->warmup);
    }
    if (protocol->runs > 0) {
        bf_json_count(writer, "runs", protocol->runs);
    }
    bf_json_count(writer, "seed", protocol->seed);
    bf_json_text(writer, "free_list", bf_free_list_names[protocol->free_list]);
    bf_json_text(writer, "split", bf_split_names[protocol->split]);
    bf_json_close(writer, "}");
}

void bf_json_case(bf_json_writer *writer, const char *key, const bf_case *subject)
{
    const bf_scheme_spec *spec = &subject->spec;
    bf_json_open_document(writer, key);
    bf_json_scheme_spec(writer, spec);
    if (spec->root_count > 0) {
        bf_json_open(writer, "memory", "[ ");
        for (size_t i = 0; i < spec->root_count; i++) {
            bf_json_open(writer, NULL, "{");
            bf_json_count(writer, "size", spec->roots[i].size);
            bf_json_count(writer, "count", spec->roots[i].count);
            bf_json_close(writer, "}");
        }
        bf_json_close(writer, "]");
    } else if (spec->memory > 0) {
        bf_json_count(writer, "memory", spec->memory);
    }
    if (spec->has_base) {
        bf_json_count(writer, "base", spec->base);
    }
    if (spec->metadata > 0) {
        bf_json_count(writer, "metadata", spec->metadata);
    }
    if (spec->one_root) {
        bf_json_flag(writer, "one_root", true);
    }
    bf_json_count(writer, "header", subject->header);
    json_requests(writer, subject->requests);
    json_protocol(writer, &subject->protocol);
    bf_json_close(writer, "}");
}

void bf_put_parts(bf_buffer *out, const bf_scheme *scheme, const bf_rule *rule)
{
    for (uint32_t i = 0, run; i < rule->part_count; i += run) {
        run = 1;
        while (i + run < rule->part_count && rule->parts[i + run] == rule->parts[i]) {
            run++;
        }
        bf_printf(out, "%s%s%s%s", i > 0 ? "+" : "", run > 1 ? bf_plain(run).text : "",
                  run > 1 ? "x" : "", bf_plain(scheme->sizes[rule->parts[i]]).text);
    }
    if (rule->lost > 0) {
        bf_printf(out, ", losing %s", bf_plain(rule->lost).text);
    }
}
