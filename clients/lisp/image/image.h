/* Images: all that the interned symbols reach, in a form that holds no address and no compiled
 * code.
 *
 *     file      IMAGE_MAGIC, the format in 4 bytes, the payload's length in 8, the payload, and in
 *               4 bytes the CRC-32 of all before it. These numbers are little-endian.
 *     payload   the number of objects; whether --dynamic is on; the names of the source files,
 *               counted; a head for each object; the properties of nil and of t; a reference to
 *               the restart function; a body for each object
 *
 * A head has what it takes to allocate an object, and a body has its references, so cycles and
 * depth need no recursion. In the payload a number is LEB128, and text is a length and its bytes.
 * A reference is an odd number for a small integer, zigzagged, or twice an `enum reference`.
 * Properties are counted, and each is a key and a property, which is unbound for a flag. */
#ifndef LISP_IMAGE_H
#define LISP_IMAGE_H

#include "eval/eval.h"

#define IMAGE_MAGIC "\x89PFALISP"
enum { IMAGE_FORMAT = 1 };

/* The values of these enums are part of the format. */

enum reference { TO_NIL, TO_T, TO_UNBOUND, TO_FIRST_OBJECT };

/* The rest of each one's head; and then its body. */
enum record {
    PAIR_RECORD,       /* file, and line unless that is 0; car, cdr */
    BOX_RECORD,        /* nothing; content */
    INTERNED_RECORD,   /* name; flags, value, definition, properties */
    UNINTERNED_RECORD, /* the same */
    STRING_RECORD,     /* text */
    FLOAT_RECORD,      /* its 64 bits */
    BIGNUM_RECORD,     /* 1 if negative, the magnitude as text from its low byte */
    VECTOR_RECORD,     /* length; elements */
    ARRAY_RECORD,      /* nothing; array flags, then as those say */
    BUILTIN_RECORD,    /* name */
    LAMBDA_RECORD,     /* how many variables it captures; name, source, their names */
    CLOSURE_RECORD,    /* the same; lambda, their values or boxes */
    PORT_RECORD,       /* name */
    FUTURE_RECORD,     /* nothing; a saved state, then as that says */
    POOL_RECORD,       /* size, 1 if stopped */
    MUTEX_RECORD,
    CONDVAR_RECORD,
    END_OF_FILE_RECORD,
    STANDARD_INPUT_RECORD,
    STANDARD_OUTPUT_RECORD,
};

/* A function follows each of the last three. */
enum saved_definition { AS_BUILT_IN, UNDEFINED, AN_EXPR, A_FEXPR, A_MACRO };

/* A symbol's flags are saved as they are. */
#define SAVED_FLAGS (FLUID | GLOBAL | PER_TASK)
_Static_assert(FLUID == 1 && GLOBAL == 2 && PER_TASK == 4, "the format fixes these");

/* A changed array is a count of (index, element) changes to the interior array saved just before
 * it, so that a run of versions shares its storage again. Any other is a length and elements. */
enum array_flag { IS_INTERIOR = 1, IS_CHANGED = 2 };

enum saved_state { SAVED_UNSET, SAVED_RESULT, SAVED_ERROR /* a number and a message */ };

/* No other thread may be running Lisp. Leaves the payload in `self->text`. */
void save_payload(struct thread *self, value restart);

/* Adds an image to a new heap, and returns its restart function or nil. Whatever the bytes are, it
 * makes only well-formed objects, in memory proportional to `length`, or fails naming `name`. */
value restore_payload(struct thread *self, const char *name, const char *bytes, size_t length);
value restore_image_file(struct thread *self, const char *path);

#endif
