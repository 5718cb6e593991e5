//! `goatherd inspect`.

use crate::samples::{SAFE, snapshot};
use goatherd_format::{Certificate, Rule};
use goatherd_tests::{Scratch, has_tool};

fn proved(name: &str, source: &str, without: &str) -> Scratch {
    let scratch = Scratch::with(&[(name, source)]);
    scratch.run("goatherd", ["prove", name, "-o", "a.herd", "--internal-without", without]).expect(0);
    scratch
}

/// With no loop there is one proof, so this does not change with the search.
#[test]
fn the_views_of_a_proof_without_herds() {
    let scratch = proved("a.c", "void test(int *p) {\n    if (p)\n        *p = 0;\n}\n", "scapegoats");
    let lines = [
        "goatherd inspect a.herd | sed -E 's/[0-9a-f]{64}/HASH/; s/[0-9]+ rules/N rules/'",
        "goatherd inspect a.herd --dot",
        "goatherd inspect a.herd --source",
    ];
    snapshot!("views", lines.map(|line| scratch.shell(line).expect(0).to_string()).join("\n"));
}

#[test]
fn the_text_has_the_claim_the_hashes_and_the_names_of_the_source() {
    let scratch = proved("clear.c", SAFE, "scapegoats");
    let certificate = Certificate::decode(&scratch.read("a.herd")).unwrap();
    let run = scratch.shell("rm clear.c && goatherd inspect a.herd").expect(0).says("no call of `test`");
    let run = run.says(&certificate.hash().to_string()).says(&certificate.program_hash.to_string());
    run.says("at clear.c:4 in clear").says("input.n_items").says("the entry returns");
}

#[test]
fn the_text_says_what_a_scapegoat_dropped_and_where_it_is_blamed() {
    let run = proved("clear.c", SAFE, "summaries").shell("goatherd inspect a.herd").expect(0);
    let run =
        run.says("a scapegoat without the first item of `input.items`").says("input.n_items' = input.n_items@0 - 1");
    run.says("blames scapegoat 1: for it, an assertion fails at clear.c:11");
}

#[test]
fn the_graph_has_a_node_for_each_herd_and_an_edge_for_each_cover() {
    let scratch = proved("clear.c", SAFE, "scapegoats");
    let proof = Certificate::decode(&scratch.read("a.herd")).unwrap().proof;
    let dot = scratch.shell("goatherd inspect --dot a.herd").expect(0).stdout;
    assert_eq!(dot.matches("[label=").count(), 1 + proof.herds.len());
    let derivations = [&proof.coverage].into_iter().chain(proof.herds.iter().map(|(_, rules)| rules));
    for (from, rules) in derivations.enumerate() {
        for rule in rules {
            if let Rule::Cover { herd, .. } = rule {
                assert!(dot.contains(&format!("n{from} -> n{};", herd.0 + 1)), "{dot}");
            }
        }
    }
}

#[test]
fn the_page_loads_nothing_and_keeps_the_source_as_text() {
    let source =
        SAFE.replace("    clear(input", "    char *text = \"</pre><script>alert(1)</script>\";\n    clear(input");
    let scratch = proved("<img src=x>\".c", &source, "scapegoats");
    scratch.shell("goatherd inspect --html a.herd -o page.html").expect(0);
    let page = String::from_utf8(scratch.read("page.html")).unwrap();
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("&lt;img src=x&gt;"));
    assert_eq!(page.matches("<script").count(), 1);
    assert!(!page.contains("<img") && !page.contains("http:") && !page.contains("https:") && !page.contains("<link"));
    assert!(page.contains("<i>5</i>        items[i] = 0;"), "{page}");
}

#[test]
fn another_solver_confirms_the_export() {
    if !has_tool("z3") {
        return;
    }
    let answers =
        proved("clear.c", SAFE, "scapegoats").shell("goatherd inspect --smt2 a.herd | z3 -in").expect(0).stdout;
    assert!(!answers.is_empty() && answers.lines().all(|answer| answer == "unsat"), "{answers}");
}

#[test]
fn an_invalid_proof_is_not_shown() {
    let scratch = proved("clear.c", SAFE, "scapegoats");
    let mut certificate = Certificate::decode(&scratch.read("a.herd")).unwrap();
    certificate.proof.coverage.clear();
    scratch.write("b.herd", certificate.encode());
    for view in ["", "--dot", "--html"] {
        assert_eq!(scratch.shell(&format!("goatherd inspect b.herd {view}")).expect(2).says("is invalid").stdout, "");
    }
    scratch.shell("goatherd inspect clear.c").expect(2).says("does not start like a Goatherd certificate");
}
