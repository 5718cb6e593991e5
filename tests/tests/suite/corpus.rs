//! Runs both programs on every case of the corpus. corpus/README.md says how to update the list of misses.

use goatherd_tests::{Case, Expectation, Run, Scratch, corpus, repository};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, fs};

/// Only a case that is lost waits this long, so a slow machine does no harm.
const GENEROUS_SECONDS: &str = "240";
/// For runs that are expected to find nothing, and must find nothing wrong.
const BRIEF_SECONDS: &str = "0.25";
/// What a case gets when the list is made.
const LISTING_SECONDS: &str = "30";
const SLOW: Duration = Duration::from_secs(3);
/// The test stops early, since each lost case may take the generous time.
const MOST_COMPLAINTS: usize = 8;

const LIST_HEADER: &str = "\
# The cases that the tests do not hold to their label. Generated: see README.md.
# miss: the verdict is not reached. slow: it is reached, but only GOATHERD_CORPUS=full waits for it.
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

fn prove(scratch: &Scratch, case: &Case, seconds: &str, without: Option<&str>) -> Run {
    let mut words = vec!["prove", "--format=json", "--jobs=1", "--force", "-o", "case.herd", "--timeout", seconds];
    words.extend(without.into_iter().flat_map(|stages| ["--internal-without", stages]));
    scratch.run("goatherd", words.into_iter().map(OsStr::new).chain([case.path.as_os_str()]))
}

/// Whether the case got the verdict of its label. An error is a wrong verdict, a crash or a rejected certificate.
fn reaches_label(case: &Case, seconds: &str) -> Result<bool, String> {
    let scratch = Scratch::with(&[]);
    let judge = |run: Run, allowed: &[i32]| {
        let is_sound = allowed.contains(&run.status) && !run.stdout.contains(r#""code": "internal""#);
        if is_sound { Ok(run.status) } else { Err(format!("WRONG: {run}")) }
    };
    Ok(match case.expectation {
        Expectation::Safe => {
            let proved = judge(prove(&scratch, case, seconds, None), &[0, 2, 3])? == 0;
            if proved {
                judge(scratch.run("goatherd-check", [case.path.as_os_str(), "case.herd".as_ref()]), &[0])?;
            }
            proved
        }
        Expectation::Unsafe => {
            // A counterexample would spare the search its chance to go wrong, so each runs without the other.
            judge(prove(&scratch, case, BRIEF_SECONDS, Some("runs")), &[2, 3])?;
            judge(prove(&scratch, case, seconds, Some("scapegoats,summaries")), &[1, 2, 3])? == 1
        }
        Expectation::Refused => judge(prove(&scratch, case, seconds, None), &[2, 3])? == 2,
    })
}

fn complaint(case: &Case, standing: Standing, is_full: bool) -> Option<String> {
    let must_hit = standing == Standing::Hit || (standing == Standing::Slow && is_full);
    match reaches_label(case, if must_hit { GENEROUS_SECONDS } else { BRIEF_SECONDS }) {
        Ok(false) if must_hit => Some(format!("LOST: {} is no longer found {:?}", case.name(), case.expectation)),
        Ok(_) => None,
        Err(wrong) => Some(wrong),
    }
}

fn measure(case: &Case) -> (String, Standing) {
    let start = Instant::now();
    let standing = match reaches_label(case, LISTING_SECONDS).unwrap_or_else(|wrong| panic!("{wrong}")) {
        true if start.elapsed() < SLOW => Standing::Hit,
        true => Standing::Slow,
        false => Standing::Miss,
    };
    (case.name(), standing)
}

#[test]
fn no_verdict_is_wrong_and_no_case_is_lost() {
    let mode = env::var("GOATHERD_CORPUS").unwrap_or_default();
    let (mut list, mut cases) = (read_list(), corpus());
    let is_gone = |name: &String| cases.iter().all(|case| case.name() != *name);
    let gone: Vec<String> = list.keys().filter(|&name| is_gone(name)).cloned().collect();
    cases.retain(|case| !case.lacks_upstream);
    assert!(cases.len() > 250, "the corpus was not found");
    // The build is not part of any case's time.
    goatherd_tests::program("goatherd");
    if mode == "update" {
        list.retain(|name, _| !gone.contains(name));
        list.extend(cases.par_iter().with_max_len(1).map(measure).collect::<Vec<_>>());
        return write_list(&list);
    }
    assert!(gone.is_empty(), "misses.txt names cases that are gone: {gone:?}");
    let standing = |case: &Case| list.get(&case.name()).copied().unwrap_or(Standing::Hit);
    let complaints =
        cases.par_iter().with_max_len(1).filter_map(|case| complaint(case, standing(case), mode == "full"));
    let complaints: Vec<String> = complaints.take_any(MOST_COMPLAINTS).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn certificates_have_the_same_bytes_on_any_number_of_threads() {
    const EVERY: usize = 16;
    let list = read_list();
    let is_quick =
        |case: &Case| case.expectation == Expectation::Safe && !case.lacks_upstream && !list.contains_key(&case.name());
    for case in corpus().into_iter().filter(is_quick).step_by(EVERY) {
        let certificates = ["--jobs=1", "--jobs=2", "--jobs=7"].map(|jobs| {
            let scratch = Scratch::with(&[]);
            let words = ["prove", jobs, "--timeout", GENEROUS_SECONDS, "-o", "case.herd"].map(OsStr::new);
            scratch.run("goatherd", words.into_iter().chain([case.path.as_os_str()])).expect(0);
            scratch.read("case.herd")
        });
        assert!(certificates.iter().all(|bytes| *bytes == certificates[0]), "{} depends on --jobs", case.name());
    }
}
