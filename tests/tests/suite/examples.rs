//! Everything under examples/ works as its comments say.

use goatherd_tests::{Scratch, has_tool, repository};

fn examples() -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.run("cp", ["-R".as_ref(), repository().join("examples/.").as_os_str(), ".".as_ref()]).expect(0);
    scratch.shell("find . -name '*.herd' -delete && rm -rf project/build").expect(0);
    scratch
}

#[test]
fn the_first_example_is_proved_and_its_bug_is_found() {
    let scratch = examples();
    scratch.shell("goatherd prove duplicate.c --deny-vacuous && goatherd-check duplicate.c").expect(0);
    scratch.shell("sed -i 's/length + 1/length/' duplicate.c && goatherd prove duplicate.c").expect(1);
}

/// The engine runs the prover when a file that a harness includes has changed, and only then.
fn follows_dependencies(engine: &str) {
    if !has_tool(engine) {
        return;
    }
    let scratch = examples();
    let proofs =
        |status| scratch.shell(&format!("cd project && {engine}")).expect(status).stdout.matches("proved: ").count();
    // Time stamps may be coarse, so the past is moved rather than waited for.
    let age = || scratch.shell("find . -type f -exec touch -d '1 hour ago' {} +").expect(0);
    age();
    assert_eq!([proofs(0), proofs(0)], [2, 0]);
    scratch.shell("sleep 0.05 && echo '/* More. */' >> project/include/settings.h && sleep 0.05").expect(0);
    assert_eq!([proofs(0), proofs(0)], [2, 0]);
    scratch.shell("goatherd-check project").expect(0);
    scratch.shell("sleep 0.05 && sed -i 's/setting->key = key/setting->key = 0/' project/src/settings.c").expect(0);
    assert_ne!(scratch.shell(&format!("cd project && {engine}")).says("counterexample").status, 0);
}

#[test]
fn make_follows_the_depfiles() {
    follows_dependencies("make");
}

#[test]
fn ninja_follows_the_depfiles() {
    follows_dependencies("ninja");
}

#[test]
fn gnu_parallel_runs_the_shards() {
    if !has_tool("parallel") {
        return;
    }
    examples().shell("cd project && HOME=$PWD ./prove-in-shards.sh 3 --will-cite").expect(0).says("2 of 2 valid");
}

#[test]
fn the_workflow_rechecks_committed_certificates() {
    let scratch = examples();
    let workflow = String::from_utf8(scratch.read("project/github-workflow.yml")).unwrap();
    let last_step = format!("cd project && {}", workflow.rsplit_once("run: ").unwrap().1);
    scratch.shell(&last_step).expect(1);
    scratch.shell("goatherd prove project").expect(0);
    scratch.shell(&last_step).expect(0);
}
