/* Writing and reading the wire format, which ../wire.pyx defines. */
#ifndef SLRA_WIRE_H
#define SLRA_WIRE_H

#include <stddef.h>
#include <stdint.h>

#define WIRE_MAX_BYTES ((uint64_t)1 << 32)
#define WIRE_MAX_COUNT (WIRE_MAX_BYTES / 8)
#define WIRE_MAX_DEPTH 32
#define WIRE_MAX_RANK 32

enum wire_kind {
    WIRE_WAITING, /* not a message: none has come yet */
    WIRE_CALL, WIRE_REPLY, WIRE_ABANDON,
    WIRE_RESULT, WIRE_ERROR, WIRE_CONSOLE, WIRE_WARNING, WIRE_CALLBACK
};

enum wire_tag {
    WIRE_NOTHING, WIRE_REAL, WIRE_COMPLEX, WIRE_LOGICAL, WIRE_TEXT, WIRE_LIST, WIRE_STRUCT,
    WIRE_FUNCTION, WIRE_OPAQUE, WIRE_SPARSE
};

/* A message's body. After a failure, `fault` says why and further writing does nothing. */
typedef struct {
    char *data;
    size_t length, capacity;
    const char *fault;
} wire_buffer;

/* Empty the buffer, and give back its memory if that is much. */
void wire_clear(wire_buffer *buffer);

/* Room for `bytes` more, or NULL. */
void *wire_extend(wire_buffer *buffer, uint64_t bytes);

/* Whether a value may be written at this depth of nesting. */
int wire_may_nest(wire_buffer *buffer, int depth);

void wire_put_head(wire_buffer *buffer, enum wire_tag tag, size_t rank, const uint64_t *shape);

/* The head of a list, a struct or a function. */
void wire_put_count(wire_buffer *buffer, enum wire_tag tag, uint64_t count);

void wire_put_text(wire_buffer *buffer, enum wire_tag tag, const char *text);

/* Begin an array, and return where its numbers go, or NULL. */
double *wire_put_array(wire_buffer *buffer, enum wire_tag tag, size_t rank, const uint64_t *shape);

/* One value. The members of a list or a struct are the values that follow it. */
typedef struct {
    enum wire_tag tag;
    size_t rank, count;
    const uint64_t *shape;
    const double *numbers;
    const char *text;
} wire_value;

/* Whether these bytes, aligned as by malloc, are exactly one value of those that a worker may send. */
int wire_is_valid(const char *data, size_t length);

/* Read the value at *cursor and step past it. The bytes must have passed wire_is_valid. */
wire_value wire_next(const char **cursor);

#endif
