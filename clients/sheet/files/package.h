/* The zip archive of an xlsx file: its parts, and the relationships that lead between them. */
#ifndef SHEET_PACKAGE_H
#define SHEET_PACKAGE_H

#include "files/xml.h"

struct package {
    struct zip *zip;
    size_t unpacked; /* so far */
    struct arena strings;
};

struct relationship {
    const char *id, *part;
    const char *type; /* the last word of its URI */
};

struct relationships {
    LIST(struct relationship) list;
};

/* After success, package_close must follow. */
bool package_open(struct package *package, const struct buffer *file, struct problem *problem);
void package_close(struct package *package);

/* Of the XML parts, as the archive declares it. */
size_t package_size(const struct package *package);

bool package_parse(struct package *package, const char *part, struct xml xml);

/* Those of `part`, or of the package itself for "". The caller frees the list. */
bool package_relationships(struct package *package, const char *part, struct relationships *out,
                           struct problem *problem);

/* The first with this id, or else with this type; NULL if there is none. */
const struct relationship *find_relationship(const struct relationships *all, const char *id,
                                             const char *type);

#endif
