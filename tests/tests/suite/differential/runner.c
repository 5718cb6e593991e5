// Makes each run of a batch in a process of its own, and reports on standard error. The batch defines `run` and `runs`.
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern const int runs;
void run(int number);

const char *__asan_default_options(void) {
    return "detect_leaks=0:symbolize=0:print_legend=0:detect_invalid_pointer_pairs=2:malloc_context_size=0";
}

void observe(unsigned long value) {
    int kept = errno;
    dprintf(2, "\nvalue %lu\n", value);
    errno = kept;
}

void needs(_Bool holds) {
    if (holds) return;
    dprintf(2, "a need is not met\n");
    _exit(1);
}

int main(void) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (int number = 0; number < runs; number++) {
        int status;
        if (fork() == 0) {
            setrlimit(RLIMIT_CPU, &(struct rlimit){1, 1});
            errno = 0;
            run(number);
            _exit(0);
        }
        wait(&status);
        const char *end = WIFEXITED(status)             ? WEXITSTATUS(status) ? "failed" : "returned"
                          : WTERMSIG(status) == SIGKILL ? "killed"
                                                        : "crashed";
        dprintf(2, "\n%s\nend of run\n", end);
    }
}
