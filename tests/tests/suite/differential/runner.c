// Makes each run of a batch in a process of its own. The batch defines `run` and `runs`.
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
    dprintf(1, "value %lu\n", value);
}

int main(void) {
    dup2(1, 2);
    for (int number = 0; number < runs; number++) {
        int status;
        if (fork() == 0) {
            setrlimit(RLIMIT_CPU, &(struct rlimit){1, 1});
            run(number);
            _exit(0);
        }
        wait(&status);
        dprintf(1, "\n%s\nend of run\n", WIFSIGNALED(status) ? "killed" : WEXITSTATUS(status) ? "failed" : "returned");
    }
}
