/* The host's end of the conversation that ../worker.py describes.
 *
 * No function here waits long, raises an error or calls the host. Each hands back one message, and a
 * loop in the host's own language acts on it and asks for the next. So Ctrl-C, warnings and errors in
 * callbacks all behave as the host's users expect, and the loop's clean-up has only to abandon the call.
 * The client's own failures come back as ERROR messages too.
 */
#ifndef SLRA_CLIENT_H
#define SLRA_CLIENT_H

#include "wire.h"

typedef struct {
    enum wire_kind kind;
    const char *value; /* for wire_next, until the client is next used; NULL while waiting */
} client_message;

/* An empty buffer, in which to write the value that client_call or client_reply will send. */
wire_buffer *client_compose(void);

/* Send a list of a function's name and a list of its arguments. `ticket` names the call from now on. */
client_message client_call(double *ticket);

/* Send the value that a CALLBACK asked for. */
client_message client_reply(double ticket);

client_message client_wait(double ticket);

/* Stop the call, and those within it, if it has not ended. */
void client_abandon(double ticket);

/* Give back the memory of a large message that has been read. */
void client_release(void);

void client_stop(void);

#endif
