//! The scapegoating search on its own, with a case for each of its mechanisms.

use goatherd_tests::{Scratch, repository};
use rayon::prelude::*;
use std::fs;

fn status(source: &str) -> i32 {
    let prove = "goatherd prove a.c --jobs=1 --timeout 600 --internal-without runs,summaries";
    Scratch::with(&[("a.c", source)]).shell(prove).status
}

#[test]
fn each_way_of_shrinking_and_widening_proves_its_case() {
    let cases = [
        "arrays/duplicate_equal",                   // an allocation lined up by its end
        "strings/strcat_correct_lengths_add",       // items dropped at different depths of two arrays
        "strings/strncmp_equiv_countdown_vs_index", // a lowered count
        "beyond/skip_rgb_grey",                     // three items dropped together
        "lists/concat_length",                      // counters that wrap
        "lists/prepend_shifts",                     // a lag that starts in a later lap
        "lists/reverse_ends",                       // a scapegoat that finishes first
        "lists/ring_add_tail",                      // a link that comes to differ, and the frontier
        "lists/copy_equal",                         // nodes allocated in a loop
        "lists/remove_all_indirect",                // the second node bypassed
        "trees/insert_link_find",                   // a choice of field
        "beyond/recursive_list_length",             // a shifted stack
    ];
    cases.into_par_iter().for_each(|case| {
        let source = fs::read_to_string(repository().join(format!("corpus/{case}.c"))).unwrap();
        assert_eq!(status(&source), 0, "{case}");
    });
}

#[test]
fn a_recursion_that_frees_is_proved_only_in_the_right_order() {
    let harness = |body: &str| {
        format!(
            "#include <stdlib.h>\n\
             struct node {{ struct node *next; }};\n\
             static void destroy(struct node *n) {{ if (n) {{ {body} }} }}\n\
             void test(struct node *list) {{ destroy(list); }}\n"
        )
    };
    assert_eq!(status(&harness("destroy(n->next); free(n);")), 0);
    assert_eq!(status(&harness("free(n); destroy(n->next);")), 3);
}
