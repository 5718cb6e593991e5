// The models of the string functions.
void test(int which) {
    const char *text = "ab";
    char buffer[6] = "x", *copy;
    switch (which) {
    case 0: __VERIFIER_assert(strlen(text) == 2); break;
    case 1: __VERIFIER_assert(strnlen(text, 1) == 1); break;
    case 2: __VERIFIER_assert(strcmp(text, "ac") < 0); break;
    case 3: __VERIFIER_assert(strncmp(text, "ac", 1) == 0); break;
    case 4: __VERIFIER_assert(strchr(text, 'b') == text + 1); break;
    case 5: __VERIFIER_assert(strrchr(text, 'a') == text); break;
    case 6: __VERIFIER_assert(strspn(text, "a") <= 2); break;
    case 7: __VERIFIER_assert(strcspn(text, "b") <= 2); break;
    case 8: strpbrk(text, "b"); break;
    case 9: strstr(text, "b"); break;
    case 10: __VERIFIER_assert(stpcpy(buffer, text) == buffer + 2); break;
    case 11: __VERIFIER_assert(strcpy(buffer, text)[1] == 'b'); break;
    case 12: __VERIFIER_assert(strncpy(buffer, text, 4)[3] == 0); break;
    case 13: __VERIFIER_assert(strcat(buffer, text)[2] == 'b'); break;
    case 14: __VERIFIER_assert(strncat(buffer, text, 1)[2] == 0); break;
    case 15: copy = strdup(text); free(copy); break;
    case 16: copy = strndup(text, 1); free(copy); break;
    }
}
