/* "requests": mixtures, and files that hold more JSON, are flattened into a list of components. */
#include "base/integer.h"
#include "read/case/reader.h"

/* Each component may be reached through a few mixtures and files, which also take a place. */
enum { MAX_PENDING = 4 * BF_MAX_COMPONENTS };

#define PART_EXAMPLE "{\"weight\": 1, \"requests\": {...}}"

typedef struct {
    const bf_json *object;
    bf_lifetime lifetime;
    uint64_t most; /* the largest request to keep */
    bool alone;    /* in no mixture */
    mpq_t rate;
} pending;

typedef struct {
    const bf_reader *reader;
    bf_requests *requests;
    pending items[MAX_PENDING];
    size_t count;
} queue;

static bool enqueue(queue *q, const bf_json *object, const pending *parent)
{
    if (q->count == MAX_PENDING) {
        return BF_REJECT_AT(q->reader->error, object->place,
                            "too many parts, or files that name each other in a circle; a mixture "
                            "has at most %d parts",
                            BF_MAX_COMPONENTS);
    }
    pending *item = &q->items[q->count++];
    item->object = object;
    item->lifetime = parent != NULL ? parent->lifetime : (bf_lifetime){0};
    item->most = parent != NULL ? parent->most : BF_MAX_SIZE;
    item->alone = parent == NULL || parent->alone;
    mpq_init(item->rate);
    mpq_set_ui(item->rate, 1, 1);
    if (parent != NULL) {
        mpq_set(item->rate, parent->rate);
    }
    return true;
}

static bool read_part(queue *q, const bf_json *part, const pending *parent)
{
    bf_error *error = q->reader->error;
    const bf_json *weight;
    const bf_json *inner;
    if (!bf_expect(part, BF_JSON_OBJECT, "a part", PART_EXAMPLE, error) ||
        !bf_check_keys(part, BF_WORDS("weight", "requests", "lifetime"), error) ||
        !bf_require(&weight, part, "weight", "1", error) ||
        !bf_require(&inner, part, "requests", "{...}", error) || !enqueue(q, inner, parent)) {
        return false;
    }
    pending *item = &q->items[q->count - 1];
    item->alone = false;
    const bf_json *lifetime = bf_member(part, "lifetime");
    if (!bf_read_weight(item->rate, weight, "the weight", error)) {
        return false;
    }
    if (lifetime == NULL) {
        return true;
    }
    return bf_read_lifetime(&item->lifetime, lifetime, error);
}

static bool read_mixture(queue *q, const pending *mixture)
{
    bf_error *error = q->reader->error;
    const bf_json *parts;
    if (!bf_check_keys(mixture->object, BF_WORDS("kind", "parts", "format", "$schema"), error) ||
        !bf_require(&parts, mixture->object, "parts", "[" PART_EXAMPLE "]", error) ||
        !bf_expect(parts, BF_JSON_ARRAY, "parts", "[" PART_EXAMPLE "]", error)) {
        return false;
    }
    const size_t first = q->count;
    for (const bf_json *part = parts->first; part != NULL; part = part->next) {
        if (!read_part(q, part, mixture)) {
            return false;
        }
    }
    mpq_t total;
    mpq_init(total);
    for (size_t i = first; i < q->count; i++) {
        mpq_add(total, total, q->items[i].rate);
    }
    const bool weighted = mpq_sgn(total) > 0;
    for (size_t i = first; weighted && i < q->count; i++) {
        mpq_div(q->items[i].rate, q->items[i].rate, total);
        mpq_mul(q->items[i].rate, q->items[i].rate, mixture->rate);
    }
    mpq_clear(total);
    return weighted || BF_REJECT_AT(error, parts->place,
                                    "there is no weight at all; give some part a weight above 0");
}

static bool read_pending(queue *q, pending *item)
{
    bf_error *error = q->reader->error;
    const bf_json *object = item->object;
    const bf_json *named;
    int kind = 0;
    if (!bf_expect(object, BF_JSON_OBJECT, "requests",
                   "{\"kind\": \"uniform\", \"min\": 100, \"max\": 2000}", error) ||
        !bf_check_format(object, error) ||
        !bf_require(&named, object, "kind", "\"uniform\"", error) ||
        !bf_read_word(&kind, named, bf_request_kinds, "kind", error)) {
        return false;
    }
    if (kind == BF_KIND_MIXTURE) {
        return read_mixture(q, item);
    }
    bf_component *component;
    if (!bf_requests_add(&component, q->requests, error)) {
        return BF_LOCATE(error, object->place);
    }
    const bf_json *document = NULL;
    uint64_t most = BF_MAX_SIZE;
    if (kind == BF_KIND_FILE
            ? !bf_read_requests_file(&document, &most, q->requests, object, q->reader)
            : !bf_read_component(q->requests, component, object, error)) {
        return false;
    }
    mpq_set(component->rate, item->rate);
    component->lifetime = item->lifetime;
    item->most = bf_min(item->most, most);
    if (document == NULL &&
        !bf_component_limit(component, q->requests, item->most, item->alone, error)) {
        return BF_LOCATE(error, object->place);
    }
    if (document != NULL || mpq_sgn(component->rate) == 0) {
        bf_requests_drop_last(q->requests);
    }
    return document == NULL || enqueue(q, document, item);
}

bool bf_read_requests(const bf_requests **result, const bf_json *value, const bf_reader *reader)
{
    queue q; /* not zeroed: a table reads thousands of these */
    q.reader = reader;
    q.requests = bf_requests_new(reader->pool);
    q.count = 0;
    if (q.requests == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    bool ok = enqueue(&q, value, NULL);
    if (ok) {
        q.items[0].most = bf_source_max_request(&reader->flags->source);
    }
    size_t labels = 0;
    for (size_t i = 0; ok && i < q.count; i++) {
        const size_t before = q.requests->label.length;
        ok = read_pending(&q, &q.items[i]);
        labels += q.requests->label.length > before;
    }
    for (size_t i = 0; i < q.count; i++) {
        mpq_clear(q.items[i].rate);
    }
    if (labels > 1) {
        bf_buffer_rewind(&q.requests->label);
        bf_printf(&q.requests->label, "mixture of %zu parts", labels);
    }
    *result = q.requests;
    if (ok && (q.requests->label.failed || q.requests->notes.failed)) {
        return BF_NO_MEMORY(reader->error);
    }
    return ok && (q.requests->count > 0 ||
                  BF_REJECT_AT(reader->error, value->place,
                               "`max_request` leaves no request at all; raise it"));
}
