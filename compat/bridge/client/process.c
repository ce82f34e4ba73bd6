#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "installed.h" /* the INSTALLED_ settings, written by ../build.py */

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#endif

#define WORKER_DESCRIPTOR 3

/* Close what else the host had open, such as the pipes of R's forks, before any library opens its own.
 * The host's PYTHONPATH may be for another Python, so it is searched last. */
static char PROGRAM[] = "import os, sys; os.closerange(int(sys.argv[2]), 65536); "
                        "split = lambda path: [*filter(None, path.split(os.pathsep))]; "
                        "sys.path = split(sys.argv[1]) + sys.path + split(os.getenv('PYTHONPATH', '')); "
                        "from slra_cy.compat.bridge.worker import main; main()";

static const char *chosen_python(void)
{
    const char *python = getenv("SLRA_PYTHON");
    return python && *python ? python : NULL;
}

const char *process_python(void)
{
    return chosen_python() ? chosen_python() : INSTALLED_PYTHON;
}

/* The host's environment, without the settings that would load the host's libraries into Python. */
static char **worker_environment(void)
{
    static const char *const dropped[] = {"LD_LIBRARY_PATH=", "LD_PRELOAD=", "DYLD_"};
    static char library_path[] = "LD_LIBRARY_PATH=" INSTALLED_LIBRARY_PATH;
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **environment = calloc(count + 2, sizeof *environment);
    if (!environment)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        int keep = 1;
        for (size_t j = 0; j < sizeof dropped / sizeof *dropped; j++)
            keep = keep && strncmp(environ[i], dropped[j], strlen(dropped[j])) != 0;
        if (keep)
            environment[kept++] = environ[i];
    }
    if (!chosen_python() && sizeof INSTALLED_LIBRARY_PATH > 1)
        environment[kept] = library_path;
    return environment;
}

/* In its own process group, the worker hears of Ctrl-C only from the client. */
static int spawn(pid_t *pid, int socket, int memory)
{
    char *path = chosen_python() ? "" : INSTALLED_PYTHON_PATH;
    char *arguments[] = {(char *)process_python(), "-E", "-P", "-c", PROGRAM, path, memory < 0 ? "4" : "5", NULL};
    char **environment = worker_environment();
    if (!environment)
        return ENOMEM;

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, socket, WORKER_DESCRIPTOR);
    if (memory >= 0)
        posix_spawn_file_actions_adddup2(&files, memory, MAILBOX_DESCRIPTOR);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);

    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setpgroup(&attributes, 0);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);

    int error = posix_spawnp(pid, arguments[0], &files, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    free(environment);
    return error;
}

/* Move a descriptor clear of the standard ones and the worker's, and keep it from other children. */
static int set_aside(int descriptor)
{
    int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, MAILBOX_DESCRIPTOR + 1);
    close(descriptor);
    return moved;
}

/* A new mailbox and its descriptor; or NULL and -1. */
static mailbox *share_memory(int *descriptor)
{
    void *memory = MAP_FAILED;
    *descriptor = -1;
#if defined(__linux__) && defined(MFD_CLOEXEC)
    *descriptor = set_aside(memfd_create("slra-cy", MFD_CLOEXEC));
    if (*descriptor >= 0 && ftruncate(*descriptor, sizeof(mailbox)) == 0)
        memory = mmap(NULL, sizeof(mailbox), PROT_READ | PROT_WRITE, MAP_SHARED, *descriptor, 0);
    if (memory == MAP_FAILED && *descriptor >= 0) {
        close(*descriptor);
        *descriptor = -1;
    }
#endif
    return memory == MAP_FAILED ? NULL : memory;
}

static void unshare_memory(worker_process *worker)
{
    if (worker->shared)
        munmap(worker->shared, sizeof(mailbox));
    worker->shared = NULL;
}

int process_start(worker_process *worker)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return errno;
#ifdef SO_NOSIGPIPE
    setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
    int ours = set_aside(ends[0]), theirs = set_aside(ends[1]);
    pid_t pid = 0;
    int memory;
    worker->shared = share_memory(&memory);
    worker->sent = worker->received = 0;
    int error = ours < 0 || theirs < 0 ? EMFILE : spawn(&pid, theirs, memory);
    close(theirs);
    if (memory >= 0)
        close(memory);
    if (error) {
        unshare_memory(worker);
        close(ours);
        return error;
    }
    worker->pid = pid;
    worker->owner = getpid();
    worker->socket = ours;
    return 0;
}

void process_interrupt(const worker_process *worker)
{
    siginfo_t state;
    if (waitid(P_PID, (id_t)worker->pid, &state, WEXITED | WNOHANG | WNOWAIT) == 0) /* still our child */
        kill(worker->pid, SIGINT);
}

void process_stop(worker_process *worker, char *how, size_t size)
{
    pid_t pid = worker->pid, ended = 0;
    int status = 0;
    snprintf(how, size, "ended");
    if (!pid)
        return;
    worker->pid = 0;
    close(worker->socket);
    unshare_memory(worker);
    if (worker->owner != getpid())
        return;

    /* A worker leaves when its socket closes. One that the host has reaped must not be signalled. */
    for (int tries = 0; tries < 200 && (ended = waitpid(pid, &status, WNOHANG)) == 0; tries++)
        poll(NULL, 0, 1);
    if (ended == 0) {
        kill(pid, SIGKILL);
        while ((ended = waitpid(pid, &status, 0)) < 0 && errno == EINTR)
            continue;
    }
    if (ended == pid && WIFSIGNALED(status))
        snprintf(how, size, "was killed by signal %d", WTERMSIG(status));
    else if (ended == pid)
        snprintf(how, size, "exited with status %d", WEXITSTATUS(status));
}
