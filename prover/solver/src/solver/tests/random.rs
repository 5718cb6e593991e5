//! Seeded runs of queries with shared facts, compared with z3. `GOATHERD_SOLVER_SEEDS` makes the runs longer.

use super::{checked, solver};
use goatherd_format::{Operator, Symbol, TermId, Terms};
use goatherd_search::proof::query_to_smtlib;
use std::io::{Seek, Write};
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    Linear,
    Division,
    Wrapping,
    Heap,
    Quantified,
}

struct Generator {
    terms: Terms,
    family: Family,
    state: u64,
    /// Terms come back, as they do in a proof.
    earlier: Vec<TermId>,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn symbol(&mut self) -> TermId {
        let symbol = Symbol(self.below(5) as u32);
        self.terms.symbol(symbol)
    }

    fn integer(&mut self, depth: u8) -> TermId {
        if self.below(3) == 0 && !self.earlier.is_empty() {
            let index = self.below(self.earlier.len());
            return self.earlier[index];
        }
        if depth == 0 || self.below(4) == 0 {
            let constant = self.pick(&[0, 0, 1, 2, -1, 8]);
            return if self.below(5) == 0 { self.terms.constant(constant) } else { self.symbol() };
        }
        let (left, right) = (self.integer(depth - 1), self.integer(depth - 1));
        let term = match (self.family, self.below(6)) {
            (_, 0) => {
                let condition = self.comparison(depth - 1);
                self.terms.ite(condition, left, right)
            }
            (Family::Division, 1 | 2) => {
                let divisor = self.pick(&[2, 3, 4, 8]);
                self.terms.divide(left, divisor)
            }
            (Family::Wrapping, 1..=3) => {
                let (factor, modulus) = (self.pick(&[1, 1, -1, 4]), self.pick(&[1 << 8, 1 << 32, 1 << 32, 1 << 64]));
                let sum = self.terms.sum(0, &[(left, 1), (right, factor)]);
                self.terms.modulo(sum, modulus)
            }
            (Family::Heap | Family::Quantified, 1 | 2) => {
                let map = Symbol(10 + self.below(2) as u32);
                self.terms.apply(map, &[left])
            }
            (Family::Heap, 3) => self.terms.apply(Symbol(12), &[left, right]),
            (Family::Heap, 4) if self.terms.as_constant(left).or(self.terms.as_constant(right)).is_none() => {
                let (left, right) = (self.symbol(), self.symbol());
                self.terms.operation(Operator::Multiply, left, right)
            }
            (Family::Heap | Family::Quantified, _) => {
                let amount = self.pick(&[1, -1]);
                self.terms.offset(left, amount)
            }
            _ => {
                let factors = [1, 1, 1, -1, -1, 2, -2, 3, 4];
                let parts = [(left, self.pick(&factors)), (right, self.pick(&factors))];
                let constant = self.pick(&[0, 0, 1, -1, 2, 5]);
                self.terms.sum(constant, &parts)
            }
        };
        if self.earlier.len() < 8 {
            self.earlier.push(term);
        }
        term
    }

    fn compare(&mut self, left: TermId, right: TermId) -> TermId {
        match self.below(5) {
            0 | 1 => self.terms.equal(left, right),
            2 => self.terms.differ(left, right),
            3 => self.terms.less(left, right),
            _ => self.terms.less_equal(left, right),
        }
    }

    fn comparison(&mut self, depth: u8) -> TermId {
        let (left, right) = (self.integer(depth), self.integer(depth));
        self.compare(left, right)
    }

    fn formula(&mut self, depth: u8) -> TermId {
        if depth == 0 || self.below(2) == 0 {
            return self.comparison(2);
        }
        let parts = [self.formula(depth - 1), self.formula(depth - 1)];
        if self.below(3) == 0 { self.terms.all(&parts) } else { self.terms.any(&parts) }
    }

    /// A property of a range of one or two arrays.
    fn quantified(&mut self) -> TermId {
        let (index, low, high) = (self.terms.argument(0), self.symbol(), self.symbol());
        let (cell, other) = (self.terms.apply(Symbol(10), &[index]), self.terms.apply(Symbol(11), &[index]));
        let scalar = self.symbol();
        let (left, right) = self.pick(&[(cell, other), (cell, scalar), (other, scalar), (cell, index)]);
        let parts = [self.terms.less(index, low), self.terms.less_equal(high, index), self.compare(left, right)];
        self.terms.any(&parts)
    }

    fn fact(&mut self) -> TermId {
        if self.family == Family::Quantified && self.below(3) == 0 { self.quantified() } else { self.formula(2) }
    }
}

/// Each query as a script, with whether it was proved.
fn run(family: Family, seed: u64) -> Vec<(String, bool)> {
    let mut generator = Generator { terms: Terms::default(), family, state: seed, earlier: Vec::new() };
    let mut solver = solver();
    let mut facts = Vec::new();
    let mut queries = Vec::new();
    for _ in 0..20 {
        match generator.below(8) {
            0 if !facts.is_empty() => facts.truncate(generator.below(facts.len())),
            1 if !facts.is_empty() => drop(facts.remove(generator.below(facts.len()))),
            _ => facts.push(generator.fact()),
        }
        let goal = if generator.below(6) == 0 { TermId::FALSE } else { generator.formula(1) };
        let terms = &mut generator.terms;
        let proved = checked(&mut solver, terms, &facts, goal);
        queries.push((query_to_smtlib(terms, &facts, goal), proved));
        if let Some(model) = solver.model(terms, &facts).unwrap() {
            assert!(
                !proved || goal != TermId::FALSE || family == Family::Quantified,
                "seed {seed}: refuted, with a model"
            );
            let mut ground = facts.iter().filter(|&&fact| terms.arity(fact) == 0);
            assert!(
                family == Family::Heap || ground.all(|&fact| model.holds(terms, fact)),
                "seed {seed}: a wrong model"
            );
        }
        if proved && goal == TermId::FALSE {
            facts.pop();
        }
    }
    assert_eq!(generator.terms.fault(), None, "seed {seed}");
    queries
}

/// One answer for each script, or `None` without z3.
fn ask_z3(scripts: &[&str]) -> Option<Vec<String>> {
    let mut input = tempfile::tempfile().unwrap();
    for script in scripts {
        // The logic cannot be set twice, and resetting z3 is slow.
        writeln!(input, "(push)\n{}(pop)", script.replace("(set-logic UFLIA)", "")).unwrap();
    }
    input.rewind().unwrap();
    let Ok(output) = Command::new("z3").args(["-in", "-t:100"]).stdin(input).output() else {
        assert!(std::env::var_os("CI").is_none(), "z3 must be installed in CI");
        // The test runner would hide what `eprintln!` prints.
        let _ = writeln!(std::io::stderr(), "skipped: comparing refutations needs z3, which is not installed");
        return None;
    };
    Some(String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect())
}

/// Integer reasoning and instantiation are bounded, so some refutations may be missed.
fn compare_with_z3(family: Family, misses_per_thousand: usize) {
    let seeds = std::env::var("GOATHERD_SOLVER_SEEDS").map_or(15, |seeds| seeds.parse().unwrap());
    let queries: Vec<_> = (0..seeds).flat_map(|seed| run(family, seed)).collect();
    let proved = queries.iter().filter(|(_, proved)| *proved).count();
    assert!(proved > queries.len() / 20 && proved < queries.len() * 9 / 10, "{proved} proved: the mix is one-sided");
    let Some(answers) = ask_z3(&queries.iter().map(|(script, _)| script.as_str()).collect::<Vec<_>>()) else { return };
    assert_eq!(answers.len(), queries.len(), "{answers:?}");
    let mut missed = Vec::new();
    for ((script, proved), answer) in queries.iter().zip(answers) {
        assert!(!(*proved && answer == "sat"), "z3 has a model of a refuted query:\n{script}");
        if !proved && answer == "unsat" {
            missed.push(script);
        }
    }
    eprintln!("{family:?}: {} queries, {proved} proved, {} missed", queries.len(), missed.len());
    let smallest = missed.iter().min_by_key(|script| script.len());
    assert!(missed.len() <= proved * misses_per_thousand / 1000, "the smallest miss:\n{}", smallest.unwrap());
}

#[test]
fn linear() {
    compare_with_z3(Family::Linear, 0);
}

#[test]
fn division() {
    compare_with_z3(Family::Division, 10);
}

#[test]
fn wrapping() {
    compare_with_z3(Family::Wrapping, 40);
}

/// This run meets a conflict whose factors are too large for the kernel to replay.
#[test]
fn no_refutation_overflows_in_the_kernel() {
    assert!(run(Family::Wrapping, 24).iter().any(|&(_, proved)| proved));
}

#[test]
fn heap() {
    compare_with_z3(Family::Heap, 0);
}

#[test]
fn quantified() {
    compare_with_z3(Family::Quantified, 0);
}
