//! Initialisers of nested aggregates, with designators, braces left out and values overridden.

use super::programs::Program;
use super::template::choose;
use fastrand::Rng;

#[derive(Clone)]
enum Shape {
    /// With the width of a bit-field, or with nothing.
    Scalar(&'static str, &'static str),
    Text(usize),
    Array(Box<Shape>, usize),
    /// Its keyword and its members. A record whose name is empty is anonymous.
    Record(&'static str, Vec<(String, Shape)>),
}

impl Shape {
    fn declare(&self, name: &str) -> String {
        match self {
            Shape::Scalar(of, width) => format!("{of} {name}{width}"),
            Shape::Text(length) => format!("char {name}[{length}]"),
            Shape::Array(item, length) => item.declare(&format!("{name}[{length}]")),
            Shape::Record(keyword, members) => {
                // An initialiser skips a bit-field with no name.
                let members = members.iter().map(|(name, member)| member.declare(name) + ";${$|$|$|$| int : 3;$}");
                format!("{keyword} {{ {} }} {name}", members.collect::<Vec<_>>().join(" "))
            }
        }
    }

    /// Each part with its designator, which is empty for an anonymous record.
    fn parts(&self) -> Vec<(String, Shape)> {
        let items = |item: &Shape, length| (0..length).map(|index| (format!("[{index}]"), item.clone())).collect();
        match self {
            Shape::Scalar(..) => Vec::new(),
            Shape::Text(length) => items(&Shape::Scalar("char", ""), *length),
            Shape::Array(item, length) => items(item, *length),
            Shape::Record(_, members) => {
                let designator = |name: &str| if name.is_empty() { String::new() } else { format!(".{name}") };
                members.iter().map(|(name, member)| (designator(name), member.clone())).collect()
            }
        }
    }

    fn scalars(&self, path: &str) -> Vec<String> {
        match self {
            Shape::Scalar(..) => vec![path.into()],
            _ => self.parts().iter().flat_map(|(step, part)| part.scalars(&format!("{path}{step}"))).collect(),
        }
    }

    /// How many values fill it.
    fn capacity(&self) -> usize {
        match self {
            Shape::Scalar(..) => 1,
            Shape::Record("union", members) => members[0].1.capacity(),
            _ => self.parts().iter().map(|(_, part)| part.capacity()).sum(),
        }
    }
}

struct Initialisers {
    rng: Rng,
    count: usize,
}

pub fn generate(seed: u64) -> Program {
    let mut generator = Initialisers { rng: Rng::with_seed(seed), count: 0 };
    let shape = generator.aggregate(2);
    let shown: String = shape.scalars("x").iter().map(|path| format!("observe({path});\n")).collect();
    let (declared, value) = (shape.declare("x"), generator.braced(&shape));
    let definition = format!(
        "${{{declared} = {value}$|static {declared} = {value}$|typedef {}; whole x = {value}$}};",
        shape.declare("whole")
    );
    let text = format!("void @test(void) {{\n{definition}\nobserve(sizeof x);\n{shown}}}\n");
    Program { text: choose(&text, &mut generator.rng), parameters: Vec::new() }
}

impl Initialisers {
    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn aggregate(&mut self, depth: usize) -> Shape {
        if self.rng.u8(..3) == 0 {
            return Shape::Array(self.part(depth).into(), self.rng.usize(1..4));
        }
        let keyword = if self.rng.u8(..4) == 0 { "union" } else { "struct" };
        Shape::Record(keyword, (0..self.rng.usize(1..4)).map(|_| self.member(depth)).collect())
    }

    fn part(&mut self, depth: usize) -> Shape {
        match self.rng.u8(..6) {
            0..=2 if depth > 0 => self.aggregate(depth - 1),
            3 => Shape::Text(self.rng.usize(2..4)),
            _ => Shape::Scalar(self.rng.choice(["unsigned char", "short", "int", "long"]).unwrap(), ""),
        }
    }

    fn member(&mut self, depth: usize) -> (String, Shape) {
        let name = format!("m{}", self.fresh());
        match self.part(depth) {
            Shape::Scalar(of, _) if self.rng.u8(..4) == 0 => (name, Shape::Scalar(of, " : 7")),
            record @ Shape::Record(..) if self.rng.u8(..3) == 0 => (String::new(), record),
            other => (name, other),
        }
    }

    fn braced(&mut self, shape: &Shape) -> String {
        let (mut entries, parts) = (Vec::new(), shape.parts());
        let in_order = if matches!(shape, Shape::Record("union", _)) { 1 } else { parts.len() };
        for (_, part) in &parts[..self.rng.usize(..=in_order)] {
            entries.push(self.whole(part));
        }
        for _ in 0..self.rng.usize(..3) {
            entries.push(self.designated(shape, String::new(), 0));
        }
        format!("{{{}}}", entries.join(", "))
    }

    /// Entries that fill exactly this part.
    fn whole(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Scalar(..) => format!("${{{0}$|{0}$|{0}$|{{{0}}}$}}", self.fresh()),
            Shape::Text(_) if self.rng.bool() => "${\"\"$|\"a\"$|\"bc\"$|{\"d\"}$}".into(),
            _ if self.rng.u8(..3) > 0 => self.braced(shape),
            _ => self.values(shape.capacity()),
        }
    }

    fn values(&mut self, count: usize) -> String {
        (0..count).map(|_| self.fresh().to_string()).collect::<Vec<_>>().join(", ")
    }

    /// A designator that goes on from `path`, its value, and some of the `room` values that may follow it.
    fn designated(&mut self, shape: &Shape, path: String, room: usize) -> String {
        let parts = shape.parts();
        let index = self.rng.usize(..parts.len());
        let later = if matches!(shape, Shape::Record("union", _)) { &[] } else { &parts[index + 1..] };
        let room = room + later.iter().map(|(_, part)| part.capacity()).sum::<usize>();
        let (step, part) = &parts[index];
        let is_scalar = matches!(part, Shape::Scalar(..));
        if !is_scalar && (step.is_empty() || self.rng.bool()) {
            return self.designated(part, path + step, room);
        }
        let step =
            if is_scalar && step.starts_with('[') { format!("${{{step}$|[0 ... {index}]$}}") } else { step.clone() };
        let (value, more) = (self.whole(part), self.rng.usize(..=room.min(3)));
        format!("{path}{step} = {value}{}{}", if more > 0 { ", " } else { "" }, self.values(more))
    }
}
