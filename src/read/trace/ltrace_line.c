/* "[thread] [time] [[address]] [caller->]name[@library](arguments) = result [<duration>]" */
#include "read/trace/ltrace_line.h"

static const char *find(const char *text, const char *end, const char *word)
{
    const size_t length = strlen(word);
    for (; (size_t)(end - text) >= length; text++) {
        if (*text == *word && memcmp(text, word, length) == 0) {
            return text;
        }
    }
    return NULL;
}

/* -f writes "[pid N]" to a terminal and "N" to a file. A time has a colon or a point. */
static const char *skip_prefixes(uint64_t *thread, const char *text)
{
    const char *cursor = text;
    const bool bracketed = bf_take(&cursor, "[pid");
    uint64_t number;
    if (bf_take_decimal(&cursor, &number) && (bracketed ? bf_take(&cursor, "]") : *cursor == ' ')) {
        *thread = number;
        text = cursor;
    }
    text = bf_skip_blanks(text);
    cursor = text + strspn(text, "0123456789:.");
    if (*cursor == ' ') {
        text = cursor;
    }
    cursor = text;
    if (bf_take(&cursor, "[") && bf_take_pointer(&cursor, &number) && bf_take(&cursor, "]")) {
        text = cursor;
    }
    return bf_skip_blanks(text);
}

/* What follows the last ")", which a string among the arguments cannot be. */
static bool take_result(bf_ltrace_line *line, const char *text, const char *end)
{
    const char *result = NULL;
    while ((text = find(text, end, ")")) != NULL) {
        text++;
        if (bf_take(&text, "= ")) {
            result = text;
        }
    }
    if (result == NULL) {
        return false;
    }
    line->has_result = bf_take_word(&result, &line->result);
    const bf_function *function = line->call.function;
    if (function == NULL) {
        return end[-1] != ';';
    }
    const bool needs_none = function->kind == BF_CALL_FREES || function->kind == BF_CALL_ASKS;
    if (!line->has_result && !(needs_none && bf_take(&result, "<void>"))) {
        return false;
    }
    if (bf_take(&result, "<")) {
        result += strspn(result, "0123456789.");
        return bf_take(&result, ">") && bf_at_end(result);
    }
    return bf_at_end(result);
}

/* Sets the name, and returns where the arguments start, or NULL. */
static const char *take_name(bf_ltrace_line *line, const char *text, const char *end)
{
    const char *open = find(text, end, "(");
    if (open == NULL) {
        return NULL;
    }
    const char *arrow = find(text, open, "->");
    line->name = arrow != NULL ? arrow + 2 : text;
    const char *after = line->name + bf_name_length(line->name);
    if (after == line->name) {
        return NULL;
    }
    if (*after != '(' && *after != '@') { /* -C gives the types of the parameters first */
        after = find(open, end, ")");
        if (after == NULL) {
            return NULL;
        }
        after++;
        (void)bf_take(&after, "const");
        if (*after != '(' && *after != '@') {
            return NULL;
        }
    }
    line->length = (size_t)(after - line->name);
    open = find(after, end, "(");
    return open != NULL ? open + 1 : NULL;
}

/* A log that someone printed in this style gives no result for "free(0x10)". */
static bool is_bare_free(const bf_ltrace_line *line, const char *text, const char *end)
{
    return line->call.function != NULL && line->call.function->kind == BF_CALL_FREES &&
           text + 1 == end && *text == ')';
}

bf_ltrace_line bf_ltrace_parse(const char *text)
{
    bf_ltrace_line line = {.kind = BF_LTRACE_TEXT};
    text = skip_prefixes(&line.thread, text);
    const char *end = text + strcspn(text, "\n");
    if (bf_take(&text, "+++ ") || bf_take(&text, "--- ")) {
        line.kind = BF_LTRACE_EVENT;
        line.name = text;
        return line;
    }
    if (bf_take(&text, "<... ")) {
        const char *after = find(text, end, " resumed>");
        if (after != NULL) {
            const char *library = find(text, after, "@");
            line.name = text;
            line.length = (size_t)((library != NULL ? library : after) - text);
            line.call.function = bf_function_named(line.name, line.length);
            line.kind = take_result(&line, after, end) ? BF_LTRACE_RESUMED : BF_LTRACE_TEXT;
        }
        return line;
    }
    text = take_name(&line, text, end);
    if (text == NULL) {
        return line;
    }
    line.call.function = bf_function_named(line.name, line.length);
    if (line.call.function != NULL && line.call.function->kind != BF_CALL_ASKS &&
        (!bf_take_arguments(&line.call, &text) || *text == '\0' || strchr(",) ", *text) == NULL)) {
        return line;
    }
    if (find(text, end, "<unfinished ...>") != NULL || find(text, end, "<no return ...>") != NULL) {
        line.kind = BF_LTRACE_UNFINISHED;
    } else if (take_result(&line, text, end) || is_bare_free(&line, text, end)) {
        line.kind = BF_LTRACE_WHOLE;
    }
    return line;
}
