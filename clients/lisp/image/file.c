/* The file round a payload. It is written under another name, synced and then renamed, so that
 * after any failure or crash the name has either the old image or the new one. */
#include "image/image.h"
#include "library/library.h"
#include "parallel/task.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

struct __attribute__((packed)) preamble {
    char magic[sizeof IMAGE_MAGIC - 1];
    uint32_t format;
    uint64_t length;
};

static uint32_t checksum(const struct preamble *preamble, const char *payload, size_t length)
{
    uLong sum = crc32_z(0, (const Bytef *)preamble, sizeof *preamble);
    return htole32((uint32_t)crc32_z(sum, (const Bytef *)payload, length));
}

/* ---- Saving. These return false with errno set. ---- */

static bool write_all(int file, const void *start, size_t length)
{
    for (const char *bytes = start; length > 0;) {
        ssize_t written = write(file, bytes, length);
        if (written < 0)
            return false;
        bytes += written;
        length -= (size_t)written;
    }
    return true;
}

static bool write_image(int file, const struct text *payload)
{
    struct preamble preamble = {.format = htole32(IMAGE_FORMAT),
                                .length = htole64(payload->length)};
    memcpy(preamble.magic, IMAGE_MAGIC, sizeof preamble.magic);
    uint32_t sum = checksum(&preamble, payload->bytes, payload->length);
    return write_all(file, &preamble, sizeof preamble) &&
           write_all(file, payload->bytes, payload->length) && write_all(file, &sum, sizeof sum) &&
           fsync(file) == 0;
}

/* Some file systems cannot, and the image is in place either way. */
static void sync_folder_of(char *path)
{
    int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return;
    fsync(folder);
    close(folder);
}

static bool replace_file(const char *path, mode_t mode, const struct text *payload)
{
    char temporary[PATH_MAX + 8];
    if ((size_t)snprintf(temporary, sizeof temporary, "%s.XXXXXX", path) >= sizeof temporary) {
        errno = ENAMETOOLONG;
        return false;
    }
    int file = mkostemp(temporary, O_CLOEXEC);
    if (file < 0)
        return false;
    bool succeeded =
        fchmod(file, mode) == 0 && write_image(file, payload) && rename(temporary, path) == 0;
    int error = errno;
    close(file);
    if (succeeded)
        sync_folder_of(temporary);
    else
        unlink(temporary);
    errno = error;
    return succeeded;
}

/* An image that is there keeps its permissions, and a link to it stays a link. */
static void save_file(struct thread *self, const char *name)
{
    char resolved[PATH_MAX];
    const char *path = realpath(name, resolved) ? resolved : name;
    mode_t mask = umask(0);
    umask(mask);
    struct stat old = {.st_mode = S_IFREG | (0666 & ~mask)};
    if (stat(path, &old) == 0 && !S_ISREG(old.st_mode))
        fail(self, "%s could not be saved: it is not an ordinary file", name);
    if (!replace_file(path, old.st_mode & 0777, &self->text))
        fail(self, "%s could not be saved: %s", name, strerror(errno));
}

DEFINE_BUILTIN(lisp_preserve)
{
    const struct string *name = string_of(need_text(self, args[0]));
    need(self, strlen(name->bytes) == name->length, args[0], "a file's name");
    check_unmetered(self);
    if (!self->task.is_main)
        fail(self, "preserve cannot be used in a thread, a job or a side of par");
    if (args[1] != NIL)
        resolve_function(self, args[1]);
    if (!wait_for_threads())
        fail_interrupted(self);
    save_payload(self, args[1]);
    save_file(self, name->bytes);
    return T;
}

const struct builtin_entry image_builtins[] = {
    {"preserve", lisp_preserve, 1, 2},
    {NULL, NULL, 0, 0},
};

/* ---- Restoring. A failure ends the program, so nothing is tidied up after one. ---- */

/* Adds up to `wanted` bytes to `text`, taking memory only as they come. */
static void read_up_to(struct thread *self, const char *path, FILE *file, struct text *text,
                       uint64_t wanted)
{
    while (wanted > 0 && !feof(file)) {
        size_t piece = wanted < 1 << 20 ? wanted : 1 << 20;
        size_t got = fread(text_extend(self, text, piece), 1, piece, file);
        if (ferror(file))
            fail(self, "%s could not be read: %s", path, strerror(errno));
        text->length -= piece - got;
        wanted -= got;
    }
}

static struct preamble read_preamble(struct thread *self, const char *path, FILE *file)
{
    struct preamble preamble = {0};
    struct text *text = text_clear(&self->text);
    read_up_to(self, path, file, text, sizeof preamble);
    memcpy(&preamble, text->bytes, text->length);
    if (memcmp(preamble.magic, IMAGE_MAGIC, sizeof preamble.magic) != 0)
        fail(self, "%s is not a pfa-lisp image", path);
    if (text->length < sizeof preamble)
        fail(self, "%s is a damaged image: it is cut short", path);
    if (le32toh(preamble.format) != IMAGE_FORMAT)
        fail(self, "%s is an image of version %z, and this pfa-lisp reads version %z", path,
             (size_t)le32toh(preamble.format), (size_t)IMAGE_FORMAT);
    return preamble;
}

value restore_image_file(struct thread *self, const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        fail(self, "%s could not be opened: %s", path, strerror(errno));
    struct preamble preamble = read_preamble(self, path, file);
    size_t length = le64toh(preamble.length);
    uint32_t sum = 0;
    struct text *text = text_clear(&self->text);
    read_up_to(self, path, file, text, length);
    if (text->length < length || fread(&sum, sizeof sum, 1, file) != 1)
        fail(self, "%s is a damaged image: it is cut short", path);
    if (sum != checksum(&preamble, text->bytes, length) || fgetc(file) != EOF)
        fail(self, "%s is a damaged image: it does not match its checksum", path);
    fclose(file);
    return restore_payload(self, path, text->bytes, length);
}
