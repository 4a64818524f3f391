#include "common/memory.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_SIZE = 64 * 1024 };

struct chunk {
    struct chunk *older;
    size_t size;
    char bytes[];
};

void out_of_memory(void)
{
    fputs("pfa-sheet: out of memory\n", stderr);
    _exit(EXIT_TROUBLE);
}

static void *checked(void *block)
{
    if (!block)
        out_of_memory();
    return block;
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size)
{
    return checked(reallocarray(block, count ? count : 1, size));
}

char *duplicate(const char *text)
{
    return checked(strdup(text));
}

void must(pfa_status status)
{
    if (status == PFA_OK)
        return;
    fprintf(stderr, "pfa-sheet: %s\n", pfa_strerror(status));
    _exit(EXIT_TROUBLE);
}

pfa_array must_have(pfa_array array)
{
    must(pfa_error(array));
    return array;
}

void *list_enlarge(void *items, size_t *capacity, size_t wanted, size_t size)
{
    *capacity = MAX(wanted, *capacity * 2 + 8);
    return reallocate(items, *capacity, size);
}

static void buffer_reserve(struct buffer *buffer, size_t more)
{
    if (buffer->size + more >= buffer->capacity)
        buffer->bytes = list_enlarge(buffer->bytes, &buffer->capacity, buffer->size + more + 1, 1);
}

void buffer_add(struct buffer *buffer, const char *bytes, size_t size)
{
    buffer_reserve(buffer, size);
    memcpy(buffer->bytes + buffer->size, bytes, size);
    buffer->size += size;
}

void buffer_add_char(struct buffer *buffer, char byte)
{
    buffer_add(buffer, &byte, 1);
}

void buffer_add_string(struct buffer *buffer, const char *string)
{
    buffer_add(buffer, string, strlen(string));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    for (size_t room = 64;;) {
        buffer_reserve(buffer, room);
        va_list arguments;
        va_start(arguments, format);
        size_t size = (size_t)vsnprintf(buffer->bytes + buffer->size, room + 1, format, arguments);
        va_end(arguments);
        if (size <= room) {
            buffer->size += size;
            return;
        }
        room = size;
    }
}

char *buffer_string(struct buffer *buffer)
{
    buffer_reserve(buffer, 0);
    buffer->bytes[buffer->size] = '\0';
    return buffer->bytes;
}

void *arena_take(struct arena *arena, size_t size)
{
    size = (size + 7) & ~(size_t)7;
    if (!arena->chunk || size > arena->chunk->size - arena->used) {
        size_t room = MAX(size, (size_t)CHUNK_SIZE);
        struct chunk *chunk = reallocate(NULL, 1, sizeof *chunk + room);
        *chunk = (struct chunk){arena->chunk, room};
        arena->chunk = chunk;
        arena->used = 0;
    }
    arena->used += size;
    arena->total += size;
    return arena->chunk->bytes + arena->used - size;
}

char *arena_string(struct arena *arena, const char *bytes, size_t size)
{
    char *string = memcpy(arena_take(arena, size + 1), bytes, size);
    string[size] = '\0';
    return string;
}

void arena_rewind(struct arena *arena, struct arena mark)
{
    while (arena->chunk != mark.chunk) {
        struct chunk *older = arena->chunk->older;
        free(arena->chunk);
        arena->chunk = older;
    }
    *arena = mark;
}
