// expect: unsafe
// Bug: the token stays on the station that left.
#include <stdbool.h>
#include <stdlib.h>

struct station {
    bool leaving;
    struct station *next;
};

void test(struct station *first)
{
    if (!first)
        return;
    struct station *token = first;
    while (token->next)
        token = token->next;
    token->next = first;

    while (token->next != token) {
        struct station *s = token->next;
        if (s->leaving) {
            token->next = s->next;
            free(s);
            token = s;
        } else {
            s->leaving = true;
            token = s;
        }
    }
    free(token);
}
