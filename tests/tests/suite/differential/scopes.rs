//! Programs that declare the same few names over and over, as variables, types, enumerators and tags, in nested scopes
//! and at file scope before and after their uses. Each declaration has its own size or value, which the uses show.

use super::programs::Program;
use super::template::choose;
use fastrand::Rng;
use std::collections::BTreeMap;

const NAMES: [&str; 3] = ["@a", "@b", "@c"];

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// An array of `char`, whose first item is set.
    Array,
    /// The same, declared with `extern`.
    Linked,
    Type,
    Enumerator,
    /// A pointer to the struct with this index.
    Pointer(usize),
}

#[derive(Default)]
struct Scope {
    names: BTreeMap<&'static str, Meaning>,
    /// The index of each struct.
    tags: BTreeMap<&'static str, usize>,
}

struct Scopes {
    rng: Rng,
    text: String,
    scopes: Vec<Scope>,
    /// By the index of a struct.
    is_complete: Vec<bool>,
    /// What each name means at file scope, sooner or later.
    at_file_scope: [Meaning; 3],
    count: usize,
}

pub fn generate(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let at_file_scope = NAMES.map(|_| [Meaning::Linked, Meaning::Type, Meaning::Enumerator][rng.usize(..3)]);
    let scopes = vec![Scope::default()];
    let mut scopes = Scopes { rng, text: String::new(), scopes, is_complete: Vec::new(), at_file_scope, count: 1 };
    let mut calls = String::new();
    for function in 0..3 {
        for name in 0..NAMES.len() {
            if scopes.rng.u8(..3) == 0 {
                scopes.define_at_file_scope(name);
            }
        }
        calls += &scopes.function(function);
    }
    scopes.text += &format!("void @test(void) {{ {calls}}}\n");
    (0..NAMES.len()).for_each(|name| scopes.define_at_file_scope(name));
    Program { text: choose(&scopes.text, &mut scopes.rng), parameters: Vec::new() }
}

impl Scopes {
    fn line(&mut self, text: String) {
        self.text += &text;
        self.text.push('\n');
    }

    /// A number that no other declaration has.
    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn innermost(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("there is a file scope")
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name).copied())
    }

    fn tag(&self, name: &str) -> Option<usize> {
        self.scopes.iter().rev().find_map(|scope| scope.tags.get(name).copied())
    }

    /// The struct that has this tag in the innermost scope, which is new if there was none.
    fn own_tag(&mut self, name: &'static str) -> usize {
        self.is_complete.push(false);
        let new = self.is_complete.len() - 1;
        *self.innermost().tags.entry(name).or_insert(new)
    }

    fn define_at_file_scope(&mut self, index: usize) {
        let (name, meaning) = (NAMES[index], self.at_file_scope[index]);
        self.define_tag(name);
        if self.meaning(name).is_none() {
            match meaning {
                Meaning::Linked => self.line(format!("char {name}[{}] = {{{}}};", 200 + index, 100 + index)),
                _ => return self.declare(name, meaning),
            }
            self.innermost().names.insert(name, meaning);
        }
    }

    fn define_tag(&mut self, name: &'static str) {
        let (tag, size) = (self.own_tag(name), self.fresh());
        if !std::mem::replace(&mut self.is_complete[tag], true) {
            self.line(format!("struct {name} {{ char {name}[{size}]; }};"));
        }
    }

    /// Gives its call.
    fn function(&mut self, number: usize) -> String {
        let [parameter, other] = [(); 2].map(|()| NAMES[self.rng.usize(..NAMES.len())]);
        // The names of a prototype end with it, and so do those of a parameter's own parameters.
        self.line(format!(
            "${{$|typedef int (*@callback)(int {other});$|static void @f{number}(char *{other}, int (*)(int));$}}"
        ));
        self.line(format!("static void @f{number}(char *{parameter}, int (*unused)(int {other})) {{"));
        self.scopes.push(Scope { names: [(parameter, Meaning::Array)].into(), ..Scope::default() });
        self.statements(2);
        format!("@f{number}(\"{number}\", 0); ")
    }

    /// Ends the innermost scope after them.
    fn statements(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(3..8) {
            self.statement(depth);
        }
        NAMES.into_iter().for_each(|name| self.show(name));
        self.line("}".into());
        self.scopes.pop();
    }

    fn statement(&mut self, depth: usize) {
        let index = self.rng.usize(..NAMES.len());
        let (name, other) = (NAMES[index], NAMES[self.rng.usize(..NAMES.len())]);
        let is_free = !self.innermost().names.contains_key(name);
        match self.rng.u8(..14) {
            0 if is_free => self.declare(name, Meaning::Array),
            1 if is_free => self.declare(name, Meaning::Type),
            2 if is_free => self.declare(name, Meaning::Enumerator),
            3 if is_free && self.at_file_scope[index] == Meaning::Linked => {
                self.line(format!("extern char {name}[{}];", 200 + index));
                self.innermost().names.insert(name, Meaning::Linked);
            }
            4..=5 if is_free => {
                let tag = self.tag(other).unwrap_or_else(|| self.own_tag(other));
                self.line(format!("struct {other} *{name} = 0;"));
                self.innermost().names.insert(name, Meaning::Pointer(tag));
            }
            6 => self.define_tag(name),
            7 => {
                self.own_tag(name);
                self.line(format!("struct {name};"));
            }
            8..=10 if depth > 0 => self.nested(name, depth - 1),
            _ => self.show(name),
        }
    }

    fn declare(&mut self, name: &'static str, meaning: Meaning) {
        // A name means the outer thing until the end of its own declarator.
        let number = self.fresh();
        let size = match self.meaning(name) {
            Some(_) if self.rng.bool() => format!("{number} + sizeof({name})"),
            _ => number.to_string(),
        };
        self.line(match meaning {
            Meaning::Type => format!("typedef char {name}[{size}];"),
            Meaning::Enumerator => {
                format!("${{enum {{ {name} = {size} }};$|struct {{ enum {{ {name} = {size} }} m; }};$}}")
            }
            _ => format!("${{$|static $}}char {name}[{size}] = {{${{{number}$|sizeof {name}$}}}};"),
        });
        self.innermost().names.insert(name, meaning);
    }

    /// A block, perhaps inside a statement whose head declares the name.
    fn nested(&mut self, name: &'static str, depth: usize) {
        let (number, mut head) = (self.fresh(), Scope::default());
        let (opening, closing) = match self.rng.u8(..5) {
            0 => {
                head.names.insert(name, Meaning::Array);
                (format!("for (char {name}[{number}] = {{1}}; {name}[0]; {name}[0] = 0) {{"), "")
            }
            1 => {
                head.names.insert(name, Meaning::Enumerator);
                (
                    format!("${{if$|switch$}} (sizeof(enum {{ {name} = {number} }})) switch (0) default: {{")
                        .replace("${if$|switch$}", "if"),
                    "",
                )
            }
            2 => ("({".into(), ");"),
            _ => ("{".into(), ""),
        };
        self.line(opening);
        self.scopes.extend([head, Scope::default()]);
        self.statements(depth);
        self.scopes.pop();
        self.line(closing.into());
    }

    fn show(&mut self, name: &str) {
        match self.meaning(name) {
            Some(Meaning::Array | Meaning::Linked) => {
                self.line(format!("observe(sizeof({name})); observe(({name})[0]);"))
            }
            Some(Meaning::Type) => self.line(format!("observe(sizeof({name}));")),
            Some(Meaning::Enumerator) => self.line(format!("observe(({name}) - 1);")),
            Some(Meaning::Pointer(tag)) if self.is_complete[tag] => self.line(format!("observe(sizeof *{name});")),
            _ => {}
        }
        if self.tag(name).is_some_and(|tag| self.is_complete[tag]) {
            self.line(format!("observe(sizeof(struct {name}));"));
        }
    }
}
