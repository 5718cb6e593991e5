//! Runs both programs on every case of the corpus. corpus/README.md says how to update the list of misses.

use goatherd_tests::{Case, Expectation, Run, Scratch, corpus, repository, runnable};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::PathBuf;
use std::{env, fs};

/// The limits are on work, which is the same on every machine. A million units take about a tenth of a second.
const QUICK_WORK: u64 = 15_000_000;
const SLOW_WORK: u64 = 300_000_000;
/// A listed case may become this many times dearer before it counts as lost.
const SLACK: u64 = 3;
/// For a search that is expected to find nothing, and must find nothing wrong.
const BRIEF_WORK: u64 = 1_500_000;
/// Only there so that a hang ends.
const TIMEOUT: &str = "--timeout=900";
/// The test stops early, since each lost case takes its whole limit.
const MOST_COMPLAINTS: usize = 8;

const LIST_HEADER: &str = "\
# The cases that the tests do not hold to their label. Generated: see README.md.
# miss: the verdict is not known to be reached. slow: it is reached, but only GOATHERD_CORPUS=full waits for it.
";

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Hit,
    Slow,
    Miss,
}

fn list_path() -> PathBuf {
    repository().join("corpus/misses.txt")
}

fn read_list() -> BTreeMap<String, Standing> {
    let text = fs::read_to_string(list_path()).unwrap();
    let entry = |line: &str| match line.split_once(' ') {
        Some(("miss", name)) => (name.to_owned(), Standing::Miss),
        Some(("slow", name)) => (name.to_owned(), Standing::Slow),
        _ => panic!("bad line in misses.txt: {line}"),
    };
    text.lines().filter(|line| !line.starts_with('#')).map(entry).collect()
}

fn write_list(list: &BTreeMap<String, Standing>) {
    let lines = list.iter().filter_map(|(name, standing)| match standing {
        Standing::Hit => None,
        Standing::Slow => Some(format!("slow {name}\n")),
        Standing::Miss => Some(format!("miss {name}\n")),
    });
    fs::write(list_path(), LIST_HEADER.to_owned() + &lines.collect::<String>()).unwrap();
}

/// The status of the prover. An error is one that is not allowed, or a bug that the prover has noticed in itself.
fn prove(scratch: &Scratch, case: &Case, flags: &[&str], allowed: &[i32]) -> Result<i32, String> {
    let words = ["prove", "--format=json", "--jobs=1", "-o", "case.herd", TIMEOUT].iter().chain(flags);
    judge(scratch.run("goatherd", words.map(OsStr::new).chain([case.path.as_os_str()])), allowed)
}

fn judge(run: Run, allowed: &[i32]) -> Result<i32, String> {
    let is_sound = allowed.contains(&run.status) && !run.stdout.contains(r#""code": "internal""#);
    if is_sound { Ok(run.status) } else { Err(format!("WRONG: {run}")) }
}

/// Whether the case gets the verdict of its label. An error is a wrong verdict, a crash or a rejected certificate.
fn reaches_label(case: &Case, work: u64, is_measuring: bool) -> Result<bool, String> {
    let scratch = Scratch::with(&[]);
    let [limit, brief] = [work, BRIEF_WORK].map(|work| format!("--internal-work={work}"));
    // When the search gives up, the long hunt for a counterexample follows. A missed case is not worth its seconds.
    let hunt = if work == BRIEF_WORK { "--timeout=0.3" } else { TIMEOUT };
    // Measuring needs no hunt, and a search that takes a minute for so little work is not quick.
    let patience = if work == QUICK_WORK { "--timeout=60" } else { TIMEOUT };
    let for_safe_case =
        if is_measuring { vec![&limit, patience, "--internal-without=runs"] } else { vec![limit.as_str(), hunt] };
    Ok(match case.expectation {
        Expectation::Safe => {
            let proved = prove(&scratch, case, &for_safe_case, &[0, 2, 3])? == 0;
            if proved {
                judge(scratch.run("goatherd-check", [case.path.as_os_str(), "case.herd".as_ref()]), &[0])?;
            }
            proved
        }
        Expectation::Unsafe => {
            // A counterexample would spare the search its chance to go wrong, so each runs without the other.
            prove(&scratch, case, &["--internal-without=runs", &brief], &[2, 3])?;
            prove(&scratch, case, &["--internal-without=scapegoats,summaries", hunt], &[1, 2, 3])? == 1
        }
        Expectation::Refused => prove(&scratch, case, &[&brief], &[2, 3])? == 2,
    })
}

fn complaint(case: &Case, standing: Standing, is_full: bool) -> Option<String> {
    let promised = match standing {
        Standing::Hit => Some(SLACK * QUICK_WORK),
        Standing::Slow if is_full => Some(SLACK * SLOW_WORK),
        Standing::Slow | Standing::Miss => None,
    };
    match reaches_label(case, promised.unwrap_or(BRIEF_WORK), false) {
        Ok(false) if promised.is_some() => {
            Some(format!("LOST: {} is no longer found {:?}", case.name(), case.expectation))
        }
        Ok(_) => None,
        Err(wrong) => Some(wrong),
    }
}

/// Only a full update finds out which of the cases that are not quick are slow; another takes the list's word.
fn measure(case: &Case, listed: Standing, is_full: bool) -> Standing {
    let within = |work| reaches_label(case, work, true).unwrap_or_else(|wrong| panic!("{wrong}"));
    let is_slow = || if is_full { within(SLOW_WORK) } else { listed == Standing::Slow };
    match within(QUICK_WORK) {
        true => Standing::Hit,
        false if case.expectation == Expectation::Safe && is_slow() => Standing::Slow,
        false => Standing::Miss,
    }
}

/// The cases that can run here, or those of them that `GOATHERD_CASES` picks.
fn selected_cases() -> Vec<Case> {
    let part = env::var("GOATHERD_CASES").unwrap_or_default();
    let mut cases = corpus();
    cases.retain(|case| case.name().contains(&part));
    assert!(!cases.is_empty(), "no case has `{part}` in its name");
    runnable(cases)
}

#[test]
fn no_verdict_is_wrong_and_no_case_is_lost() {
    let mode = env::var("GOATHERD_CORPUS").unwrap_or_default();
    assert!(["", "full", "update", "full-update"].contains(&mode.as_str()), "see corpus/README.md for the modes");
    let is_full = mode.starts_with("full");
    let names: BTreeSet<String> = corpus().iter().map(Case::name).collect();
    let (mut list, gone): (BTreeMap<_, _>, _) = read_list().into_iter().partition(|(name, _)| names.contains(name));
    let standing = |case: &Case| list.get(&case.name()).copied().unwrap_or(Standing::Hit);
    let cases = selected_cases().into_par_iter().with_max_len(1);
    if mode.ends_with("update") {
        let measured: Vec<_> = cases.map(|case| (case.name(), measure(&case, standing(&case), is_full))).collect();
        list.extend(measured);
        return write_list(&list);
    }
    assert!(gone.is_empty(), "misses.txt names cases that are gone: {:?}", gone.keys());
    let complaints = cases.filter_map(|case| complaint(&case, standing(&case), is_full));
    let complaints: Vec<String> = complaints.take_any(MOST_COMPLAINTS).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn certificates_have_the_same_bytes_on_any_number_of_threads() {
    const EVERY: usize = 16;
    let list = read_list();
    let is_quick = |case: &Case| case.expectation == Expectation::Safe && !list.contains_key(&case.name());
    for case in selected_cases().into_iter().filter(is_quick).step_by(EVERY) {
        let certificates = ["--jobs=1", "--jobs=2", "--jobs=7"].map(|jobs| {
            let scratch = Scratch::with(&[]);
            let words = ["prove", jobs, TIMEOUT, "-o", "case.herd"].map(OsStr::new);
            scratch.run("goatherd", words.into_iter().chain([case.path.as_os_str()])).expect(0);
            scratch.read("case.herd")
        });
        assert!(certificates.iter().all(|bytes| *bytes == certificates[0]), "{} depends on --jobs", case.name());
    }
}
