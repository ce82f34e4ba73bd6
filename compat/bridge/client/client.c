#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "client.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "process.h"

#ifndef MSG_NOSIGNAL /* Older macOS lacks it, and has the socket's option SO_NOSIGPIPE. */
#define MSG_NOSIGNAL 0
#endif

#define MAX_NESTING 32    /* calls made by callbacks of calls */
#define SPIN_SECONDS 1e-3 /* a small call is answered sooner than a sleeping host could be woken */
#define WAIT_MILLISECONDS 50
#define ABANDON_SECONDS 3.0 /* after which a worker that does not stop is killed */

static worker_process worker;
static int has_answered; /* whether this worker got as far as sending a message */
static wire_buffer outbox, inbox;

static double last_ticket;
static double open_calls[MAX_NESTING]; /* their tickets, the innermost last */
static int nesting;
static int owes_reply; /* the innermost call is waiting on a callback */

static const client_message WAITING = {WIRE_WAITING, NULL};

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static client_message failure(const char *identifier, const char *format, ...)
{
    static uint64_t storage[1024]; /* so that a lack of memory can be reported */
    wire_buffer report = {(char *)storage, 0, sizeof storage, NULL};
    char text[sizeof storage / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    wire_put_count(&report, WIRE_STRUCT, 2);
    wire_put_text(&report, WIRE_TEXT, "identifier");
    wire_put_text(&report, WIRE_TEXT, identifier);
    wire_put_text(&report, WIRE_TEXT, "message");
    wire_put_text(&report, WIRE_TEXT, text);
    return (client_message){WIRE_ERROR, report.data};
}

/* End the worker, and explain. Without a `cause`, it is the worker that broke off. */
static client_message lose_worker(const char *cause)
{
    char how[64];
    process_stop(&worker, how, sizeof how);
    nesting = owes_reply = 0;
    if (!has_answered)
        return failure("slra:worker",
                       "the worker process %s before its first answer. It needs a Python that has slra-cy, "
                       "and ran %s. Set SLRA_PYTHON to another, or run `slra-cy install` again",
                       cause ? cause : how, process_python());
    return failure("slra:worker", "the worker process %s, and its objects are lost. The next call starts another",
                   cause ? cause : how);
}

void client_stop(void)
{
    lose_worker(NULL);
}

static int send_all(const void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t sent = send(worker.socket, (const char *)data + done, length - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return 0;
        done += sent > 0 ? (size_t)sent : 0;
    }
    return 1;
}

/* From a message in the mailbox, or if that is NULL from the socket. */
static int receive_all(const mailbox_slot *letter, size_t at, void *data, size_t length)
{
    if (letter)
        return at + length <= letter->length && memcpy(data, letter->data + at, length);
    for (size_t done = 0; done < length;) {
        ssize_t received = recv(worker.socket, (char *)data + done, length - done, 0);
        if (received == 0 || (received < 0 && errno != EINTR))
            return 0;
        done += received > 0 ? (size_t)received : 0;
    }
    return 1;
}

static int send_message(enum wire_kind kind, const char *body, size_t length)
{
    uint64_t header[2] = {kind, length};
    char whole[4096];
    owes_reply = 0;
    worker.sent++;
    if (worker.shared && mailbox_post(&worker.shared->to_worker, worker.sent - 1, header, sizeof header, body, length))
        return 1;
    if (length && length <= sizeof whole - sizeof header) { /* so that the worker is woken only once */
        memcpy(whole, header, sizeof header);
        memcpy(whole + sizeof header, body, length);
        return send_all(whole, sizeof header + length);
    }
    return send_all(header, sizeof header) && send_all(body, length);
}

static int is_readable(int milliseconds)
{
    struct pollfd request = {worker.socket, POLLIN, 0};
    return poll(&request, 1, milliseconds) > 0;
}

static client_message receive_message(const mailbox_slot *letter)
{
    uint64_t header[2];
    worker.received++;
    if (!receive_all(letter, 0, header, sizeof header))
        return lose_worker(NULL);
    wire_clear(&inbox);
    if (header[0] < WIRE_RESULT || header[0] > WIRE_CALLBACK || header[1] > WIRE_MAX_BYTES)
        return lose_worker("sent a message that is not in the wire format");
    if (!wire_extend(&inbox, header[1]))
        return lose_worker("sent more than there is memory for");
    if (!receive_all(letter, sizeof header, inbox.data, inbox.length))
        return lose_worker(NULL);
    if (!wire_is_valid(inbox.data, inbox.length))
        return lose_worker("sent a message that is not in the wire format");

    enum wire_kind kind = (enum wire_kind)header[0];
    has_answered = 1;
    if (kind == WIRE_RESULT || kind == WIRE_ERROR)
        owes_reply = --nesting > 0;
    else
        owes_reply = kind == WIRE_CALLBACK;
    return (client_message){kind, inbox.data};
}

/* Send what was composed, and look briefly for the answer. */
static client_message exchange(enum wire_kind kind)
{
    int sent = send_message(kind, outbox.data, outbox.length);
    wire_clear(&outbox);
    if (!sent)
        return lose_worker(NULL);
    mailbox_slot *slot = worker.shared ? &worker.shared->to_host : NULL;
    int has_come = 0;
    if (slot)
        mailbox_open(slot, worker.received);
    for (double deadline = now() + SPIN_SECONDS; !(slot && mailbox_fills_soon(slot)); sched_yield())
        if ((has_come = is_readable(0)) || now() > deadline)
            break;
    if (slot && mailbox_close(slot, worker.received))
        return receive_message(slot);
    return has_come ? receive_message(NULL) : WAITING;
}

static void abandon_innermost(void)
{
    double deadline = now() + ABANDON_SECONDS;
    for (int level = nesting; nesting >= level;) {
        if (now() > deadline || (owes_reply && !send_message(WIRE_ABANDON, NULL, 0))) {
            lose_worker(NULL);
            return;
        }
        process_interrupt(&worker);
        if (is_readable(WAIT_MILLISECONDS))
            receive_message(NULL);
    }
}

/* After a fork, the worker and its calls are the parent's. */
static void notice_fork(void)
{
    if (worker.pid && worker.owner != getpid())
        lose_worker(NULL);
}

void client_abandon(double ticket)
{
    notice_fork();
    while (nesting > 0 && open_calls[nesting - 1] >= ticket)
        abandon_innermost();
}

/* Make this call the innermost, if it is still open. */
static int resume(double ticket)
{
    client_abandon(ticket + 1);
    return nesting > 0 && open_calls[nesting - 1] == ticket;
}

static client_message no_such_call(void)
{
    return failure("slra:worker", "the call was cut off: its worker process ended, or another call took its place");
}

wire_buffer *client_compose(void)
{
    wire_clear(&outbox);
    return &outbox;
}

client_message client_call(double *ticket)
{
    *ticket = ++last_ticket;
    notice_fork();
    if (nesting > 0 && !owes_reply) /* Ctrl-C came before the host had set up its clean-up. */
        abandon_innermost();
    if (outbox.fault)
        return failure("slra:wire", "%s", outbox.fault);
    if (nesting == MAX_NESTING)
        return failure("slra:wire", "calls are nested more than %d deep", MAX_NESTING);
    if (!worker.pid) {
        int error = process_start(&worker);
        if (error)
            return failure("slra:worker", "cannot start %s: %s. Set SLRA_PYTHON to a Python that has slra-cy, "
                           "or run `slra-cy install` again", process_python(), strerror(error));
        has_answered = 0;
    }
    open_calls[nesting++] = *ticket;
    return exchange(WIRE_CALL);
}

client_message client_reply(double ticket)
{
    if (!resume(ticket) || !owes_reply)
        return no_such_call();
    if (outbox.fault)
        return failure("slra:wire", "%s", outbox.fault);
    return exchange(WIRE_REPLY);
}

client_message client_wait(double ticket)
{
    if (!resume(ticket))
        return no_such_call();
    return is_readable(WAIT_MILLISECONDS) ? receive_message(NULL) : WAITING;
}

void client_release(void)
{
    wire_clear(&inbox);
}
