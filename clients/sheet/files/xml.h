/* Reads XML through expat, within limits. Names come without their namespace prefixes. */
#ifndef SHEET_XML_H
#define SHEET_XML_H

#include "common/problem.h"

#include <string.h>

enum { MAX_XML_DEPTH = 64, MAX_XML_TOKEN = 1 << 20 };

/* A handler stops the parse by setting the problem. */
struct xml {
    void (*start)(struct xml *xml, const char *name, const char **attributes);
    void (*end)(struct xml *xml, const char *name); /* may be NULL */
    void *context;
    struct problem *problem;
    bool is_collecting; /* while it is, characters are added to `text` */
    struct buffer text;
    int depth; /* of the element that starts or ends; the root's is 1 */
    void *parser;
};

/* Fills `to`, and returns how many bytes it put there: 0 at the end, or after setting a problem. */
typedef size_t xml_source_fn(void *source, char *to, size_t size, struct problem *problem);

/* `encoding` overrides the document's own, unless it is NULL. */
bool xml_parse(struct xml *xml, const char *encoding, xml_source_fn *read, void *source);

void xml_collect(struct xml *xml);

/* Stops collecting, and returns the text, which lasts until the next xml_collect. */
char *xml_collected(struct xml *xml);

/* NULL if it is absent. */
const char *xml_attribute(const char **attributes, const char *name);

/* Sets `*number` if the attribute is there. Fails if it is not a whole number up to `most`. */
bool xml_number(struct xml *xml, const char **attributes, const char *name, uint32_t most,
                uint32_t *number);

static inline bool is(const char *name, const char *wanted)
{
    return name && name[0] == wanted[0] && strcmp(name, wanted) == 0;
}

static inline bool is_true(const char *attribute)
{
    return is(attribute, "1") || is(attribute, "true");
}

#endif
