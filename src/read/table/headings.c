#include "read/table/headings.h"

#include <string.h>

#include "base/words.h"
#include "read/table/cells.h"

/* Each list has a space after every word. */
#define SIZES "size sizes sz "
#define LENGTHS "length len "
#define UNITS "bytes byte words "
#define KILOBYTES "kb kib kbyte kbytes kilobytes kibibytes "
#define MEGABYTES "mb mib mbyte mbytes megabytes mebibytes "
#define GIGABYTES "gb gib gbyte gbytes gigabytes gibibytes "
#define VAGUE_UNITS "k m g t tb tib " /* which bf_heading_unit does not know */
#define OTHER_UNITS "pages bits sectors log2 order kbits mbits dwords qwords cachelines octal "
#define THOUSANDS "thousand thousands 000 000s 1000s x1000 "
#define MILLIONS "million millions "
#define MULTIPLES THOUSANDS MILLIONS "hundreds billion billions "
#define KNOWN_UNITS "b " UNITS KILOBYTES MEGABYTES GIGABYTES
#define UNIT_FILLERS "in b " KILOBYTES MEGABYTES GIGABYTES
#define REQUESTS "request requested req "
#define NUMBERS "n num number "
#define COUNTS                                                                                     \
    "count counts cnt weight weights freq calls allocs share frequency allocations percent "       \
    "percentage probability hits rate live occurrences requests "
#define LOWS "min minimum lo low lower from "
#define HIGHS "max maximum hi high upper to "
#define CLASSES "class classes bin bucket "
#define DERIVED "total cumulative cum cdf sum avg average mean median stddev "
#define OTHERS                                                                                     \
    "id index idx ind order log2 log shift rank row line seq pid ppid tid uid thread cpu node "    \
    "port address addr ptr pointer offset time timestamp ts date year month day hour seconds "     \
    "secs ms us ns msecs usecs nsecs latency duration age lifetime alignment align le "

/* How many of a name's words are in the list, or else how many are not. */
static size_t count_words(const char *name, const char *list, bool listed)
{
    size_t count = 0;
    for (; *name != '\0'; name += *name == '_') {
        const size_t length = strcspn(name, "_");
        count += (bf_find_word(name, length, list) != NULL) == listed;
        name += length;
    }
    return count;
}

static bool has_word(const char *name, const char *list)
{
    return count_words(name, list, true) > 0;
}

/* Whether the name has a word of the list, and no word but those and the fillers. */
static bool is_just(const char *name, const char *list, const char *fillers)
{
    return has_word(name, list) &&
           count_words(name, list, false) == count_words(name, fillers, true);
}

int bf_rank_as_size(const char *name)
{
    if (has_word(name, DERIVED "id index idx order log2 log shift ")) {
        return 0;
    }
    if (is_just(name, SIZES, UNITS UNIT_FILLERS)) {
        return BF_BARE_SIZE;
    }
    if (is_just(name, LENGTHS, UNITS UNIT_FILLERS)) {
        return BF_BARE_LENGTH;
    }
    const bool sized = has_word(name, SIZES LENGTHS);
    if (!sized && !has_word(name, UNITS)) {
        return is_just(name, REQUESTS, UNIT_FILLERS) ? BF_SOME_BYTES : 0;
    }
    if (has_word(name, "count counts cnt freq frequency ")) {
        return 0;
    }
    if (has_word(name, CLASSES)) {
        return BF_SIZE_CLASS;
    }
    if (is_just(name, REQUESTS, SIZES LENGTHS UNITS UNIT_FILLERS)) {
        return sized ? BF_REQUEST_SIZE : BF_BARE_BYTES;
    }
    if (has_word(name, LOWS HIGHS "usable rounded actual page heap ")) {
        return BF_SOME_BYTES;
    }
    if (sized) {
        return BF_SOME_SIZE;
    }
    return is_just(name, UNITS, UNIT_FILLERS) ? BF_BARE_BYTES : BF_SOME_BYTES;
}

int bf_rank_as_weight(const char *name)
{
    if (!has_word(name, COUNTS NUMBERS) || has_word(name, DERIVED OTHERS LOWS HIGHS UNITS)) {
        return 0;
    }
    if (strchr(name, '_') != NULL) {
        return BF_SOME_COUNT;
    }
    return has_word(name, COUNTS) ? BF_BARE_COUNT : BF_BARE_NUMBER;
}

#define EDGE_FILLERS                                                                               \
    SIZES LENGTHS UNITS UNIT_FILLERS REQUESTS CLASSES                                              \
        "bound edge limit end range block alloc allocation object obj chunk value inclusive "      \
        "exclusive "

/* A bare "start" or "end" may be a time. */
static bool is_bin_edge(const char *name, const char *list)
{
    return is_just(name, list, CLASSES SIZES) && has_word(name, CLASSES SIZES);
}

int bf_rank_as_low(const char *name)
{
    return is_just(name, LOWS, EDGE_FILLERS) || is_bin_edge(name, "start begin ");
}

int bf_rank_as_high(const char *name)
{
    return is_just(name, HIGHS, EDGE_FILLERS) || is_bin_edge(name, "end stop ");
}

bool bf_names_other_quantity(const char *name)
{
    return has_word(name, OTHERS);
}

bool bf_names_no_weight(const char *name)
{
    return has_word(name, OTHERS DERIVED UNITS SIZES KILOBYTES MEGABYTES GIGABYTES);
}

bool bf_names_class(const char *name)
{
    return has_word(name, CLASSES);
}

bool bf_is_histogram_heading(const char *name)
{
    return bf_is_one_of(name, SIZES LENGTHS UNITS COUNTS NUMBERS
                        "request request_size block_size alloc_size allocation_size ") ||
           (strncmp(name, "size_", 5) == 0 && !has_word(name, COUNTS));
}

/* The words in a heading's brackets, or "". */
static void name_aside(char name[BF_NAME_BYTES], const char *heading)
{
    const char *bracket = strpbrk(heading, "([");
    bf_heading_name(name, bracket != NULL ? bracket + 1 : "");
}

/* As has_word, but "size" may run into its unit: sizeKB. */
static bool name_has_unit(const char *name, const char *list)
{
    static const char *const prefixes[] = {"size", "sz", "length", "len"};
    for (size_t i = 0; i < BF_COUNT(prefixes); i++) {
        const char *found = strstr(name, prefixes[i]);
        if (found != NULL && has_word(found + strlen(prefixes[i]), list)) {
            return true;
        }
    }
    return has_word(name, list);
}

/* The same, for a heading as it was typed. A unit in brackets overrules the words before them. */
static bool has_unit(const char *heading, const char *list)
{
    char name[BF_NAME_BYTES];
    name_aside(name, heading);
    if (!name_has_unit(name, list) && !has_word(name, KNOWN_UNITS)) {
        bf_heading_name(name, heading);
    }
    return name_has_unit(name, list);
}

/* Outside brackets a letter may be part of a name, as in size_t or m_size. */
static bool has_vague_unit(const char *heading)
{
    char name[BF_NAME_BYTES];
    name_aside(name, heading);
    if (has_word(name, VAGUE_UNITS KNOWN_UNITS)) {
        return has_word(name, VAGUE_UNITS);
    }
    bf_heading_name(name, heading);
    const char *gap = strrchr(name, '_');
    return (strlen(name) > 1 && name_has_unit(gap != NULL ? gap + 1 : name, "k m g tb tib ")) ||
           strstr(name, "_k_byte") != NULL || strstr(name, "_m_byte") != NULL;
}

/* Whether its brackets hold an amount, as in (4 KB), (16B units) or (x100). */
static bool has_amount(const char *heading)
{
    char name[BF_NAME_BYTES];
    name_aside(name, heading);
    for (const char *word = name; *word != '\0'; word += *word == '_') {
        const bool times = *word == 'x';
        const size_t digits = strspn(word + times, "0123456789");
        const char *unit = word + times + digits;
        unit += *unit == '_';
        const bool measures = bf_find_word(unit, strcspn(unit, "_"), KNOWN_UNITS "k m g ") != NULL;
        if (digits > 0 && (measures || (times && !has_word(word, "x86 x64 ")))) {
            return true;
        }
        word += strcspn(word, "_");
    }
    return false;
}

/* A remark in bytes, as in (max 4096 bytes), leaves no doubt. With (max 4 KB), 2 may be either. */
static bool has_odd_unit(const char *heading)
{
    char name[BF_NAME_BYTES];
    name_aside(name, heading);
    const bool is_remark =
        has_word(name, LOWS HIGHS "under over below above limit aligned alignment rounded header "
                                  "word words ") &&
        bf_heading_unit(heading) == 1;
    return is_just(name, "blocks granules slots lines page ", "in cache ") ||
           (has_amount(heading) && !is_remark);
}

uint64_t bf_heading_unit(const char *heading)
{
    static const char *const units[] = {KILOBYTES, MEGABYTES, GIGABYTES};
    for (size_t i = 0; i < BF_COUNT(units); i++) {
        if (has_unit(heading, units[i])) {
            return UINT64_C(1024) << 10 * i;
        }
    }
    return 1;
}

bool bf_names_block_size(const char *heading)
{
    char name[BF_NAME_BYTES];
    bf_heading_name(name, heading);
    const bool is_known =
        bf_is_one_of(name, "bytes byte nbytes numbytes sizebytes sizekb sizekib "
                           "sizemb sizemib blocksize allocsize reqsize " KILOBYTES);
    return !bf_has_other_unit(heading) && !has_unit(heading, VAGUE_UNITS) &&
           (is_known ||
            is_just(name, SIZES LENGTHS,
                    UNITS UNIT_FILLERS REQUESTS "block alloc allocation object obj chunk buffer "));
}

bool bf_has_other_unit(const char *heading)
{
    return has_unit(heading, OTHER_UNITS MULTIPLES) || has_vague_unit(heading) ||
           has_odd_unit(heading);
}

bool bf_has_known_unit(const char *heading)
{
    return has_unit(heading, KNOWN_UNITS);
}

bool bf_has_any_unit(const char *heading)
{
    return strchr(heading, '%') != NULL ||
           has_unit(heading, "k m g tb tib percent " OTHER_UNITS MULTIPLES KNOWN_UNITS);
}

bool bf_names_hex(const char *heading)
{
    char name[BF_NAME_BYTES];
    bf_heading_name(name, heading);
    return has_word(name, "hex hexadecimal ") || has_unit(heading, "hex hexadecimal 0x base16 ") ||
           strstr(heading, "ase 16") != NULL;
}

uint64_t bf_heading_multiple(const char *heading)
{
    char name[BF_NAME_BYTES];
    name_aside(name, heading);
    if (*name == '\0') {
        bf_heading_name(name, heading);
    }
    if (is_just(name, THOUSANDS, "in of " COUNTS) || bf_is_one_of(name, "x_1000 x1_000")) {
        return 1000;
    }
    if (is_just(name, MILLIONS, "in of " COUNTS)) {
        return 1000000;
    }
    const bool is_share =
        strchr(heading, '%') != NULL || has_unit(heading, "percent percentage pct ");
    const bool is_factor = bf_is_one_of(name, "1000 1024") || (*name == 'x' && has_amount(heading));
    return is_share || is_factor || has_unit(heading, MULTIPLES) || has_vague_unit(heading) ? 0 : 1;
}
