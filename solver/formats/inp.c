/* An Abaqus or CalculiX .inp file: its parts, instances and assembly. A part's cards are read again
 * for each instance of it. */
#include <stdio.h>
#include <string.h>

#include "formats/inp.h"
#include "json/budget.h"

/* Some consecutive cards. A part's or an instance's start with its own keyword. */
struct block {
    const struct inp_card *first;
    const struct inp_card *end;
};

/* The file's parts, its instances, and the stretches between them. */
struct outline {
    struct job_names part_names;
    int part_count;
    int instance_count;
    int loose_count;
    struct block *parts;
    struct block *instances;
    struct block *loose;
};

/* Each pass uses what those before it define, wherever in the file that stands. */
static const struct {
    const char *keyword;
    int pass;
    inp_card_reader *read;
} keywords[] = {
    {"*INSTANCE", 0, inp_read_placement}, {"*SYSTEM", 1, inp_read_system},
    {"*NODE", 1, inp_read_nodes},         {"*ELEMENT", 2, inp_read_elements},
    {"*NSET", 3, inp_read_set},           {"*ELSET", 3, inp_read_set},
    {"*SURFACE", 4, inp_read_surface},
};

enum {
    KEYWORD_COUNT = sizeof keywords / sizeof *keywords,
    PASS_COUNT = 5,
};

void inp_note_skipped(struct inp_reader *reader, const char *keyword, struct job_bytes detail)
{
    char entry[120];
    snprintf(entry, sizeof entry, " %s%.*s,", keyword, job_text_shown(detail),
             detail.data ? detail.data : "");
    if (strlen(reader->skipped) + strlen(entry) + sizeof " ...," >= sizeof reader->skipped &&
        !strstr(reader->skipped, entry)) {
        snprintf(entry, sizeof entry, " ...,");
    }
    if (!strstr(reader->skipped, entry)) {
        job_text_append(reader->skipped, sizeof reader->skipped, "%s", entry);
    }
}

static bool is_among(const struct inp_card *card, const char *const *words)
{
    while (*words && !inp_is(card, *words)) {
        words++;
    }
    return *words != NULL;
}

static bool check_keyword(struct inp_reader *reader, const struct inp_card *card)
{
    /* To skip these would leave a different mesh. */
    if (is_among(card, JOB_WORDS("*NGEN", "*NFILL", "*NCOPY", "*NMAP", "*ELGEN", "*ELCOPY"))) {
        return inp_fail(&reader->deck, card->place,
                        "%s is not supported; export the mesh with every node and element listed",
                        card->keyword);
    }
    bool known = is_among(card, JOB_WORDS("", "*HEADING", "*PREPRINT", "*PART", "*ENDPART",
                                          "*ASSEMBLY", "*ENDASSEMBLY", "*ENDINSTANCE"));
    for (int k = 0; k < KEYWORD_COUNT; k++) {
        known |= inp_is(card, keywords[k].keyword);
    }
    if (!known) {
        inp_note_skipped(reader, card->keyword, (struct job_bytes){0});
    }
    return true;
}

/* Enters the NAME of a *PART or *INSTANCE. */
static bool enter_name(struct inp_reader *reader, const struct inp_card *card,
                       struct job_names *names, int index, char name[INP_NAME_SIZE])
{
    if (!inp_join_name("", inp_parameter(card, "name"), name)) {
        return inp_fail(&reader->deck, card->place, "%s needs a NAME= of 1 to %d bytes",
                        card->keyword, JOB_MAX_NAME);
    }
    if (job_names_find(names, name) >= 0) {
        return inp_fail(&reader->deck, card->place, "another %s is named \"%s\"; rename one",
                        card->keyword, name);
    }
    job_names_add(names, name, index);
    return true;
}

static bool opens_block(const struct inp_card *card)
{
    return inp_is(card, "*PART") || inp_is(card, "*INSTANCE");
}

static bool find_blocks(struct inp_reader *reader, struct outline *outline)
{
    struct inp_deck *deck = &reader->deck;
    const struct inp_card *end = deck->cards + deck->card_count;
    size_t most = 1;
    for (const struct inp_card *card = deck->cards; card < end; card++) {
        most += opens_block(card);
        if (!check_keyword(reader, card)) {
            return false;
        }
    }
    if (!BUDGET_ARRAY(&deck->pool, outline->parts, most) ||
        !BUDGET_ARRAY(&deck->pool, outline->instances, most) ||
        !BUDGET_ARRAY(&deck->pool, outline->loose, most)) {
        return error_no_memory(deck->error);
    }
    for (const struct inp_card *card = deck->cards; card < end;) {
        struct block block = {card, card + 1};
        bool is_part = inp_is(card, "*PART");
        const char *closing = is_part ? "*ENDPART" : "*ENDINSTANCE";
        while (block.end < end && !opens_block(block.end) &&
               !(opens_block(card) && inp_is(block.end, closing))) {
            block.end++;
        }
        char name[INP_NAME_SIZE];
        if (!opens_block(card)) {
            outline->loose[outline->loose_count++] = block;
        } else if (block.end == end || !inp_is(block.end, closing)) {
            return inp_fail(deck, card->place, "this %s is never closed; add *END %s",
                            card->keyword, card->keyword + 1);
        } else if (!is_part) {
            outline->instances[outline->instance_count++] = block;
        } else if (enter_name(reader, card, &outline->part_names, outline->part_count, name)) {
            outline->parts[outline->part_count++] = block;
        } else {
            return false;
        }
        card = block.end;
    }
    return true;
}

static bool read_pass(struct inp_reader *reader, struct inp_scope *scope, struct block block,
                      int pass)
{
    for (const struct inp_card *card = block.first; card < block.end; card++) {
        if (!budget_work(10.0 + (double)card->heading.size)) {
            return error_no_memory(reader->deck.error);
        }
        for (int k = 0; k < KEYWORD_COUNT; k++) {
            if (keywords[k].pass == pass && inp_is(card, keywords[k].keyword) &&
                !keywords[k].read(reader, scope, card)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_scope(struct inp_reader *reader, struct inp_scope *scope,
                       const struct block *blocks, int count)
{
    scope->placement = inp_identity();
    scope->system = inp_identity();
    bool sound = true;
    for (int pass = 0; pass < PASS_COUNT; pass++) {
        for (int i = 0; sound && i < count; i++) {
            sound = read_pass(reader, scope, blocks[i], pass);
        }
    }
    return sound;
}

/* In a file with no instances, each part stands as one. */
static bool read_instance(struct inp_reader *reader, const struct outline *outline, int index)
{
    struct inp_scope *scope = &reader->instances[index];
    if (outline->instance_count == 0) {
        const struct block *part = &outline->parts[index];
        return enter_name(reader, part->first, &reader->instance_names, index, scope->name) &&
               read_scope(reader, scope, part, 1);
    }
    struct block own = outline->instances[index];
    char name[INP_NAME_SIZE];
    int part = inp_join_name("", inp_parameter(own.first, "part"), name)
                   ? job_names_find(&outline->part_names, name)
                   : -1;
    if (part < 0) {
        return inp_fail(&reader->deck, own.first->place,
                        "no *PART is named \"%s\"; give this instance its PART=", name);
    }
    return enter_name(reader, own.first, &reader->instance_names, index, scope->name) &&
           read_scope(reader, scope, (struct block[]){outline->parts[part], own}, 2);
}

/* An instance's name is a group of its elements, unless the assembly has such a set. */
static bool name_instance(struct inp_reader *reader, const struct inp_scope *scope)
{
    struct import_source *source = reader->source;
    int set = job_names_find(&source->set_names, scope->name);
    set = set >= 0 ? set : import_add_set(source, scope->name);
    bool sound = set >= 0 || error_no_memory(reader->deck.error);
    if (sound && source->sets[set].members[IMPORT_ELEMENTS].count > 0) {
        return true;
    }
    for (size_t i = 0; sound && i < scope->elements.count; i++) {
        sound = inp_add_member(reader, set, IMPORT_ELEMENTS, scope->elements.entries[i].index);
    }
    return sound;
}

/* The first `count` sets are the instances'. One whose own name no other set has also goes by it.
 */
static bool add_short_names(struct inp_reader *reader, int count, const int *prefix_lengths)
{
    struct import_source *source = reader->source;
    struct job_names first = {0};
    struct job_names repeated = {0};
    for (int i = 0; i < count; i++) {
        const char *name = source->sets[i].name + prefix_lengths[i];
        struct job_names *names = job_names_find(&first, name) < 0 ? &first : &repeated;
        if (job_names_find(names, name) < 0) {
            job_names_add(names, name, i);
        }
    }
    bool sound = true;
    for (int i = 0; sound && i < count; i++) {
        const char *name = source->sets[i].name + prefix_lengths[i];
        if (job_names_find(&repeated, name) < 0 && job_names_find(&source->set_names, name) < 0) {
            int alias = import_add_set(source, name);
            sound = alias >= 0 || error_no_memory(reader->deck.error);
            if (sound) {
                memcpy(source->sets[alias].members, source->sets[i].members,
                       sizeof source->sets[i].members);
            }
        }
    }
    job_names_release(&first);
    job_names_release(&repeated);
    return sound;
}

static bool read_model(struct inp_reader *reader, const struct outline *outline)
{
    struct pool *pool = &reader->deck.pool;
    int count = outline->instance_count > 0 ? outline->instance_count : outline->part_count;
    struct import_list prefix_lengths = {0};
    struct inp_scope own = {0};
    bool sound =
        BUDGET_ARRAY(pool, reader->instances, count) || error_no_memory(reader->deck.error);
    for (int i = 0; sound && i < count; i++) {
        sound = read_instance(reader, outline, i);
        while (sound && prefix_lengths.count < (size_t)reader->source->set_count) {
            index_t length = (index_t)strlen(reader->instances[i].name) + 1;
            sound = import_list_add(pool, &prefix_lengths, length) ||
                    error_no_memory(reader->deck.error);
        }
    }
    sound = sound && read_scope(reader, &own, outline->loose, outline->loose_count);
    for (int i = 0; sound && i < count; i++) {
        sound = name_instance(reader, &reader->instances[i]);
    }
    return sound && add_short_names(reader, (int)prefix_lengths.count, prefix_lengths.items);
}

static void write_warning(const struct inp_reader *reader)
{
    char *warning = reader->source->warning;
    size_t size = sizeof reader->source->warning;
    if (reader->skipped[0]) {
        job_text_append(warning, size,
                        "skipped%s because only the mesh and its sets are read; materials, loads "
                        "and supports come from the job",
                        reader->skipped);
    }
    if (reader->unknown_members > 0) {
        const char *file = reader->first_unknown.file;
        job_text_append(warning, size,
                        "%ssets list %zu nodes or elements that are not in the mesh, the first on "
                        "line %d%s%.200s",
                        warning[0] ? ". Also, " : "", reader->unknown_members,
                        reader->first_unknown.line, file ? " of " : "", file ? file : "");
    }
    if (reader->first_surplus.line > 0) {
        const char *file = reader->first_surplus.file;
        job_text_append(warning, size,
                        "%selements list more nodes than their TYPE has, first on line %d%s%.200s; "
                        "those are passed over, so check the TYPE",
                        warning[0] ? ". Also, " : "", reader->first_surplus.line,
                        file ? " of " : "", file ? file : "");
    }
}

bool import_read_inp(struct job_bytes bytes, const struct import_includes *includes,
                     struct import_source *source, struct error *error)
{
    struct inp_reader reader = {.deck.error = error, .source = source};
    struct outline outline = {0};
    bool sound = inp_deck_read(&reader.deck, bytes, includes) && find_blocks(&reader, &outline) &&
                 read_model(&reader, &outline);
    if (budget_shortage() != BUDGET_SHORT_OF_NOTHING) {
        sound = error_no_memory(error);
    }
    write_warning(&reader);
    job_names_release(&outline.part_names);
    job_names_release(&reader.instance_names);
    pool_release(&reader.deck.pool);
    return sound;
}
