#include "files/xml.h"

#include "common/progress.h"
#include "common/unicode.h"

#include <expat.h>

enum { READ_SIZE = 64 * 1024 };

static const char *local_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (*at == ':')
            return at + 1;
    return name;
}

static void stop_if_refused(struct xml *xml)
{
    if (has_problem(xml->problem))
        XML_StopParser(xml->parser, XML_FALSE);
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct xml *xml = context;
    if (++xml->depth > MAX_XML_DEPTH)
        problem_set(xml->problem, "the XML is nested more than %d deep", MAX_XML_DEPTH);
    if (!has_problem(xml->problem))
        xml->start(xml, local_name(name), attributes);
    stop_if_refused(xml);
}

static void on_end(void *context, const char *name)
{
    struct xml *xml = context;
    if (xml->end && !has_problem(xml->problem))
        xml->end(xml, local_name(name));
    xml->depth--;
    stop_if_refused(xml);
}

static void on_text(void *context, const char *bytes, int size)
{
    struct xml *xml = context;
    if (!xml->is_collecting)
        return;
    buffer_add(&xml->text, bytes, (size_t)size);
    if (xml->text.size > MAX_XML_TOKEN)
        problem_set(xml->problem, "an XML text is longer than %d bytes", MAX_XML_TOKEN);
    stop_if_refused(xml);
}

/* No workbook has one, and its entities could expand without bound. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    struct xml *xml = context;
    (void)name, (void)system, (void)public, (void)has_subset;
    problem_set(xml->problem, "the XML has a document type declaration, which is not allowed");
    stop_if_refused(xml);
}

static void feed(struct xml *xml, xml_source_fn *read, void *source)
{
    XML_Parser parser = xml->parser;
    for (size_t size = 1, fed = 0; size > 0 && !has_problem(xml->problem); fed += size) {
        char *to = XML_GetBuffer(parser, READ_SIZE);
        if (!to)
            out_of_memory();
        size = read(source, to, READ_SIZE, xml->problem);
        progress_add(size);
        if (has_problem(xml->problem))
            return;
        if (XML_ParseBuffer(parser, (int)size, size == 0) != XML_STATUS_OK)
            problem_set(xml->problem, "the XML is damaged at line %lu: %s",
                        XML_GetCurrentLineNumber(parser),
                        XML_ErrorString(XML_GetErrorCode(parser)));
        XML_Index parsed = XML_GetCurrentByteIndex(parser);
        if (parsed >= 0 && fed > (size_t)parsed + MAX_XML_TOKEN)
            problem_set(xml->problem, "an XML tag is longer than %d bytes", MAX_XML_TOKEN);
    }
}

bool xml_parse(struct xml *xml, const char *encoding, xml_source_fn *read, void *source)
{
    XML_Parser parser = xml->parser = XML_ParserCreate(encoding);
    if (!parser)
        out_of_memory();
    XML_SetUserData(parser, xml);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    XML_SetStartDoctypeDeclHandler(parser, on_doctype);
    feed(xml, read, source);
    XML_ParserFree(parser);
    free(xml->text.bytes);
    xml->text = (struct buffer){0};
    return !has_problem(xml->problem);
}

void xml_collect(struct xml *xml)
{
    xml->text.size = 0;
    xml->is_collecting = true;
}

char *xml_collected(struct xml *xml)
{
    xml->is_collecting = false;
    return buffer_string(&xml->text);
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (is(local_name(attributes[0]), name))
            return attributes[1];
    return NULL;
}

bool xml_number(struct xml *xml, const char **attributes, const char *name, uint32_t most,
                uint32_t *number)
{
    const char *text = xml_attribute(attributes, name), *at = text;
    if (!text)
        return true;
    uint64_t found = 0;
    for (; is_digit(*at) && found <= most; at++)
        found = found * 10 + (uint64_t)(*at - '0');
    if (at == text || *at || found > most)
        return REFUSE(xml->problem, "%s=\"%.30s\" is not a whole number up to %u", name, text,
                      most);
    *number = (uint32_t)found;
    return true;
}
