/* Starting and ending the worker process. */
#ifndef SLRA_PROCESS_H
#define SLRA_PROCESS_H

#include <stddef.h>
#include <sys/types.h>

#include "mailbox.h"

typedef struct {
    pid_t pid;   /* 0 if there is no worker */
    pid_t owner; /* the process that started it */
    int socket;
    mailbox *shared; /* NULL if there is none */
    uint64_t sent, received; /* messages so far */
} worker_process;

/* SLRA_PYTHON, or else the Python that installed the shim. */
const char *process_python(void);

/* Return 0, or an errno. */
int process_start(worker_process *worker);

void process_interrupt(const worker_process *worker);

/* End the worker, and say in `how` how it ended. A forked host only lets go of its parent's worker. */
void process_stop(worker_process *worker, char *how, size_t size);

#endif
