//! A seeded generator of C programs that end, and whose outcome does not depend on the compiler. A program shows its
//! values by calling `observe`. Some contain one operation that may fail, of a kind that the sanitizers always catch.

mod expressions;
mod idioms;
mod records;
mod statements;
mod types;

pub use idioms::{IDIOMS, RISKS};
pub use types::{INT, Int};

use super::template::Template;
use expressions::Place;
use fastrand::Rng;
use types::{DECLARATIONS, INTS, Type, WIDE};

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub result: Type,
    pub parameters: Vec<Type>,
}

pub struct Generator {
    rng: Rng,
    /// What stands before the function that is being written.
    top: String,
    pub body: String,
    names: usize,
    records: Vec<Type>,
    /// In scope, outermost first.
    pub variables: Vec<Place>,
    /// The name whose initialiser is being written.
    declaring: Option<String>,
    pub globals: usize,
    pub functions: Vec<Function>,
    /// Otherwise, expressions must be constant.
    pub in_function: bool,
    pub result: Option<Type>,
    /// How many more operations may fail.
    pub risks: usize,
}

/// C with `@` before each name of file scope, whose entry is `@test`.
pub struct Program {
    pub text: String,
    pub parameters: Vec<Int>,
}

pub fn generate(seed: u64) -> Program {
    let mut generator = Generator::new(seed);
    let parameters = generator.program();
    Program { text: generator.top, parameters }
}

/// A program that holds one template and nothing else.
pub fn around(template: Template, seed: u64) -> Program {
    let mut generator = Generator::new(seed);
    let parameters = generator.entry(|generator| generator.instantiate(template));
    Program { text: generator.top, parameters }
}

impl Generator {
    fn new(seed: u64) -> Self {
        Generator {
            rng: Rng::with_seed(seed),
            top: format!("{DECLARATIONS}static unsigned @spare;\n"),
            body: String::new(),
            names: 0,
            records: Vec::new(),
            variables: Vec::new(),
            declaring: None,
            globals: 0,
            functions: Vec::new(),
            in_function: false,
            result: None,
            risks: 0,
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.body += text.as_ref();
        self.body.push('\n');
    }

    pub fn at_top(&mut self, text: impl AsRef<str>) {
        self.top += text.as_ref();
        self.top.push('\n');
    }

    pub fn bind(&mut self, name: &str, of: Type, writable: bool) {
        self.variables.push(Place { text: name.into(), of, outlived_by: self.variables.len(), writable });
    }

    /// Whether a later declaration has taken the variable's name.
    pub fn is_hidden(&self, variable: usize) -> bool {
        let later = self.variables[variable + 1..].iter().map(|place| &place.text);
        later.chain(&self.declaring).any(|name| *name == self.variables[variable].text)
    }

    pub fn any_type(&mut self, depth: usize) -> Type {
        match self.below(10) {
            0..=1 if depth > 0 => Type::Array(self.any_type(depth - 1).into(), 1 + self.below(4)),
            2..=3 if !self.records.is_empty() => self.pick(&self.records.clone()),
            4..=5 if depth > 0 => {
                // A pointer is of use if there is something to point to.
                match self
                    .place(self.variables.len(), 0, |place| place.writable && !place.of.is_field())
                    .map(|place| place.of)
                {
                    Some(Type::Array(item, length)) if self.chance(75) => Type::Pointer(item, 1 + self.below(length)),
                    Some(item) => Type::Pointer(item.into(), 1),
                    None => self.any_type(0),
                }
            }
            _ => Type::Int(self.any_int()),
        }
    }

    pub fn any_int(&mut self) -> Int {
        if self.chance(4) { self.pick(&WIDE) } else { self.pick(&INTS) }
    }

    pub fn passable_type(&mut self) -> Type {
        match self.any_type(1) {
            Type::Array(item, length) => Type::Pointer(item, length),
            other => other,
        }
    }

    /// The name of a new global array.
    pub fn spare_array(&mut self, item: &Type, count: usize) -> String {
        let (name, of) = (self.name("@spare"), Type::Array(item.clone().into(), count));
        let initialiser = self.constant_initialiser(&of);
        self.at_top(format!("static {} = {initialiser};", of.declare(&name)));
        name
    }

    pub fn constant_initialiser(&mut self, of: &Type) -> String {
        let in_function = std::mem::replace(&mut self.in_function, false);
        let initialiser = self.initialiser(of, self.globals);
        self.in_function = in_function;
        initialiser
    }

    fn program(&mut self) -> Vec<Int> {
        for _ in 0..1 + self.below(6) {
            if self.chance(45) {
                self.define_record();
            } else {
                self.define_global();
            }
        }
        self.in_function = true;
        self.risks = usize::from(self.chance(40));
        for _ in 0..self.below(3) {
            let result = Some(self.passable_type()).filter(|result| !result.has_pointer());
            let result = result.unwrap_or_else(|| Type::Int(self.pick(&INTS)));
            let mut parameters: Vec<Type> = (0..1 + self.below(3)).map(|_| self.passable_type()).collect();
            let function = match self.functions.last().cloned().filter(|_| self.chance(50)) {
                Some(twin) => Function { name: self.name("@f"), ..twin },
                None => Function { name: self.name("@f"), result, parameters: std::mem::take(&mut parameters) },
            };
            self.define_function(&function);
            self.functions.push(function);
        }
        self.entry(|generator| {
            let count = 3 + generator.below(4);
            generator.statements(count, Default::default());
        })
    }

    fn entry(&mut self, write_body: impl FnOnce(&mut Self)) -> Vec<Int> {
        self.in_function = true;
        let parameters: Vec<Int> = (0..3).map(|_| self.pick(&INTS)).collect();
        let declared = self.parameters(&parameters.iter().map(|&int| Type::Int(int)).collect::<Vec<_>>());
        self.result = None;
        self.line(format!("void @test({}) {{", declared.join(", ")));
        write_body(self);
        for variable in 0..self.globals {
            self.observe_all(variable);
        }
        self.finish_function();
        parameters
    }

    fn define_global(&mut self) {
        let (of, name) = (self.any_type(2), self.name("@g"));
        let constant = !of.has_pointer() && self.chance(15);
        let initialiser = match of.has_pointer() || constant || self.chance(70) {
            true => format!(" = {}", self.constant_initialiser(&of)),
            false => String::new(),
        };
        let storage = self.pick(&["static ", "static ", ""]);
        self.at_top(format!("{storage}{}{}{initialiser};", if constant { "const " } else { "" }, of.declare(&name)));
        self.bind(&name, of, !constant);
        self.globals += 1;
    }

    fn parameters(&mut self, types: &[Type]) -> Vec<String> {
        let declare = |of: &Type| {
            let name = self.name("a");
            self.bind(&name, of.clone(), true);
            of.declare(&name)
        };
        types.iter().map(declare).collect()
    }

    /// Its first parameter bounds its recursion.
    fn define_function(&mut self, function: &Function) {
        let declared = self.parameters(&function.parameters);
        self.result = Some(function.result.clone());
        let head = format!("{}(unsigned depth, {})", function.name, declared.join(", "));
        self.line(format!("static {} {{", function.result.declare(&head)));
        self.declaration();
        if self.chance(35) {
            let call = format!("{}(depth - 1, {})", function.name, self.arguments(function));
            if self.chance(40) {
                self.line(format!("if (depth > 0) return {call};"));
            } else {
                let (name, other) = (self.name("v"), self.value(&function.result, self.variables.len()));
                self.line(format!("{} = {other};\nif (depth) {name} = {call};", function.result.declare(&name)));
                self.bind(&name, function.result.clone(), true);
                self.observe_all(self.variables.len() - 1);
            }
        }
        let count = 1 + self.below(3);
        self.statements(count, Default::default());
        self.return_statement();
        self.finish_function();
    }

    fn finish_function(&mut self) {
        self.line("}");
        self.variables.truncate(self.globals);
        let body = std::mem::take(&mut self.body);
        self.top += &body;
    }

    pub fn arguments(&mut self, function: &Function) -> String {
        let all = self.variables.len();
        function.parameters.iter().map(|of| self.value(of, all)).collect::<Vec<_>>().join(", ")
    }

    /// Shows up to four integers of a variable.
    pub fn observe_all(&mut self, variable: usize) {
        let Place { text, of, .. } = self.variables[variable].clone();
        let mut suffixes = of.integers();
        self.rng.shuffle(&mut suffixes);
        let calls: Vec<String> = suffixes.iter().take(4).map(|suffix| format!("observe({text}{suffix});")).collect();
        self.line(calls.join(" "));
    }
}
