//! Reads the formulas of tests, such as `0 <= $0 & $0 < n -> M(3, 4 * $0) != ite(x = y, 0, x % 4)`.

use goatherd_format::{Operator, Symbol, TermId, Terms};

#[derive(Default)]
pub struct Notation {
    pub terms: Terms,
    names: Vec<String>,
    rest: String,
}

/// From the loosest to the tightest; a longer operator comes before its prefix.
const LEVELS: [&[&str]; 6] =
    [&["->"], &["|"], &["&"], &["<=", ">=", "!=", "<", ">", "="], &["+", "-"], &["*", "/", "%"]];

impl Notation {
    pub fn read(&mut self, text: &str) -> TermId {
        self.rest = text.split_whitespace().collect();
        let term = self.expression(0);
        assert_eq!((self.rest.as_str(), self.terms.fault()), ("", None), "in {text}");
        term
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        let position = self.names.iter().position(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        });
        Symbol(position as u32)
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token) && !(token == "-" && self.rest.starts_with("->"));
        self.rest.drain(..if found { token.len() } else { 0 });
        found
    }

    fn expression(&mut self, level: usize) -> TermId {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.expression(level + 1);
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.expression(level + 1);
            let terms = &mut self.terms;
            left = match operator {
                "->" => terms.implies(left, right),
                "|" => terms.any(&[left, right]),
                "&" => terms.all(&[left, right]),
                "<=" => terms.less_equal(left, right),
                ">=" => terms.less_equal(right, left),
                "!=" => terms.differ(left, right),
                "<" => terms.less(left, right),
                ">" => terms.less(right, left),
                "=" => terms.equal(left, right),
                "+" => terms.add(left, right),
                "-" => terms.subtract(left, right),
                "*" => terms.operation(Operator::Multiply, left, right),
                "/" => terms.operation(Operator::Divide, left, right),
                _ => terms.modulo(left, terms.as_constant(right).unwrap()),
            };
        }
        left
    }

    fn operand(&mut self) -> TermId {
        let is_argument = self.eat("$");
        let length = self.rest.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(self.rest.len());
        let word: String = self.rest.drain(..length).collect();
        let mut operands = Vec::new();
        if self.eat("(") {
            while !self.eat(")") {
                operands.push(self.expression(0));
                self.eat(",");
            }
        }
        match (word.as_str(), word.parse::<i128>()) {
            (_, Ok(index)) if is_argument => self.terms.argument(index as u8),
            (_, Ok(base)) if self.eat("^") => {
                let exponent = self.operand();
                self.terms.constant(base.pow(self.terms.as_constant(exponent).unwrap() as u32))
            }
            (_, Ok(value)) => self.terms.constant(value),
            ("", _) => operands[0],
            ("false", _) => TermId::FALSE,
            ("ite", _) => self.terms.ite(operands[0], operands[1], operands[2]),
            _ => {
                let symbol = self.symbol(&word);
                self.terms.apply(symbol, &operands)
            }
        }
    }
}
