//! Statements from templates, and byte-wise access.
//!
//! In a template, `$e` is any expression, `$2` to `$9` an index below that digit, `$T` and `$U` two integer types
//! other than `_Bool`, and `$n` a fresh name.

use super::super::template::{Template, choose, fill, templates};
use super::Generator;
use super::expressions::Place;
use super::types::{INTS, Type};
use std::sync::LazyLock;

pub static IDIOMS: LazyLock<Vec<Template>> = LazyLock::new(|| {
    [include_str!("../templates/idioms.txt"), include_str!("../templates/constructs.txt")].map(templates).concat()
});
pub static RISKS: LazyLock<Vec<Template>> = LazyLock::new(|| templates(include_str!("../templates/risks.txt")));

impl Generator {
    pub fn idiom(&mut self) {
        let template = self.pick(&IDIOMS);
        self.instantiate(template);
    }

    pub fn risk(&mut self) {
        let template = self.pick(&RISKS);
        self.instantiate(template);
    }

    pub fn instantiate(&mut self, template: Template) {
        let (name, first, second) = (self.name("t"), self.pick(&INTS[1..]).name, self.pick(&INTS[1..]).name);
        let [top, body] = [template.top, template.body].map(|text| {
            fill(&choose(text, &mut self.rng), |hole| match hole {
                'e' => self.narrow_expression(),
                'n' => name.clone(),
                'T' => first.into(),
                'U' => second.into(),
                digit => format!("((int)((unsigned){} % {digit}))", self.integer_place(false, 0).0),
            })
        });
        self.at_top(top);
        self.line(format!("{{ // {}\n{}}}", template.name, body.replace("; ", ";\n")));
    }

    /// An expression of at most 64 bits.
    pub fn narrow_expression(&mut self) -> String {
        let value = self.expression(1);
        if value.int.width > 64 { format!("((long){})", value.text) } else { value.text }
    }

    /// Reads or writes the bytes of an integer or an array of them, wherever it is.
    pub fn bytes(&mut self) {
        let wanted = |place: &Place| place.writable && place.of.is_plain_data();
        let Some(Place { text, of, .. }) = self.place(self.variables.len(), 1, wanted) else { return };
        let through = self.pick(&["char", "unsigned char", "signed char"]);
        let (index, value) = (self.narrow_expression(), self.expression(1).text);
        let byte = format!("(({through} *)&{text})[{index} % sizeof({})]", of.declare(""));
        let statement = match (self.below(5), &of) {
            (0, _) => format!("{byte} = {value};"),
            (1, _) => format!("{byte} ^= {value};"),
            (2, Type::Array(..)) => format!("memset({text}, {value}, {index} % (sizeof({text}) + 1));"),
            _ => format!("observe({byte});"),
        };
        self.line(statement);
        let suffix = self.pick(&of.integers());
        self.line(format!("observe({text}{suffix});"));
    }
}
