/* A way round the socket for small messages, in memory that the host and the worker share. The system calls of
 * an exchange take longer than a small problem does. Only Linux has it; the socket always serves.
 *
 * A receiver opens its slot only while it spins, and for one message, which it names by its number. So nothing
 * is left for one that sleeps, and nothing overtakes a message that is still in the socket. */
#ifndef SLRA_MAILBOX_H
#define SLRA_MAILBOX_H

#include <stdint.h>
#include <string.h>

enum { MAILBOX_BYTES = 1 << 15, MAILBOX_DESCRIPTOR = 4 };
enum { MAILBOX_CLOSED, MAILBOX_FULL, MAILBOX_OPEN /* plus the number of messages so far */ };

typedef struct {
    uint64_t state, length;
    char data[MAILBOX_BYTES];
} mailbox_slot;

typedef struct {
    mailbox_slot to_worker, to_host;
} mailbox;

#ifdef __linux__
#define MAILBOX_READ(slot) __atomic_load_n(&(slot)->state, __ATOMIC_ACQUIRE)
#define MAILBOX_WRITE(slot, value) __atomic_store_n(&(slot)->state, value, __ATOMIC_RELEASE)
#define MAILBOX_CHANGE(slot, from, to) __sync_bool_compare_and_swap(&(slot)->state, from, to)
#else
#define MAILBOX_READ(slot) ((void)(slot), (uint64_t)MAILBOX_CLOSED)
#define MAILBOX_WRITE(slot, value) ((void)(slot), (void)(value))
#define MAILBOX_CHANGE(slot, from, to) ((void)(slot), (void)(from), (void)(to), 0)
#endif

static inline void mailbox_open(mailbox_slot *slot, uint64_t received)
{
    MAILBOX_WRITE(slot, MAILBOX_OPEN + received);
}

static inline int mailbox_is_full(mailbox_slot *slot)
{
    return MAILBOX_READ(slot) == MAILBOX_FULL;
}

/* Within a few microseconds, after which the receiver should look at the socket and let others run. */
static inline int mailbox_fills_soon(mailbox_slot *slot)
{
    for (int look = 0; look < 10000; look++)
        if (mailbox_is_full(slot))
            return 1;
    return 0;
}

/* Returns whether a message came. It stays until the slot is opened again. */
static inline int mailbox_close(mailbox_slot *slot, uint64_t received)
{
    return !MAILBOX_CHANGE(slot, MAILBOX_OPEN + received, MAILBOX_CLOSED) && mailbox_is_full(slot) &&
           slot->length <= MAILBOX_BYTES;
}

/* Returns whether the message, in two parts, was delivered. If not it must go by the socket. */
static inline int mailbox_post(mailbox_slot *slot, uint64_t sent, const void *head, size_t head_length,
                               const void *rest, size_t rest_length)
{
    if (head_length + rest_length > MAILBOX_BYTES || MAILBOX_READ(slot) != MAILBOX_OPEN + sent)
        return 0;
    memcpy(slot->data, head, head_length);
    if (rest_length)
        memcpy(slot->data + head_length, rest, rest_length);
    slot->length = head_length + rest_length;
    return MAILBOX_CHANGE(slot, MAILBOX_OPEN + sent, MAILBOX_FULL);
}

#endif
