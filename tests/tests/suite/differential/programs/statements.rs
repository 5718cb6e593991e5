//! Declarations, assignments, calls and control flow.

use super::expressions::Place;
use super::types::{INT, INTS, Type, ULONG, WIDE};
use super::{Function, Generator};

/// Where a statement stands.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub depth: usize,
    pub may_break: bool,
    pub may_continue: bool,
}

impl Generator {
    /// The variables that they declare stay in scope.
    pub fn statements(&mut self, count: usize, context: Context) {
        for _ in 0..count {
            self.statement(context);
        }
    }

    pub fn block(&mut self, context: Context) {
        let scope = self.variables.len();
        self.line("{");
        if self.chance(25) {
            self.hide_variable();
        }
        let count = 1 + self.below(3);
        self.statements(count, Context { depth: context.depth + 1, ..context });
        self.line("}");
        self.variables.truncate(scope);
    }

    fn statement(&mut self, context: Context) {
        match self.below(if context.depth >= 2 { 62 } else { 106 }) {
            0..=9 if self.risks > 0 => {
                self.risks -= 1;
                self.risk();
            }
            0..=13 => self.declaration(),
            14..=27 => self.assignment(),
            28..=31 => self.copy(),
            32..=43 => {
                let value = self.expression(3).text;
                self.line(format!("observe({value});"));
            }
            44..=48 => self.side_effects(),
            49..=54 => self.call(),
            55..=57 => self.bytes(),
            58..=61 => self.leave(context),
            62..=67 => {
                let condition = self.expression(2).text;
                self.line(format!("if ({condition})"));
                self.block(context);
                if self.chance(50) {
                    self.line("else");
                    self.block(context);
                }
            }
            68..=76 => self.repetition(context),
            77..=80 => self.switch(context),
            81..=83 => self.jump(context),
            84..=89 => self.allocation(context),
            _ => self.idiom(),
        }
    }

    /// Gives the name of an outer variable a new meaning, at the start of a block.
    fn hide_variable(&mut self) {
        let hidden = self.below(self.variables.len());
        let (name, value) = (self.variables[hidden].text.clone(), self.below(100));
        if self.chance(70) {
            return self.declare(name);
        }
        self.line(format!("enum {{ {name} = {value} }};"));
        self.bind(&name, Type::Int(INT), false);
    }

    pub fn declaration(&mut self) {
        let name = self.name("v");
        self.declare(name);
    }

    fn declare(&mut self, name: String) {
        let of = self.any_type(2);
        // A name is in scope in its own initialiser.
        self.declaring = Some(name.clone());
        let (declared, all) = (of.declare(&name), self.variables.len());
        let (mut writable, mut outlived_by) = (true, all);
        let text = match self.below(10) {
            0 => {
                outlived_by = self.globals;
                format!("static {declared} = {};", self.constant_initialiser(&of))
            }
            1 if !of.has_pointer() => {
                writable = false;
                format!("const {declared} = {};", self.initialiser(&of, all))
            }
            2..=3 if !matches!(of, Type::Array(..)) => format!("{declared}; {name} = {};", self.value(&of, all)),
            4 if !matches!(of, Type::Array(..)) => format!("{declared} = {};", self.value(&of, all)),
            5 => {
                format!("__typeof__({}) {name} = {};", of.declare(""), self.initialiser(&of, all))
            }
            6 => format!("_Alignas(64) {declared} = {};", self.initialiser(&of, all)),
            _ => format!("{declared} = {};", self.initialiser(&of, all)),
        };
        self.declaring = None;
        self.line(text);
        self.variables.push(Place { text: name, of, outlived_by, writable });
    }

    fn assignment(&mut self) {
        let ((target, int), value) = (self.integer_place(true, 1), self.expression(2));
        let (promoted, common) = (int.promoted(), int.common(value.int));
        let operator = self.pick(&["", "", "", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "++", "--"]);
        let text = match operator {
            "++" | "--" if int.width < 31 || !int.promoted().signed => match self.chance(50) {
                true => format!("{target}{operator}"),
                false => format!("{operator}{target}"),
            },
            "++" | "--" => format!("{target} = {}", value.text),
            "+" | "-" | "*" if common.signed && int.bits() + value.bits + 1 > common.bits() => {
                let unsigned = if int.width > 64 { WIDE[1] } else { ULONG };
                format!("{target} {operator}= ({}){}", unsigned.name, value.text)
            }
            "/" | "%" => format!("{target} {operator}= {}", self.divisor(&value).text),
            "<<" | ">>" => format!("{target} {operator}= {} & {}", value.text, promoted.width - 1),
            _ => format!("{target} {operator}= {}", value.text),
        };
        let text = if self.chance(50) { format!("observe({text});") } else { format!("{text};") };
        self.line(text);
    }

    /// Assigns a struct or a pointer.
    fn copy(&mut self) {
        let wanted = |place: &Place| place.writable && matches!(place.of, Type::Record(..) | Type::Pointer(..));
        if let Some(place) = self.place(self.variables.len(), 1, wanted) {
            let value = self.value(&place.of, place.outlived_by);
            self.line(format!("{} = {value};", place.text));
        }
    }

    fn side_effects(&mut self) {
        let (name, int) = (self.name("v"), self.pick(&INTS));
        let [first, second, third] = [(); 3].map(|()| self.expression(1).text);
        let (other, _) = self.integer_place(true, 0);
        let text = match self.below(7) {
            0 => format!("{second} && ({name} = {third})"),
            1 => format!("({name} ^= 1) || ({name} = {third})"),
            2 => format!("{second} ? ({name} = {third}) : ({name} |= 6)"),
            3 => format!("({name} = {second}, {name} >> 1)"),
            4 => format!("({{ {} inner = {second}; {name} = inner; inner; }})", self.pick(&INTS).name),
            5 => format!("{other} = {name} = {second}"),
            _ => format!("sizeof({name} = {second})"),
        };
        self.line(format!("{} {name} = {first}; observe({text}); observe({name});", int.name));
        self.bind(&name, Type::Int(int), true);
    }

    fn call(&mut self) {
        if self.functions.is_empty() {
            return self.assignment();
        }
        let function = self.pick(&self.functions.clone());
        let alike = |other: &&Function| other.parameters == function.parameters && other.result == function.result;
        let twin = self.functions.iter().rfind(alike).map_or(String::new(), |twin| twin.name.clone());
        let (name, pointer) = (self.name("v"), self.name("call"));
        let types: Vec<String> = function.parameters.iter().map(|of| of.declare("")).collect();
        let declare =
            |declarator: &str| function.result.declare(&format!("(*{declarator})(unsigned, {})", types.join(", ")));
        let (first, choice) = (&function.name, self.narrow_expression());
        let callee = match self.below(6) {
            0 => {
                self.line(format!("{} = {choice} ? {first} : &{twin};", declare(&pointer)));
                self.pick(&[format!("(*{pointer})"), pointer])
            }
            1 => {
                self.line(format!("{} = {{{first}, {twin}}};", declare(&format!("{pointer}[2]"))));
                format!("{pointer}[{choice} & 1]")
            }
            _ => first.clone(),
        };
        let (depth, arguments) = (self.index(4, 1), self.arguments(&function));
        self.line(format!("{} = {callee}({depth}, {arguments});", function.result.declare(&name)));
        self.bind(&name, function.result, true);
        self.observe_all(self.variables.len() - 1);
    }

    pub fn return_statement(&mut self) {
        let value = self.result.clone().map_or(String::new(), |result| self.value(&result, self.variables.len()));
        self.line(format!("return {value};"));
    }

    fn leave(&mut self, context: Context) {
        let condition = self.expression(2).text;
        match self.below(3) {
            0 if context.may_continue => self.line(format!("if ({condition}) continue;")),
            0..=1 if context.may_break => self.line(format!("if ({condition}) break;")),
            _ if self.result.is_some() => {
                self.line(format!("if ({condition})"));
                self.return_statement();
            }
            _ => self.line(format!("observe({condition});")),
        }
    }

    fn repetition(&mut self, context: Context) {
        let (counter, laps) = (self.name("i"), self.index(5, 1));
        let inner = Context { may_break: true, may_continue: true, ..context };
        let walked = self.place(self.variables.len(), 1, |place| place.writable && matches!(place.of, Type::Array(..)));
        let scope = self.variables.len();
        let (opening, closing) = match (self.below(6), walked) {
            (0..=1, Some(Place { text, of: Type::Array(item, length), .. })) => {
                let pointer = Type::Pointer(item, 1);
                let [cursor, end] = [&counter, "end"].map(|name| pointer.declare(name));
                self.bind(&counter, pointer, false);
                (
                    format!("{{ {cursor} = {text}; for ({end} = {counter} + {length}; {counter} != end; {counter}++)"),
                    "}".into(),
                )
            }
            (2, _) => (format!("{{ int {counter} = {laps}; while ({counter}-- > 0)"), "}".into()),
            (3, _) => (format!("{{ int {counter} = 0; do"), format!("while (++{counter} < {laps}); }}")),
            (4, _) => {
                (format!("for (int {counter} = 0;; {counter} += 2) if ({counter} > {laps}) break; else"), String::new())
            }
            _ => (format!("for (int {counter} = 0; {counter} < {laps}; ++{counter})"), String::new()),
        };
        if self.variables.len() == scope {
            self.bind(&counter, Type::Int(INT), false);
        }
        self.line(opening);
        self.block(inner);
        self.line(closing);
        self.variables.truncate(scope);
    }

    fn switch(&mut self, context: Context) {
        let value = self.narrow_expression();
        let value = if self.chance(70) { format!("{value} % 4") } else { value };
        self.line(format!("switch ({value}) {{"));
        let mut labels =
            vec!["case 0", "case 1", "case 2", "case 3", "case -1", "case 255", "case @B", "default", "default"];
        for _ in 0..2 + self.below(3) {
            let label = self.pick(&labels);
            labels.retain(|&other| other != label);
            self.line(format!("{label}:"));
            self.block(Context { may_break: true, depth: context.depth + 1, ..context });
            if self.chance(60) {
                self.line("break;");
            }
        }
        self.line("}");
    }

    fn jump(&mut self, context: Context) {
        let (label, counter, condition) = (self.name("label"), self.name("i"), self.expression(2).text);
        let (opening, closing) = match self.below(4) {
            0 => (
                format!("{{ int {counter} = 0; {label}:"),
                format!("if (++{counter} < 3 && {condition}) goto {label}; }}"),
            ),
            1 => (
                format!("{{ int {counter} = 0; if ({condition}) goto {label}; while ({counter} < 3) {{"),
                format!("{label}: observe({counter}++); }} }}"),
            ),
            2 => (
                format!("{{ int {counter}[1] = {{!{condition}}}; if (*{counter}) goto {label};"),
                format!("}} {label}:;"),
            ),
            _ => (format!("if ({condition}) goto {label};"), format!("{label}:;")),
        };
        self.line(opening);
        self.block(Context { may_continue: false, ..context });
        self.line(closing);
    }

    /// A block of statements with an array from `malloc`, `calloc`, `realloc`, `alloca` or a VLA.
    fn allocation(&mut self, context: Context) {
        let (item, name, count, all) = (self.passable_type(), self.name("h"), 1 + self.below(3), self.variables.len());
        let pointer = Type::Pointer(item.clone().into(), count);
        let (declared, spelling) = (pointer.declare(&name), item.declare(""));
        let items = format!("({count} + {})", self.index(3, 1));
        // `alloca` is refused in a function that may recur.
        let way = self.pick(&[0, usize::from(self.result.is_none()), 2, 3, 4, 5]);
        self.line(match way {
            0 => format!("{{ {}; {declared} = {name}_array;", item.declare(&format!("{name}_array[{items}]"))),
            1 => format!("{{ {declared} = __builtin_alloca({items} * sizeof({spelling}));"),
            2 => format!("{{ {declared} = calloc({items}, sizeof({spelling}));"),
            3 => format!("{{ {declared} = ({})malloc(sizeof({spelling}) * {items});", pointer.declare("")),
            _ => format!("{{ {declared} = malloc({items} * sizeof *{name});"),
        });
        for index in 0..if way == 2 && !item.has_pointer() { 0 } else { count } {
            let value = self.value(&item, self.globals.max(if item.has_pointer() { 0 } else { all }));
            self.line(format!("{name}[{index}] = {value};"));
        }
        if way == 5 {
            let more = count + self.below(4);
            self.line(format!("{name} = realloc({name}, {more} * sizeof *{name});"));
        }
        self.bind(&name, pointer, false);
        self.block(context);
        for suffix in item.integers().iter().take(2) {
            self.line(format!("observe({name}[{}]{suffix});", count - 1));
        }
        self.line(if way >= 2 { format!("free({name}); }}") } else { "}".into() });
        self.variables.truncate(all);
    }
}
