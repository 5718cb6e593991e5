// The models of the character tests, as functions and through the table that glibc's macros use.
void test(unsigned char c) {
    __VERIFIER_assert(isalnum('a') && isalpha('Z') && isblank(' ') && iscntrl('\n') && isdigit('0') && isgraph('!'));
    __VERIFIER_assert(islower('a') && isprint(' ') && ispunct('.') && isspace('\t') && isupper('A') && !isxdigit('g'));
    __VERIFIER_assert(tolower(c) != 'A' && toupper(c) != 'a');
    __VERIFIER_assert(((*__ctype_b_loc())[c] & 0x800) == 0 || c <= '9');
}
