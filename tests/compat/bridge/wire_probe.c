/* Reads message bodies, each after its length, and answers each with its length and the body written
 * afresh from what the C reader saw in it; or with a length of 0 if the reader refuses it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

static void copy(const char **cursor, wire_buffer *out)
{
    wire_value value = wire_next(cursor);
    if (value.tag == WIRE_TEXT) {
        wire_put_text(out, WIRE_TEXT, value.text);
    } else if (value.tag == WIRE_LIST || value.tag == WIRE_STRUCT) {
        wire_put_count(out, value.tag, value.count);
        for (size_t i = 0; i < value.count * (value.tag == WIRE_STRUCT ? 2 : 1); i++)
            copy(cursor, out);
    } else if (value.tag == WIRE_NOTHING) {
        wire_put_head(out, WIRE_NOTHING, 0, NULL);
    } else {
        double *numbers = wire_put_array(out, value.tag, value.rank, value.shape);
        memcpy(numbers, value.numbers, value.count * (value.tag == WIRE_COMPLEX ? 16 : 8));
    }
}

int main(void)
{
    wire_buffer out = {0};
    for (uint64_t length; fread(&length, sizeof length, 1, stdin) == 1;) {
        char *body = malloc(length); /* exactly this long, so that the sanitizer sees any overrun */
        if (fread(body, 1, length, stdin) != length)
            return 1;
        const char *cursor = body;
        wire_clear(&out);
        if (wire_is_valid(body, length))
            copy(&cursor, &out);
        length = out.length;
        fwrite(&length, sizeof length, 1, stdout);
        if (length)
            fwrite(out.data, 1, length, stdout);
        free(body);
    }
    free(out.data);
    return 0;
}
