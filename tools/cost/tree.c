/* The version tree, for Graphviz. Versions are numbered in the order that they were reported. */
#include "output.h"

#include <inttypes.h>

#include "options.h"
#include "text.h"

/* The number of the version that this one was set from, or 0 if that is not among the first
 * `count`. */
static size_t parent_of(const struct summary *summary, size_t count, const struct version *child)
{
    for (size_t k = 0; k < count; k++)
        if (summary->versions[k].name == child->parent &&
            summary->versions[k].process == child->process)
            return k + 1;
    return 0;
}

/* In a label, Graphviz gives a meaning to backslashes and to HTML's entities. */
static void put_label_ascii(FILE *out, int character)
{
    if (character == '"' || character == '\\' || is_control(character))
        fputc('\\', out);
    put_visible(out, character);
    if (character == '&')
        fputs("amp;", out);
}

static void draw_version(FILE *out, size_t number, const struct version *version, bool is_leaf)
{
    fprintf(out, "  v%zu [label=\"v%zu\\n", number, number);
    put_unicode(out, version->operation.name, put_label_ascii);
    fprintf(out, ", length %" PRIu64 "\"%s%s];\n", version->length,
            is_leaf ? ", style=filled, fillcolor=\"#b8e0c8\"" : "",
            version->marks & MARK_COPIED ? ", peripheries=2" : "");
}

static void draw_set(FILE *out, size_t parent, size_t child, uint64_t marks)
{
    const char *model = marks & MARK_INTERIOR ? "interior" : marks & MARK_RIVAL ? "both sides" : "";
    const char *run = marks & MARK_REBASED   ? "rebase"
                      : marks & MARK_COPIED  ? "copy"
                      : marks & MARK_REWOUND ? "rewind"
                                             : "";
    fprintf(out, "  v%zu -> v%zu [label=\" %s%s%s\"%s];\n", parent, child, model,
            *model && *run ? ": " : "", run, *model ? ", color=\"#d55e00\", penwidth=2" : "");
}

void draw_tree(FILE *out, const struct summary *summary)
{
    size_t count =
        summary->version_count < MAX_TREE_VERSIONS ? summary->version_count : MAX_TREE_VERSIONS;
    uint64_t omitted = summary->omitted_versions + (summary->version_count - count);
    fputs("digraph versions {\n  node [shape=box];\n"
          "  label=\"Filled: a leaf. Double border: a real copy. Thick arrow: an interior set.",
          out);
    if (omitted > 0)
        fprintf(out, "\\nThe tree as it stood before the last %" PRIu64 " versions.", omitted);
    fputs("\";\n", out);

    bool is_interior[1 + MAX_TREE_VERSIONS] = {false};
    for (size_t k = 0; k < count; k++) {
        size_t parent = parent_of(summary, count, &summary->versions[k]);
        is_interior[parent] = true;
        if (parent)
            draw_set(out, parent, k + 1, summary->versions[k].marks);
    }
    for (size_t k = 0; k < count; k++)
        draw_version(out, k + 1, &summary->versions[k], !is_interior[k + 1]);
    fputs("}\n", out);
}
