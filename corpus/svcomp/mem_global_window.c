// expect: safe
// flags: --entry main --malloc-never-fails
// Neighbour differences over a large global array.
extern int __VERIFIER_nondet_int();
#define N 100000

int samples[N];
int deltas[N];

void fill() {
    for (int i = 0; i < N; i++)
        samples[i] = __VERIFIER_nondet_int() % 1000;
}

int main() {
    fill();
    for (int i = 0; i < N - 1; i++)
        deltas[i] = samples[i + 1] - samples[i];
    return 0;
}
