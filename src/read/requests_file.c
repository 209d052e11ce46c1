/* Requests from a size,count CSV. */
#include <ctype.h>
#include <string.h>

#include "base/integer.h"
#include "base/number.h"
#include "read/input.h"
#include "read/reader.h"

static bool read_line(bf_component *component, char *line, mpq_t weight, bf_error *error)
{
    char *count = strchr(line, ',');
    if (count == NULL) {
        return BF_REJECT(error, "the line has no comma; write it as size,count");
    }
    *count++ = '\0';
    uint64_t size;
    return bf_parse_size(&size, line, 0, BF_MAX_SIZE, "the size", error) &&
           bf_parse_weight(weight, count + strspn(count, " "), "the count", error) &&
           bf_component_add_bin(component, size, size, weight, error);
}

static bool read_lines(bf_component *component, char *text, const char *path, bf_error *error)
{
    mpq_t weight;
    mpq_init(weight);
    bf_place place = {path, 0, 0};
    bool ok = true;
    for (char *line = text; ok && line != NULL;) {
        char *next = strchr(line, '\n');
        line[strcspn(line, "\r\n")] = '\0';
        const bool header = ++place.line == 1 && isalpha((unsigned char)*line);
        ok = header || *line == '\0' || read_line(component, line, weight, error) ||
             BF_LOCATE(error, place);
        line = next == NULL ? NULL : next + 1;
    }
    mpq_clear(weight);
    return ok;
}

bool bf_read_requests_file(const bf_json **document, bf_requests *requests, bf_component *component,
                           const bf_json *object, const bf_reader *reader)
{
    bf_error *error = reader->error;
    const bf_json *name;
    *document = NULL;
    if (!bf_check_keys(object, BF_WORDS("kind", "path"), error) ||
        !bf_require(&name, object, "path", "\"sizes.csv\"", error) ||
        !bf_expect(name, BF_JSON_STRING, "path", "\"sizes.csv\"", error)) {
        return false;
    }
    const char *path = bf_path_beside(name->place.source, name->text, reader->pool);
    bf_buffer text = {0};
    bf_input input = {0};
    const bool ok =
        (path != NULL || BF_NO_MEMORY(error)) &&
        ((bf_input_open(&input, path, error) &&
          bf_input_rest(&input, &text, BF_MAX_DOCUMENT_BYTES, error)) ||
         BF_LOCATE(error, name->place)) &&
        read_lines(component, text.data, path, error) &&
        (component->bin_count > 0 ||
         BF_REJECT(error, "%s: there is no weight at all; add a size,count line", path));
    bf_buffer_clear(&text);
    bf_input_close(&input);
    bf_puts(&requests->label, name->text);
    return ok;
}
