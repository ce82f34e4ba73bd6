#include "wire.h"

#include <stdlib.h>
#include <string.h>

#define KEPT_BYTES ((size_t)1 << 20)

static const char TOO_LARGE[] = "the arguments are over the limit of 4 GiB";

static void fail(wire_buffer *buffer, const char *fault)
{
    if (!buffer->fault)
        buffer->fault = fault;
}

static uint64_t text_bytes(uint64_t count)
{
    return count + 8 - count % 8;
}

static uint64_t body_bytes(enum wire_tag tag, uint64_t count)
{
    switch (tag) {
    case WIRE_REAL:
    case WIRE_LOGICAL:
        return 8 * count;
    case WIRE_COMPLEX:
        return 16 * count;
    case WIRE_TEXT:
        return text_bytes(count);
    default:
        return 0;
    }
}

/* The product of the dimensions, or more than WIRE_MAX_COUNT if those other than zero come to more. */
static uint64_t count_of(size_t rank, const uint64_t *shape)
{
    uint64_t product = 1;
    int empty = 0;
    for (size_t i = 0; i < rank; i++) {
        if (shape[i] == 0)
            empty = 1;
        else if (shape[i] > WIRE_MAX_COUNT || (product *= shape[i]) > WIRE_MAX_COUNT)
            return WIRE_MAX_COUNT + 1;
    }
    return empty ? 0 : product;
}

void wire_clear(wire_buffer *buffer)
{
    if (buffer->capacity > KEPT_BYTES) {
        free(buffer->data);
        buffer->data = NULL;
        buffer->capacity = 0;
    }
    buffer->length = 0;
    buffer->fault = NULL;
}

void *wire_extend(wire_buffer *buffer, uint64_t bytes)
{
    if (bytes > WIRE_MAX_BYTES - buffer->length)
        fail(buffer, TOO_LARGE);
    if (buffer->fault)
        return NULL;
    uint64_t needed = buffer->length + bytes;
    if (needed > buffer->capacity || !buffer->data) {
        uint64_t capacity = needed + needed / 4 + 4096;
        char *data = capacity == (size_t)capacity ? realloc(buffer->data, (size_t)capacity) : NULL;
        if (!data) {
            fail(buffer, "there is not enough memory for the message");
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = (size_t)capacity;
    }
    buffer->length = (size_t)needed;
    return buffer->data + (needed - bytes);
}

int wire_may_nest(wire_buffer *buffer, int depth)
{
    if (depth > WIRE_MAX_DEPTH)
        fail(buffer, "the arguments are nested more than 32 deep");
    return !buffer->fault;
}

void wire_put_head(wire_buffer *buffer, enum wire_tag tag, size_t rank, const uint64_t *shape)
{
    if (rank > WIRE_MAX_RANK)
        fail(buffer, "an array has more than 32 dimensions");
    uint32_t *head = wire_extend(buffer, 8 + 8 * (uint64_t)rank);
    if (!head)
        return;
    head[0] = tag;
    head[1] = (uint32_t)rank;
    if (rank)
        memcpy(head + 2, shape, 8 * rank);
}

void wire_put_count(wire_buffer *buffer, enum wire_tag tag, uint64_t count)
{
    wire_put_head(buffer, tag, 1, &count);
}

void wire_put_text(wire_buffer *buffer, enum wire_tag tag, const char *text)
{
    size_t count = strlen(text);
    wire_put_count(buffer, tag, count);
    char *body = wire_extend(buffer, text_bytes(count));
    if (!body)
        return;
    memcpy(body, text, count);
    memset(body + count, 0, text_bytes(count) - count);
}

double *wire_put_array(wire_buffer *buffer, enum wire_tag tag, size_t rank, const uint64_t *shape)
{
    wire_put_head(buffer, tag, rank, shape);
    return buffer->fault ? NULL : wire_extend(buffer, body_bytes(tag, count_of(rank, shape)));
}

wire_value wire_next(const char **cursor)
{
    const uint32_t *head = (const uint32_t *)*cursor;
    wire_value value;
    value.tag = (enum wire_tag)head[0];
    value.rank = head[1];
    value.shape = (const uint64_t *)(head + 2);
    value.count = (size_t)count_of(value.rank, value.shape);
    value.numbers = (const double *)(value.shape + value.rank);
    value.text = (const char *)value.numbers;
    *cursor = value.text + body_bytes(value.tag, value.count);
    return value;
}

/* Step past one value if it is sound and ends by `end`. A field's name must be text. */
static int skip(const char **cursor, const char *end, int depth, int is_name)
{
    uint64_t left = (uint64_t)(end - *cursor);
    if (depth > WIRE_MAX_DEPTH || left < 8)
        return 0;
    const uint32_t *head = (const uint32_t *)*cursor;
    uint32_t tag = head[0], rank = head[1];
    if (tag > WIRE_STRUCT || (is_name && tag != WIRE_TEXT) || rank > WIRE_MAX_RANK || left - 8 < 8 * rank)
        return 0;
    if ((tag == WIRE_NOTHING && rank != 0) || (tag >= WIRE_TEXT && rank != 1))
        return 0;
    uint64_t count = count_of(rank, (const uint64_t *)(head + 2));
    if (count > WIRE_MAX_COUNT || body_bytes((enum wire_tag)tag, count) > left - 8 - 8 * rank)
        return 0;

    wire_value value = wire_next(cursor);
    if (tag == WIRE_TEXT)
        return memchr(value.text, 0, value.count + 1) == value.text + value.count;
    if (tag == WIRE_LIST || tag == WIRE_STRUCT)
        for (size_t i = 0; i < value.count; i++)
            if ((tag == WIRE_STRUCT && !skip(cursor, end, depth + 1, 1)) || !skip(cursor, end, depth + 1, 0))
                return 0;
    return 1;
}

int wire_is_valid(const char *data, size_t length)
{
    const char *cursor = data;
    return skip(&cursor, data + length, 0, 0) && cursor == data + length;
}
